"""The paper's numbers, recomputed with each variant's best set."""

from typing import Any

import pandas as pd

from crcflow.analysis.claims import claim_row
from crcflow.contract.arm import Arm
from crcflow.contract.model import PROPORTION
from crcflow.models.ascca.study.study import ScreeningClaim
from crcflow.numerics.arrays import Columns


def check_claim(
    claim: ScreeningClaim, arm: Arm, best: Columns, screening: pd.DataFrame
) -> dict[str, Any]:
    """By the expected engine where it gives the outcome, and otherwise from the simulation."""
    exact = arm.mean(best, 0) if arm.exact else {}
    if claim.outcome in exact:
        value = exact[claim.outcome][0]
    else:
        table = screening.set_index(["variant", "arm", "outcome"])["best"]
        value = table[claim.variant or "base", claim.arm, claim.outcome]
    proportion = arm.model.outcome[claim.outcome].unit == PROPORTION
    return claim_row(claim, float(value * (claim.per or (100 if proportion else 1))))
