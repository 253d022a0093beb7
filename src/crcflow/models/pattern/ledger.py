"""Events and time in state by year, for costs and QALYs."""

from collections.abc import Sequence

import numpy as np

from crcflow.models.pattern import declaration as column
from crcflow.models.pattern.declaration import TREATMENTS
from crcflow.models.pattern.design import Design
from crcflow.models.pattern.expected import follow
from crcflow.models.pattern.groups import Groups, groups_of
from crcflow.numerics.arrays import Array, Columns

COURSE_MONTHS = 6
UNWELL_MONTHS = (3, 18)  # between which chemotherapy lowers the quality of life


def run(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    return [_items(sets, design) for sets, design in arms]


def _items(sets: Array, design: Design) -> Columns:
    groups, midway = groups_of(sets, design), design.recurrence_at == "middle"
    table = np.moveaxis(follow(groups, design.months, midway, column.WITH_PHASES), -1, 0)
    initial, terminal = table[column.INITIAL, :, 1:] / 12, table[column.TERMINAL, :, 1:] / 12
    lived = (table[..., 1:] + table[..., :-1]) / 24
    by_month = {
        "life_years": lived[column.FREE] + lived[column.RECURRED],
        "years_after_recurrence": lived[column.RECURRED],
        "recurrences": table[column.RECURRENCES, :, 1:],
        "cancer_deaths": table[column.CANCER_DEATHS, :, 1:],
        "years_without_recurrence": lived[column.FREE],
        "initial_years": initial,
        "continuing_years": lived[column.RECURRED] - initial - terminal,
        "terminal_years": terminal,
        **_chemotherapy(groups, design.months),
    }
    starts = np.arange(0, design.months, 12)
    items = {name: np.add.reduceat(amounts, starts, axis=1) for name, amounts in by_month.items()}
    first_year = np.broadcast_to(starts == 0, (len(sets), len(starts)))
    return items | {name: share * first_year for name, share in _at_diagnosis(design).items()}


def _chemotherapy(groups: Groups, months: int) -> dict[str, Array]:
    """By month. A course, and its harm, stop at a recurrence or at death."""
    month, free = np.arange(months), {}
    for name in TREATMENTS[1:]:
        given = np.resize(np.equal(TREATMENTS, name), groups.share.shape[1])
        shown = min(months, UNWELL_MONTHS[1])
        left = follow(groups._replace(share=groups.share * given), shown)[..., column.FREE]
        free[name] = np.pad((left[:, 1:] + left[:, :-1]) / 2, ((0, 0), (0, months - shown)))
    courses = {
        f"{n}_given": each * (month < COURSE_MONTHS) / COURSE_MONTHS for n, each in free.items()
    }
    unwell = np.sum([*free.values()], axis=0) * (month >= UNWELL_MONTHS[0]) / 12
    return courses | {"years_after_chemotherapy": unwell}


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
