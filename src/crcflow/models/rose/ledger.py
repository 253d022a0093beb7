"""Events and time in state by year, for costs and QALYs."""

from collections.abc import Sequence

import numpy as np

from crcflow.models.rose.declaration import CYCLES_PER_YEAR, ITEMS, YEARS
from crcflow.models.rose.design import Design, Plan
from crcflow.models.rose.disease import read_disease, read_sites
from crcflow.models.rose.patient import Patient, follow_patient
from crcflow.numerics.arrays import Array, Columns
from crcflow.numerics.compiled import helper, kernel
from crcflow.numerics.streams import person_stream

_LIVED, _AFTER_SALVAGE, _PALLIATIVE, _SALVAGES, _DEATHS, _WORKUPS, _FIRST_TEST = range(7)


def run(arms: Sequence[tuple[Array, Design]], people: int, seeds: Array) -> list[Columns]:
    tables = np.zeros((len(arms), len(seeds), len(ITEMS), YEARS))
    for (sets, design), table in zip(arms, tables, strict=True):
        _simulate(sets, design.plan, people, seeds, table)
    return [dict(zip(ITEMS, table.swapaxes(0, 1) / people, strict=True)) for table in tables]


@kernel
def _simulate(sets: Array, plan: Plan, people: int, seeds: Array, tables: Array) -> None:
    for index in range(len(sets)):
        disease, sites = read_disease(sets[index]), read_sites(sets[index], plan)
        for person in range(people):
            stream = person_stream(seeds[index], person)
            _count(follow_patient(disease, sites, plan, stream), plan, tables[index])


@helper
def _count(patient: Patient, plan: Plan, table: Array) -> None:
    """A patient's work-ups are spread over the years as their tests are."""
    death, counts = min(patient.cancer_death, patient.other_death), plan.counts
    for year in range(YEARS):
        start, end = year * CYCLES_PER_YEAR, (year + 1) * CYCLES_PER_YEAR
        treated = max(min(death, end) - max(patient.diagnosis, start), 0) / CYCLES_PER_YEAR
        table[_LIVED, year] += max(min(death, end) - start, 0) / CYCLES_PER_YEAR
        table[_AFTER_SALVAGE if patient.salvage else _PALLIATIVE, year] += treated
        table[_SALVAGES, year] += patient.salvage and start < patient.diagnosis <= end
        table[_DEATHS, year] += start < death <= end and death == patient.cancer_death
        first, last = min(start, patient.last_visit), min(end, patient.last_visit)
        share = (counts[last, 0] - counts[first, 0]) / max(counts[patient.last_visit, 0], 1)
        table[_WORKUPS, year] += share * patient.workups
        for test in range(1, counts.shape[1]):
            table[_FIRST_TEST + test - 1, year] += counts[last, test] - counts[first, test]
