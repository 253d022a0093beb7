"""The individual engine: simulate each person once, and count what every strategy does to them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numba import prange

from crcflow.contract.model import Batches, Simulated
from crcflow.models.ascca import counters
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.fate import count_fate, first_cancer
from crcflow.models.ascca.outcomes import incidence_by_age, measured, of_follow_up, of_round
from crcflow.models.ascca.parameters import HISTORY
from crcflow.models.ascca.person import (
    Body,
    Population,
    admit,
    draw_onsets,
    draw_person,
    new_body,
    read_population,
)
from crcflow.models.ascca.programme import screen
from crcflow.models.ascca.states import YEARS
from crcflow.models.ascca.strategy import Strategies, read_strategies
from crcflow.models.ascca.visit import Patient
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, kernel, routine
from crcflow.numerics.streams import person_stream

# Counts are whole numbers, so their totals do not depend on blocks or threads.
BLOCKS = 64


class Counts(NamedTuple):
    """Of one arm. Each is by block of people, sex, year, and event or finding."""

    events: Array
    unscreened: Array
    findings: Array

    def total(self) -> Self:
        return type(self)(*(part.sum(axis=0, keepdims=True) for part in self))

    def outcomes(self, design: Design) -> dict[str, Array]:
        """By block."""
        names = measured(design)
        findings = dict(zip(counters.FINDINGS, np.moveaxis(self.findings, -1, 0), strict=True))
        values = of_round(findings, names, np.arange(YEARS + 1))
        values |= {} if design.is_round else of_follow_up(self.events, self.unscreened, design)
        return {name: values[name] for name in names}

    def estimates(self, design: Design) -> dict[str, tuple[float, float]]:
        """Each outcome with its standard error, by the jackknife over blocks."""
        total, blocks = self.total(), len(self.events)
        without = Counts(*(whole - part for whole, part in zip(total, self, strict=True)))
        spread = without.outcomes(design)
        return {
            name: (float(value[0]), float(np.sqrt((blocks - 1) * spread[name].var())))
            for name, value in total.outcomes(design).items()
        }


def run(sets: Array, design: Design, people: int, seeds: Array) -> Simulated:
    rows = [
        simulate([(sets[row : row + 1], design)], people, seed)[0].estimates(design)
        for row, seed in enumerate(seeds)
    ]
    return Simulated(
        *(
            {name: np.array([row[name][part] for row in rows]) for name in rows[0]}
            for part in (0, 1)
        )
    )


def run_together(
    arms: Sequence[tuple[Array, Design]], people: int, seed: int, errors: bool
) -> list[Simulated]:
    """Each arm also gives its incidence by age in both sexes together."""
    results, counted = [], simulate_together(arms, people, seed, BLOCKS if errors else 1)
    for counts, (_, design) in zip(counted, arms, strict=True):
        total, estimates = counts.total(), counts.estimates(design) if errors else {}
        values = total.outcomes(design) | incidence_by_age(total.events)
        results.append(Simulated(values, {n: np.array(both[1:]) for n, both in estimates.items()}))
    return results


def simulate_together(
    arms: Batches, people: int, seed: int, blocks: int, width: int = counters.EVENTS
) -> list[Counts]:
    """Arms with the same cohort and natural history are laid over one simulation of it."""
    groups: dict[object, list[int]] = defaultdict(list)
    for place, (one_set, design) in enumerate(arms):
        groups[one_set.item()[: len(HISTORY)], repr(design.cohort), repr(design.tables)].append(
            place
        )
    counts: dict[int, Counts] = {}
    for places in groups.values():
        counts |= zip(
            places, simulate([arms[n] for n in places], people, seed, blocks, width), strict=True
        )
    return [counts[place] for place in range(len(arms))]


def simulate(
    arms: Batches, people: int, seed: int, blocks: int = BLOCKS, width: int = counters.EVENTS
) -> list[Counts]:
    """An arm is one parameter set and a design. All get the first's cohort and natural history."""
    screened = [arm for arm in arms if arm[1].screening]
    shape = (max(min(blocks, people // 2), 1), 1 + len(screened), 2, YEARS + 1)
    events = np.zeros((*shape, width), np.int64)
    findings = np.zeros((*shape, len(counters.FINDINGS)), np.int64)
    population, plans = read_population(*arms[0]), read_strategies(screened)
    _simulate(population, plans, people, np.uint64(seed), events, findings)
    events[:, 1:] += events[:, :1]
    rows = np.cumsum([bool(design.screening) for _, design in arms])
    rows *= [bool(design.screening) for _, design in arms]
    return [Counts(events[:, row], events[:, 0], findings[:, row]) for row in rows]


@kernel
def _simulate(
    population: Population,
    plans: Strategies,
    people: int,
    seed: np.uint64,
    events: Array,
    findings: Array,
) -> None:
    blocks = len(events)
    for task in prange(blocks):
        block: Any = np.int64(task)
        first, last = people * block // blocks, people * (block + 1) // blocks
        _simulate_block(population, plans, first, last, seed, events[block], findings[block])


@routine
def _simulate_block(
    population: Population,
    plans: Strategies,
    first: int,
    last: int,
    seed: np.uint64,
    events: Array,
    findings: Array,
) -> None:
    _follow_people(population, plans, new_body(), first, last, seed, events, findings)


@helper
def _follow_people(
    population: Population,
    plans: Strategies,
    body: Body,
    first: int,
    last: int,
    seed: np.uint64,
    events: Array,
    findings: Array,
) -> None:
    """A strategy's events are its differences from the first row, which has no screening."""
    for number in range(first, last):
        person = draw_person(population, person_stream(seed, number), number)
        draw_onsets(population, person, body)
        lesions = 0
        for pathway in range(2):
            lesions = admit(population, person, body, 0, lesions, pathway, 0)
        natural = first_cancer(body, 0, lesions)
        if natural.surfaces < person.entry:
            continue
        events[0, person.sex, person.entry, counters.ENTERED] += 1
        count_fate(population, person, body, natural, events[0, person.sex], 1)
        for strategy in range(len(plans.rules)):
            counted, found = events[strategy + 1, person.sex], findings[strategy + 1, person.sex]
            patient = Patient(strategy, 0, lesions)
            fate = screen(population, plans, person, body, patient, natural, counted, found)
            if fate != natural:
                count_fate(population, person, body, natural, counted, -1)
                count_fate(population, person, body, fate, counted, 1)
