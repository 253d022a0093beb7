"""Events and time in state by year, for costs and QALYs."""

from collections.abc import Sequence

import numpy as np

from crcflow.models.ccsure import declaration as column
from crcflow.models.ccsure import weekly
from crcflow.models.ccsure.declaration import TESTS
from crcflow.models.ccsure.design import Design
from crcflow.models.ccsure.expected import ledger_of
from crcflow.numerics.arrays import Array, Columns


def run(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    return [_items(sets, design) for sets, design in arms]


def _items(sets: Array, design: Design) -> Columns:
    parts = [share * ledger_of(sets, design, plan) for share, plan in design.cohorts]
    table = np.moveaxis(np.sum(parts, axis=0), -1, 0)
    return {
        "life_years": table[column.LIFE_YEARS],
        "years_hidden": table[weekly.YEARS_HIDDEN],
        "years_after_surgery": table[weekly.YEARS_AFTER_SURGERY],
        "years_palliative": table[weekly.YEARS_PALLIATIVE],
        "surgeries": table[column.SURGERY],
        "cancer_deaths": table[column.CANCER_DEATH],
        "false_positives": table[column.FALSE_POSITIVES],
        "false_diagnoses": table[column.FALSE_DIAGNOSES],
        **{f"{test}_tests": table[column.FIRST_TEST + n] for n, test in enumerate(TESTS)},
    }
