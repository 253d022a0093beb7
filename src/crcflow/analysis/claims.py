"""A paper's numbers, recomputed."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.contract.model import PROPORTION
from crcflow.numerics.arrays import Columns
from crcflow.study.claims import Claim, PublishedNumber, parse_assignments
from crcflow.study.independence import claim_mark

COLUMNS = ["claim", "role", "published", "reproduced", "tolerance", "agrees", "note"]
COLUMNS += ["independent", "reason"]


def check_claims(
    claims: Iterable[tuple[Claim, Mapping[str, Arm]]], best_fit: Columns, seed: int
) -> pd.DataFrame:
    rows = [claim_row(claim, _reproduce(claim, arms, best_fit, seed)) for claim, arms in claims]
    return pd.DataFrame(rows, columns=COLUMNS)


def _reproduce(claim: Claim, arms: Mapping[str, Arm], best_fit: Columns, seed: int) -> float:
    def outcome(arm: str, change: str | None = None) -> float:
        changed = arms[arm].pin(parse_assignments(claim.set) | parse_assignments(change))
        return changed.mean(best_fit if claim.sets == "best_fit" else {}, seed)[claim.outcome][0]

    value = outcome(claim.arm)
    if claim.change:
        return float(100 * (outcome(claim.arm, claim.change) / value - 1))
    if claim.against:
        return float(100 * (1 - value / outcome(claim.against)))
    is_proportion = arms[claim.arm].model.outcome[claim.outcome].unit == PROPORTION
    return float((claim.per or 100) * value if is_proportion else value)


def claim_row(claim: PublishedNumber, reproduced: float) -> dict[str, Any]:
    """A claim with no tolerance is shown beside the paper's number, and gets no verdict."""
    gap = abs(reproduced - claim.published)
    return claim.model_dump(include=set(COLUMNS)) | {
        "reproduced": reproduced,
        "agrees": None if claim.tolerance is None else bool(gap <= claim.tolerance),
        "note": claim.description,
        **claim_mark(claim),
    }
