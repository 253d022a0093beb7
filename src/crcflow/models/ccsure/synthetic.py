"""A synthetic trial of the kind that the progression model is fitted to.

Its design is assumed, after the COST trial's size and length. Every visit has a CEA test whose
positives are confirmed. A resectable recurrence that is found ends a patient's record, since
surgery then changes their course. After an unresectable one, only death is recorded.
"""

from collections.abc import Mapping

import numpy as np

from crcflow.estimation.covariates import Covariate
from crcflow.estimation.multistate.structure import Panel, exact_readings
from crcflow.models.ccsure.declaration import REFERENCE_AGE, REFERENCE_MONTH
from crcflow.models.ccsure.likelihoods import (
    CLEAR,
    DEAD,
    RESECTABLE,
    UNRESECTABLE,
    accuracy,
    recurrence_curve,
    stage_ratios,
)
from crcflow.numerics.arrays import Array

VISITS = np.array([3, 6, 9, 12, 18, 24, 30, 36, 42, 48, 54, 60])  # months
_STAGES, _AGE_SD = (0.311, 0.350, 0.339), 10
_FOLLOW_UP, _WEEK = (36, 72), 12 / 52  # months; a visit is up to two weeks early or late
_ALIVE, _TESTED = 5, 6  # readings


def synthetic_trial(values: Mapping[str, float], people: int, seed: int) -> Panel:
    rng = np.random.default_rng(seed)
    stage = rng.choice(len(_STAGES), people, p=_STAGES)
    age = np.clip(rng.normal(REFERENCE_AGE, _AGE_SD, people), 30, 95) - REFERENCE_AGE
    onset, unresectable, death = _courses(values, stage, age, rng)
    end = np.minimum(death, np.round(rng.uniform(*_FOLLOW_UP, people)))
    times = VISITS + _WEEK * rng.integers(-2, 3, (people, len(VISITS)))
    seen = np.select(
        [times >= unresectable[:, None], times >= onset[:, None]], [UNRESECTABLE, RESECTABLE]
    )
    seen *= rng.random(times.shape) < values["cea_sensitivity"]
    attended = (times < end[:, None]) & ((seen > CLEAR).cumsum(axis=1) - (seen > CLEAR) == 0)
    followed = ~(attended & (seen == RESECTABLE)).any(axis=1)

    kept = np.column_stack([np.ones(people, bool), attended, followed])
    first, died = np.zeros(people, int), death == end
    time = np.column_stack([first, times, end])[kept]
    state = np.column_stack([first, seen, np.where(died, DEAD, -1)])[kept]
    reading = np.column_stack([first, _TESTED + seen, np.where(died, 1 + DEAD, _ALIVE)])[kept]
    chances = [exact_readings(4), np.arange(4) != DEAD, accuracy(values["cea_sensitivity"], 1.0)]
    covariates = {"stage": Covariate("stage", stage, ("1", "2", "3")), "age": Covariate("age", age)}
    starts = np.append(0, kept.sum(axis=1).cumsum())
    return Panel(starts, time, state, reading, np.vstack(chances), covariates)


def _courses(
    values: Mapping[str, float], stage: Array, age: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    recurs, progresses, cancer, other = rng.exponential(size=(4, len(stage)))
    grid = np.linspace(0, _FOLLOW_UP[1], 10_001)
    totals = recurrence_curve(values, grid)[0]
    onset = np.interp(recurs / stage_ratios(values)[stage], totals, grid, right=np.inf)
    shape = values["progression_shape"]
    further = progresses * shape / (values["progression_hazard"] * REFERENCE_MONTH)
    later = REFERENCE_MONTH * ((onset / REFERENCE_MONTH) ** shape + further) ** (1 / shape)
    unresectable = np.where(rng.random(len(stage)) < values["resectable_share"], later, onset)
    other /= values["other_cause_hazard"] * np.exp(values["other_cause_slope"] * age)
    return onset, unresectable, np.minimum(other, unresectable + cancer / values["cancer_hazard"])
