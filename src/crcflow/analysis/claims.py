"""A paper's numbers, recomputed."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.contract.outcomes import IN_PERCENT
from crcflow.numerics.arrays import Columns
from crcflow.study.claims import Claim, PublishedNumber, parse_assignments
from crcflow.study.independence import claim_mark

COLUMNS = ["claim", "role", "published", "reproduced", "tolerance", "agrees", "note"]
COLUMNS += ["independent", "reason"]


def claim_table(claims: Iterable[tuple[Claim, float]]) -> pd.DataFrame:
    return pd.DataFrame([claim_row(claim, value) for claim, value in claims], columns=COLUMNS)


def from_arms(claim: Claim, arms: Mapping[str, Arm], one_set: Columns, seed: int) -> float:
    def outcome(arm: str, change: str | None) -> float:
        changed = arms[arm].pin(parse_assignments(claim.set) | parse_assignments(change))
        return changed.mean(one_set, seed)[claim.outcome][0]

    return _reproduce(claim, arms[claim.arm].model.any_outcome[claim.outcome].unit, outcome)


def from_strategies(claim: Claim, unit: str, strategies: pd.DataFrame) -> float:
    best = strategies.set_index(["variant", "arm", "outcome"])["best"]
    return _reproduce(claim, unit, lambda arm, _: best[claim.variant or "base", arm, claim.outcome])


def _reproduce(claim: Claim, unit: str, outcome: Callable[[str, str | None], float]) -> float:
    value = outcome(claim.arm, None)
    if claim.change:
        return float(100 * (outcome(claim.arm, claim.change) / value - 1))
    if claim.against:
        return float(100 * (1 - value / outcome(claim.against, None)))
    return float(value * (claim.per or (100 if unit in IN_PERCENT else 1)))


def claim_row(claim: PublishedNumber, reproduced: float) -> dict[str, Any]:
    """A claim with no tolerance is shown beside the paper's number, and gets no verdict."""
    gap = abs(reproduced - claim.published)
    return claim.model_dump(include=set(COLUMNS)) | {
        "reproduced": reproduced,
        "agrees": None if claim.tolerance is None else bool(gap <= claim.tolerance),
        "note": claim.description,
        **claim_mark(claim),
    }
