"""A cohort carried forward a week at a time, through its disease and its work-ups.

A vector holds the shares of patients by what tests and outcomes depend on: resectable and then
unresectable recurrences by pattern; the same times their weeks since onset; and those with no
recurrence, by stage. There is one vector for those on the schedule, and one for each step of the
work-up in each coming week. Within a week, onset and progression are taken to come midway.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import prange

from crcflow.models.ccsure import declaration as column
from crcflow.models.ccsure.declaration import TOTALS, WEEKS_PER_MONTH, WEEKS_PER_YEAR
from crcflow.models.ccsure.design import Plan
from crcflow.models.ccsure.disease import (
    PATTERNS,
    Disease,
    Tables,
    exposure,
    read_disease,
    read_tables,
)
from crcflow.models.ccsure.workup import DIAGNOSIS, ENTRIES, NEGATIVE, RESULTS, SCHEDULE, Workup
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import adder, helper, kernel, routine

# The ledger's columns go on from those of the totals: years in each state.
YEARS_HIDDEN, YEARS_AFTER_SURGERY, YEARS_PALLIATIVE, COLUMNS = range(len(TOTALS), len(TOTALS) + 4)

_AGED, _CLEAR, _WIDTH = 2 * PATTERNS, 4 * PATTERNS, 4 * PATTERNS + 4
_ENTRIES, _RESULTS = len(ENTRIES), len(RESULTS)


class _Week(NamedTuple):
    """Chances over one week, or over its second half for a recurrence that starts in it."""

    survives: float
    """Other causes."""
    recurs: tuple[float, float, float]
    stays: float
    progresses: float
    lasts: float
    """An unresectable recurrence, against cancer death."""
    starts_resectable: float
    starts_and_progresses: float
    starts_unresectable: float


class _Flow(NamedTuple):
    idle: Array
    waiting: Array
    """By week, in a ring, and step."""
    busy: Array
    """Which of those hold anyone."""
    found: Array
    """This week's diagnoses."""
    taken: Array
    results: Array
    """By step and result, laid out as a vector."""
    waits: Array
    patterns: Array


@kernel
def fill_ledger(sets: Array, values: Array, workup: Workup, plan: Plan, ledger: Array) -> None:
    """By set, year and column."""
    for index in prange(len(sets)):
        flow = _start(read_tables(sets[index], values[index], workup), plan)
        _follow(read_disease(sets[index], plan.age), flow, workup, plan, np.zeros(7), ledger[index])


@routine
def _start(tables: Tables, plan: Plan) -> _Flow:
    steps, ring = len(tables.waits), 2
    results, idle = np.empty((steps, _RESULTS, _WIDTH)), np.zeros(_WIDTH)
    for step in range(steps):
        ring = max(ring, int(tables.waits[step]) + 2)
        for result in range(_RESULTS):
            for i in range(_WIDTH):
                results[step, result, i] = tables.results[step, result, i % PATTERNS * (i < _CLEAR)]
    for stage in range(3):
        idle[_CLEAR + stage] = plan.stages[stage]
    waiting, busy = np.zeros((ring, steps, _WIDTH)), np.zeros((ring, steps), np.bool_)
    spare = np.zeros(_WIDTH), np.zeros(_WIDTH)
    return _Flow(idle, waiting, busy, spare[0], spare[1], results, tables.waits, tables.patterns)


@helper
def _follow(
    disease: Disease, flow: _Flow, workup: Workup, plan: Plan, states: Array, ledger: Array
) -> None:
    """`states` has the whole cohort: clear by stage, hidden by kind, then diagnosed by kind."""
    symptoms, exposed, clock = -math.expm1(-disease.symptoms), 0.0, 0.0
    for stage in range(3):
        states[stage] = plan.stages[stage]
    for week in range(1, len(plan.due)):
        year, now = ledger[(week - 1) // WEEKS_PER_YEAR], week % len(flow.busy)
        chances, exposed, clock = _week(disease, week, exposed, clock)
        _advance_cohort(disease, chances, states, year)
        _advance(chances, flow.patterns, flow.idle)
        for slot in range(len(flow.busy)):
            for step in range(len(flow.waits)):
                if flow.busy[slot, step]:
                    _advance(chances, flow.patterns, flow.waiting[slot, step])
        for entry in range(-1, _ENTRIES):  # first, the work-ups that are under way
            if entry == 1:
                for due in range(1, _ENTRIES):
                    if plan.due[week, due]:
                        year[column.FIRST_TEST + workup.test[workup.entry[due]]] += _people(
                            flow.idle
                        )
            if entry <= 0 or plan.due[week, entry]:
                _work_up(flow, workup, entry, symptoms, now, year)
        _record_diagnoses(flow.found, states, year)
    for state in range(len(states)):
        ledger[-1, column.ALIVE] += states[state]


@helper
def _week(disease: Disease, week: int, exposed: float, clock: float) -> tuple[_Week, float, float]:
    """With the two cumulative hazards at the week's end, given those at its start."""
    scale, shape, peak = disease.progression_scale, disease.progression_shape, disease.recurrence
    total = exposure(disease.knot, disease.shape_before, disease.shape_after, week)
    middle = scale * (week - 0.5) ** shape
    end = scale * week**shape
    added, share = total - exposed, disease.resectable_share
    stays = math.exp(clock - end)
    half = math.exp(middle - end)
    quarter = math.exp(-disease.cancer / 4)
    chances = _Week(
        math.exp(-disease.other_cause),
        (
            -math.expm1(-peak[0] * added),
            -math.expm1(-peak[1] * added),
            -math.expm1(-peak[2] * added),
        ),
        stays,
        (1 - stays) * quarter**2,
        quarter**4,
        share * half,
        share * (1 - half) * quarter,
        (1 - share) * quarter**2,
    )
    return chances, total, end


@helper
def _advance(week: _Week, patterns: Array, vector: Array) -> None:
    new, survives = 0.0, week.survives
    for stage in range(3):
        new += vector[_CLEAR + stage] * week.recurs[stage]
        vector[_CLEAR + stage] *= survives * (1 - week.recurs[stage])
    for i in range(PATTERNS):
        early, late = vector[i], vector[PATTERNS + i]
        aged_early, aged_late = vector[_AGED + i] + early, vector[_AGED + PATTERNS + i] + late
        new_early = new * week.starts_resectable * patterns[0, i]
        new_late = new * (
            week.starts_and_progresses * patterns[0, i] + week.starts_unresectable * patterns[1, i]
        )
        vector[i] = survives * (early * week.stays + new_early)
        vector[PATTERNS + i] = survives * (early * week.progresses + late * week.lasts + new_late)
        vector[_AGED + i] = survives * (aged_early * week.stays + new_early / 2)
        vector[_AGED + PATTERNS + i] = survives * (
            aged_early * week.progresses + aged_late * week.lasts + new_late / 2
        )


@helper
def _advance_cohort(disease: Disease, week: _Week, states: Array, year: Array) -> None:
    _add_half_week(states, year)
    new = 0.0
    before = states[3] + states[4] + states[5] + states[6]
    midway = math.sqrt(week.survives)
    for stage in range(3):
        new += states[stage] * week.recurs[stage]
        states[stage] *= 1 - week.recurs[stage]
    late = new * (week.starts_and_progresses + week.starts_unresectable)
    states[4] = states[3] * week.progresses + states[4] * week.lasts + late
    states[3] = states[3] * week.stays + new * week.starts_resectable
    states[5] *= math.exp(-disease.after_surgery)
    states[6] *= week.lasts
    year[column.RECURRED] += midway * new
    year[column.CANCER_DEATH] += midway * (
        before + new - states[3] - states[4] - states[5] - states[6]
    )
    for state in range(len(states)):
        states[state] *= week.survives
    _add_half_week(states, year)


@helper
def _add_half_week(states: Array, year: Array) -> None:
    half = 0.5 / WEEKS_PER_YEAR
    for state in range(len(states)):
        year[column.LIFE_YEARS] += half * states[state]
    year[YEARS_HIDDEN] += half * (states[3] + states[4])
    year[YEARS_AFTER_SURGERY] += half * states[5]
    year[YEARS_PALLIATIVE] += half * states[6]


@helper
def _work_up(
    flow: _Flow, workup: Workup, entry: int, symptoms: float, now: int, year: Array
) -> None:
    """Start those on the schedule at an entry, and take every step that falls in this week."""
    first, taken = workup.entry[entry] if entry >= 0 else -1, flow.taken
    for step in range(max(first, 0), len(flow.waits)):
        if step == first:
            for i in range(_WIDTH):
                taken[i] = flow.idle[i] * (1.0 if entry else symptoms * (i < _CLEAR))
                flow.idle[i] -= taken[i]
            year[column.FALSE_POSITIVES] += _clear(taken) * (
                1 - flow.results[step, NEGATIVE, _CLEAR]
            )
        elif flow.busy[now, step]:
            flow.busy[now, step], waiting = False, flow.waiting[now, step]
            for i in range(_WIDTH):
                taken[i], waiting[i] = waiting[i], 0.0
        else:
            continue
        if step != first or not entry:
            year[column.FIRST_TEST + workup.test[step]] += _people(taken)
        for result in range(_RESULTS):
            chances = flow.results[step, result]
            if chances[1] + chances[PATTERNS - 1] + chances[_CLEAR] > 0:
                _send(flow, workup.following[step, result], chances, now, year)


@helper
def _send(flow: _Flow, following: int, chances: Array, now: int, year: Array) -> None:
    taken = flow.taken
    if following == SCHEDULE:
        _add(flow.idle, taken, chances, 1.0)
    elif following == DIAGNOSIS:
        _add(flow.found, taken, chances, 1.0)
        year[column.FALSE_DIAGNOSES] += _clear(flow.found)
        for i in range(_CLEAR, _WIDTH):
            flow.idle[i] += flow.found[i]
            flow.found[i] = 0.0
    else:
        whole = int(flow.waits[following])
        for weeks in range(whole, whole + 1 + (flow.waits[following] > whole)):
            slot = now + weeks - len(flow.busy) * (now + weeks >= len(flow.busy))
            flow.busy[slot, following] = True
            _add(
                flow.waiting[slot, following],
                taken,
                chances,
                1 - abs(flow.waits[following] - weeks),
            )


@helper
def _record_diagnoses(found: Array, states: Array, year: Array) -> None:
    early, late = _sum(found, 0, PATTERNS), _sum(found, PATTERNS, _AGED)
    states[3], states[5] = states[3] - early, states[5] + early
    states[4], states[6] = states[4] - late, states[6] + late
    year[column.DIAGNOSED] += early + late
    year[column.SURGERY] += early
    year[column.DELAY] += _sum(found, _AGED, _CLEAR) / WEEKS_PER_MONTH
    for i in range(_WIDTH):
        found[i] = 0.0


@helper
def _add(target: Array, source: Array, chances: Array, share: float) -> None:
    for i in range(_WIDTH):
        target[i] += share * chances[i] * source[i]


@helper
def _people(vector: Array) -> float:
    return _sum(vector, 0, _AGED) + _clear(vector)


@helper
def _clear(vector: Array) -> float:
    return vector[_CLEAR] + vector[_CLEAR + 1] + vector[_CLEAR + 2]


@adder
def _sum(vector: Array, start: int, end: int) -> float:
    total = 0.0
    for i in range(start, end):
        total += vector[i]
    return total
