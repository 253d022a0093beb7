"""The paper's numbers, from its own estimates and from the simulation study."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from crcflow.analysis.claims import COLUMNS, claim_row
from crcflow.models.three_state.study.tables import SIMULATED, Published, VisitClaim


def check_claims(
    claims: Iterable[VisitClaim], published: Published | None, tables: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """`tables` are the simulation study's, by name."""
    rows = []
    for claim in claims:
        if claim.quantity in SIMULATED:
            rows.append(_simulated(claim, tables))
        else:
            assert published
            rows.append(claim_row(claim, _from_estimates(claim, published)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _from_estimates(claim: VisitClaim, published: Published) -> float:
    assert claim.transition and claim.time
    wait = published.wait(claim.transition, {claim.term: np.ones(1)} if claim.term else {}, 1)
    if claim.quantity == "truncated_mean":
        return wait.truncated_mean(claim.time)
    return float(100 * wait.incidence(np.array([claim.time]))[0])


def _simulated(claim: VisitClaim, tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    whole = claim.quantity == "success"
    table = tables["simulation_success" if whole else "simulation"]
    for key in ("scenario", "model", "people", *["parameter"] * (not whole)):
        table = table[table[key].astype(str) == str(getattr(claim, key))]
    row, scale = table.iloc[0], 1 if claim.quantity == "width" else 100
    fits, error = row["replicates" if whole else "fits"], scale * row[f"{claim.quantity}_mcse"]
    note = f"{claim.description}, over {fits:,} fits"
    note += f" with a Monte Carlo error of {error:.2g}" if error > 0 else ""
    return claim_row(claim, scale * row[claim.quantity]) | {"note": note}
