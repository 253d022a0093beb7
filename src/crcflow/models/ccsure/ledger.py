"""Events and time in state by year, for costs and QALYs."""

from collections.abc import Sequence

import numpy as np

from crcflow.models.ccsure import declaration as column
from crcflow.models.ccsure import weekly
from crcflow.models.ccsure.declaration import REFERENCE_AGE, TESTS
from crcflow.models.ccsure.design import Design
from crcflow.models.ccsure.expected import ledger_of
from crcflow.numerics.arrays import Array, Columns


def run(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    found: list[Columns] = []
    for sets, design in arms:
        parts = [
            (share, _items(ledger_of(sets, design, plan), sets, plan.age))
            for share, plan in design.cohorts
        ]
        found.append(
            {n: np.sum([share * part[n] for share, part in parts], 0) for n in parts[0][1]}
        )
    return found


def _items(ledger: Array, sets: Array, age: float) -> Columns:
    table = np.moveaxis(ledger, -1, 0)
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
        **_phases(table, sets[:, None], age),
    }


def _phases(table: Array, sets: Array, age: float) -> Columns:
    """The year before a cancer death is terminal, whether or not anyone diagnosed the cancer.

    Hazards after a diagnosis are constant, so a fixed share of the time in a state is not terminal.
    """
    other = (
        12 * sets["other_cause_hazard"] * np.exp(sets["other_cause_slope"] * (age - REFERENCE_AGE))
    )
    cancer, operated = (
        12 * sets["cancer_hazard"],
        np.maximum(12 * sets["death_after_surgery"] - other, 0),
    )
    spared = 1 - cancer * _years_lived(cancer + other)
    palliated = (table[column.DIAGNOSED] - table[column.SURGERY]) * _years_lived(cancer + other)
    earlier = np.pad(palliated, ((0, 0), (1, 0)))[:, :-1]
    initial = np.minimum((palliated + earlier) / 2, table[weekly.YEARS_PALLIATIVE])
    deaths = table[column.CANCER_DEATH]
    return {
        "continuing_years_after_surgery": table[weekly.YEARS_AFTER_SURGERY]
        * (1 - operated * _years_lived(operated + other)),
        "initial_years": initial * spared,
        "continuing_years": (table[weekly.YEARS_PALLIATIVE] - initial) * spared,
        "terminal_years": (deaths + np.pad(deaths, ((0, 0), (0, 1)))[:, 1:]) / 2,
    }


def _years_lived(hazard: Array) -> Array:
    """Of the next year. Times one cause's hazard, it is the risk of that death."""
    return -np.expm1(-(hazard + 1e-12)) / (hazard + 1e-12)
