"""Events and time in state by year, for costs and QALYs."""

from collections.abc import Sequence

import numpy as np

from crcflow.models.pattern import declaration as column
from crcflow.models.pattern.design import Design
from crcflow.models.pattern.expected import ledger_of
from crcflow.numerics.arrays import Array, Columns


def run(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    return [_items(sets, design) for sets, design in arms]


def _items(sets: Array, design: Design) -> Columns:
    table = np.moveaxis(ledger_of(sets, design), -1, 0)
    lived = (table[..., 1:] + table[..., :-1]) / 24
    by_month = {
        "life_years": lived[column.FREE] + lived[column.RECURRED],
        "years_after_recurrence": lived[column.RECURRED],
        "recurrences": table[column.RECURRENCES, :, 1:],
        "cancer_deaths": table[column.CANCER_DEATHS, :, 1:],
    }
    starts = np.arange(0, design.months, 12)
    items = {name: np.add.reduceat(amounts, starts, axis=1) for name, amounts in by_month.items()}
    first_year = np.broadcast_to(starts == 0, (len(sets), len(starts)))
    return items | {name: share * first_year for name, share in _at_diagnosis(design).items()}


def _at_diagnosis(design: Design) -> dict[str, float]:
    """A biomarker is tested wherever its result could change the treatment."""
    people, chances = design.shares.sum(axis=-1), design.treatments
    by_mutation = (chances[:, 1] != chances[:, 2]).any(axis=-1)
    by_instability = by_mutation | (chances[:, 0] != chances[:, 1]).any(axis=-1)
    return {
        "fluoropyrimidine": design.shares[..., 1].sum(),
        "folfox": design.shares[..., 2].sum(),
        "msi_tests": people[by_instability].sum(),
        "mutation_tests": people[by_mutation, 1:].sum(),
    }
