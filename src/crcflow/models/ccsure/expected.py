"""The expected engine: every outcome without noise."""

import numpy as np

from crcflow.models.ccsure import declaration as column
from crcflow.models.ccsure.declaration import (
    AVERTED,
    OF_DIAGNOSED,
    OUTCOMES,
    REFERENCE_AGE,
    SURVIVAL_YEARS,
    TOTALS,
)
from crcflow.models.ccsure.design import Design, Plan
from crcflow.models.ccsure.disease import as_numbers
from crcflow.models.ccsure.weekly import COLUMNS, fill_ledger
from crcflow.numerics.arrays import Array, Columns


def run(sets: Array, design: Design) -> Columns:
    values = _outcomes(sets, design, design.cohorts)
    if design.control:
        other = _outcomes(sets, design, design.controls)
        values |= {n: factor * (values[o] - other[o]) for n, (o, factor) in AVERTED.items()}
    return {outcome.name: values[outcome.name] for outcome in OUTCOMES if outcome.name in values}


def ledger_of(sets: Array, design: Design, plan: Plan) -> Array:
    ledger = np.zeros((len(sets), design.years, COLUMNS))
    fill_ledger(sets, as_numbers(sets), design.steps, plan, ledger)
    return ledger


@np.errstate(invalid="ignore")
def _outcomes(sets: Array, design: Design, cohorts: list[tuple[float, Plan]]) -> dict[str, Array]:
    totals = sum(share * _totals(sets, design, plan) for share, plan in cohorts)
    totals = np.array(totals)
    totals[: len(OF_DIAGNOSED)] /= totals[column.DIAGNOSED]
    return dict(zip(TOTALS, totals, strict=False))


def _totals(sets: Array, design: Design, plan: Plan) -> Array:
    """By column and set. Survival from diagnosis is exponential, so it has a closed form."""
    totals = ledger_of(sets, design, plan).sum(axis=1).T
    other = sets["other_cause_hazard"] * np.exp(
        sets["other_cause_slope"] * (plan.age - REFERENCE_AGE)
    )
    months = 12 * np.arange(1, SURVIVAL_YEARS + 1)[:, None]
    operated = totals[column.CURATIVE] = totals[column.SURGERY]
    totals[column.FIRST_SURVIVAL : column.FIRST_SURVIVAL + SURVIVAL_YEARS] = operated * np.exp(
        -months * np.maximum(sets["death_after_surgery"], other)
    ) + (totals[column.DIAGNOSED] - operated) * np.exp(-months * (other + sets["cancer_hazard"]))
    return totals
