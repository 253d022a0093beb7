"""The paper's Tables 1 and 4, from the replicates."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from crcflow.analysis.performance import as_columns, performance, share

CELL = ["scenario", "model", "people"]
_MEASURES = (
    "mean",
    "rmse",
    "relative_bias",
    "variation",
    "coverage",
    "width",
    "coverage_as_fitted",
)


def success(replicates: pd.DataFrame, published: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    rows = []
    for cell, own in replicates.drop_duplicates([*CELL, "replicate"]).groupby(CELL, sort=False):
        failed = own.loc[own["failure"] != "", "failure"]
        rows.append(
            dict(zip(CELL, cell, strict=True))
            | {"replicates": len(own)}
            | as_columns({"success": share(own["failure"].to_numpy() == "")})
            | _beside(published, (*cell, None), ["success"])
            | {"commonest_failure": failed.mode().min() if len(failed) else ""}
        )
    return pd.DataFrame(rows)


def measures(replicates: pd.DataFrame, published: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Over the fits that succeeded; blank with fewer than two."""
    keys, rows = [*CELL, "parameter"], []
    for key, every in replicates.groupby(keys, sort=False):
        own, true = every[every["failure"] == ""], every["true"].iloc[0]
        found = dict.fromkeys(_MEASURES, (float("nan"), float("nan")))
        if len(own) > 1:
            found |= performance(own["estimate"].to_numpy(), own["standard_error"].to_numpy(), true)
            found["coverage_as_fitted"] = share(own["covered_as_fitted"].to_numpy())
        rows.append(
            dict(zip(keys, key, strict=True))
            | {"true": true, "fits": len(own)}
            | as_columns(found)
            | _beside(published, key, ["rmse", "coverage", "width"])
        )
    return pd.DataFrame(rows)


def _beside(
    published: Sequence[Mapping[str, Any]], key: tuple[Any, ...], names: Sequence[str]
) -> dict[str, float | None]:
    same = (row for row in published if tuple(row[name] for name in (*CELL, "parameter")) == key)
    found = next(same, dict.fromkeys(names))
    return {f"published_{name}": found[name] for name in names}
