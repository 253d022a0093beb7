"""Closed forms for a recurrence that becomes detectable at a known time D.

Diagnosis X is the earlier of symptoms and the first positive visit, which are independent given
D and the site. So P(X > t) = P(S > t) missed[floor t], where `missed[k]` is the chance that no
visit up to cycle k is positive, summed over sites. Summed over operable sites alone, the same
expression gives the diagnoses that can lead to salvage.
"""

import math
from typing import NamedTuple

from crcflow.models.rose.declaration import CYCLES, CYCLES_PER_YEAR, YEARS
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper
from crcflow.numerics.normal import TAIL, decayed_normal_cdf, normal_cdf


class Onset(NamedTuple):
    cycle: int
    """The last cycle that ended before D."""
    detectable: float
    symptom_mean: float
    symptom_precision: float
    """1 / sigma_ds."""


@helper
def symptom_free(onset: Onset, time: float) -> float:
    """P(S > time), from D on."""
    return normal_cdf((onset.symptom_mean - time) * onset.symptom_precision)


@helper
def diagnosed_by(onset: Onset, missed: Array, time: float) -> float:
    """P(X <= time), from D up to the horizon."""
    return missed[onset.cycle] - symptom_free(onset, time) * missed[int(time)]


@helper
def diagnosed_alive(onset: Onset, missed: Array, rate: float, spared: Array, until: float) -> float:
    """E[exp(-rate X); X <= until]: diagnosed before death from another cause.

    Weighting a normal density by exp(-rate t) shifts its mean and scales it.
    """
    shift = rate / onset.symptom_precision**2
    scale = math.exp(rate * (0.5 * shift - onset.symptom_mean))
    at_once = 1.0 - symptom_free(onset, onset.detectable)
    total = missed[onset.cycle] * at_once * math.exp(-rate * onset.detectable)
    before = symptom_free(onset, onset.detectable + shift)
    for cycle in range(onset.cycle + 1, math.ceil(until) + 1):
        after = symptom_free(onset, min(cycle, until) + shift)
        total += missed[cycle - 1] * scale * (before - after)
        before = after
        if cycle <= until:
            found = (missed[cycle - 1] - missed[cycle]) * symptom_free(onset, cycle)
            total += found * spared[cycle]
    return total


@helper
def add_deaths_by_year(
    by_year: Array, weight: float, onset: Onset, missed: Array, survival: float, until: float
) -> None:
    """Add, for each year's end y, weight P(X <= min(y - survival, until))."""
    in_time = diagnosed_by(onset, missed, until)
    for year in range(YEARS - 1, -1, -1):
        latest = (year + 1) * CYCLES_PER_YEAR - survival
        if latest <= onset.detectable:
            break
        by_year[year] += weight * (
            in_time if until <= latest else diagnosed_by(onset, missed, latest)
        )


@helper
def add_exponential_survivors(
    by_year: Array, weight: float, onset: Onset, missed: Array, mean: float, until: float
) -> None:
    """Add, for each year's end y, weight E[exp(-(y - X) / mean); X <= min(y, until)]."""
    until = min(until, onset.symptom_mean + TAIL / onset.symptom_precision)
    rate = 1.0 / (mean * onset.symptom_precision)
    whole_cycle = math.exp(-1.0 / mean)
    start = onset.detectable
    alive = missed[onset.cycle] * (1.0 - symptom_free(onset, start))
    before = decayed_normal_cdf((start - onset.symptom_mean) * onset.symptom_precision, rate)
    for cycle in range(onset.cycle + 1, CYCLES + 1):
        decay = whole_cycle if cycle > onset.cycle + 1 else math.exp((start - cycle) / mean)
        alive *= decay
        if start < until:
            end = min(cycle, until)
            after = decayed_normal_cdf((end - onset.symptom_mean) * onset.symptom_precision, rate)
            if cycle <= until:
                alive += (missed[cycle - 1] - missed[cycle]) * symptom_free(onset, cycle)
            else:
                after *= math.exp((end - cycle) / mean)
            alive += missed[cycle - 1] * (after - decay * before)
            start, before = float(cycle), after
        if cycle % CYCLES_PER_YEAR == 0:
            by_year[cycle // CYCLES_PER_YEAR - 1] += weight * alive
