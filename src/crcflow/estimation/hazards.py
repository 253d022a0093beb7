"""The distributions of `families.py` inside kernels, with two exact derivatives.

Derivatives are with respect to the level and to the log of the shape. A Gompertz shape may have
either sign, so there they are with respect to the shape itself.
"""

import math
from typing import NamedTuple

from crcflow.estimation.families import GOMPERTZ, LOGLOGISTIC, LOGNORMAL, WEIBULL
from crcflow.estimation.terms import Terms, empty_terms
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, kernel
from crcflow.numerics.elementary import exp, expm1, log, log1p

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


class Curve(NamedTuple):
    """One person's distribution."""

    family: int
    shape: float
    level: float


class Curves(NamedTuple):
    family: int
    shape: float
    levels: Array


class Smooth(NamedTuple):
    """A function of one variable at one point."""

    value: float
    slope: float
    bend: float


class Slopes(NamedTuple):
    shape: float
    level: float
    shape_shape: float
    shape_level: float
    level_level: float


@helper
def log_survival(curve: Curve, time: float) -> tuple[float, Slopes]:
    clock = _clock(curve, time)
    law = _log_upper_tail(curve.family, clock.value + curve.level)
    return law.value, _chain(law, clock)


@helper
def log_failure(curve: Curve, time: float) -> tuple[float, Slopes]:
    """Found directly, since 1 less the survival would lose a small probability."""
    clock = _clock(curve, time)
    law = _log_lower_tail(curve.family, clock.value + curve.level)
    return law.value, _chain(law, clock)


@helper
def event_at(curve: Curve, hazard: float) -> tuple[float, Slopes]:
    """The time with this cumulative hazard, and the slopes of the log density there."""
    index, slope, bend = _law_at(curve.family, hazard)
    value = index - curve.level
    if curve.family == GOMPERTZ:
        elapsed = exp(value)
        growth = max(curve.shape * elapsed, -1 + 1e-16)
        time = elapsed * (log1p(growth) / growth if growth != 0 else 1.0)
        clock = _clock(curve, time)
        extra = Smooth(0.0, time - clock.slope, -clock.bend)  # the log of the clock's speed
    else:
        time = exp(value / curve.shape)
        clock, extra = Smooth(value, value, value), Smooth(0.0, 1.0, 0.0)
    term = _chain(Smooth(0.0, slope, bend), clock)
    return time, Slopes(
        term.shape + extra.slope, slope, term.shape_shape + extra.bend, term[3], bend
    )


@kernel
def survived(curves: Curves, times: Array) -> Terms:
    """The terms of people whose wait is still going on."""
    terms = empty_terms(2, len(times))
    if curves.family == WEIBULL:  # as a constant, it lets the loop compile to vector code
        _fill_survived(WEIBULL, curves, times, terms)
    else:
        _fill_survived(curves.family, curves, times, terms)
    return terms


@kernel
def ended(curves: Curves, times: Array) -> Terms:
    """The terms of people whose wait is seen to end."""
    terms = empty_terms(2, len(times))
    for i, time in enumerate(times):
        curve = Curve(curves.family, curves.shape, curves.levels[i])
        clock = _clock(curve, time)
        law = _log_density(curve.family, clock.value + curve.level)
        if curve.family == GOMPERTZ:
            speed = Smooth(curve.shape * time - clock.value, time - clock.slope, -clock.bend)
        else:
            speed = Smooth(log(curve.shape / time), 1.0, 0.0)
        term = _chain(law, clock)
        terms.value[i] = law.value + speed.value
        terms.score[0, i], terms.score[1, i] = term.shape + speed.slope, term.level
        terms.bend[0, i] = term.shape_shape + speed.bend
        terms.bend[1, i], terms.bend[2, i] = term.shape_level, term.level_level
    return terms


@helper
def _log_density(family: int, index: float) -> Smooth:
    if family == LOGNORMAL:
        return Smooth(-0.5 * index * index - _LOG_ROOT_2PI, -index, -1.0)
    tail = _log_upper_tail(family, index)
    power = 2.0 if family == LOGLOGISTIC else 1.0
    return Smooth(index + power * tail.value, 1 + power * tail.slope, power * tail.bend)


@helper
def _fill_survived(family: int, curves: Curves, times: Array, terms: Terms) -> None:
    for i in range(len(times)):
        terms.value[i], slopes = log_survival(
            Curve(family, curves.shape, curves.levels[i]), times[i]
        )
        terms.score[0, i], terms.score[1, i] = slopes.shape, slopes.level
        terms.bend[0, i], terms.bend[1, i], terms.bend[2, i] = slopes[2:]


@helper
def _chain(law: Smooth, clock: Smooth) -> Slopes:
    mixed = law.bend * clock.slope
    shape_shape = mixed * clock.slope + law.slope * clock.bend
    return Slopes(law.slope * clock.slope, law.slope, shape_shape, mixed, law.bend)


@helper
def _clock(curve: Curve, time: float) -> Smooth:
    """As a function of the shape."""
    if curve.family != GOMPERTZ:
        value = curve.shape * log(time)
        return Smooth(value, value, value)
    v = curve.shape * time
    if abs(v) < 0.01:  # the series of log((exp(v) - 1) / v)
        value = v / 2 + v * v / 24 - v * v * v * v / 2880
        slope, bend = 0.5 + v / 12 - v * v * v / 720, 1 / 12 - v * v / 240
    else:
        gone = -expm1(-abs(v))
        value = max(v, 0.0) + log(gone / abs(v))
        slope = (1 / gone if v > 0 else 1 - 1 / gone) - 1 / v
        bend = 1 / (v * v) - (1 - gone) / (gone * gone)
    return Smooth(log(time) + value, time * slope, time * time * bend)


@helper
def _log_upper_tail(family: int, index: float) -> Smooth:
    if family in (LOGLOGISTIC, LOGNORMAL):
        mirrored = _log_symmetric(family, -index)
        return Smooth(mirrored.value, -mirrored.slope, mirrored.bend)
    hazard = exp(min(index, 200.0))  # so that its square is finite
    return Smooth(-hazard, -hazard, -hazard)


@helper
def _log_lower_tail(family: int, index: float) -> Smooth:
    if family in (LOGLOGISTIC, LOGNORMAL):
        return _log_symmetric(family, index)
    held = min(max(index, -40.0), 6.0)  # beyond these the result is the index, and 0
    hazard = exp(held)
    share = -expm1(-hazard)
    slope = hazard * (1 - share) / share
    return Smooth(log(share) + min(index - held, 0.0), slope, slope * (1 - hazard - slope))


@helper
def _log_symmetric(family: int, index: float) -> Smooth:
    """The log of the logistic or the normal distribution function."""
    if family == LOGNORMAL:
        return _log_normal(index)
    small = exp(-abs(index))
    slope = (small if index > 0 else 1.0) / (1 + small)
    return Smooth(min(index, 0.0) - log1p(small), slope, -small / ((1 + small) * (1 + small)))


@helper
def _log_normal(z: float) -> Smooth:
    log_density = -0.5 * z * z - _LOG_ROOT_2PI
    if z < -35:  # the series of Mills' ratio, where erfc nears underflow
        q = 1 / (z * z)
        slope = -z / (1 - q * (1 - 3 * q * (1 - 5 * q * (1 - 7 * q))))
        value = log_density - math.log(slope)
    else:
        tail = 0.5 * math.erfc(abs(z) / math.sqrt(2.0))
        value = math.log(tail) if z < 0 else math.log1p(-tail)
        slope = math.exp(log_density - value)
    return Smooth(value, slope, -slope * (z + slope))


@helper
def _law_at(family: int, hazard: float) -> tuple[float, float, float]:
    """The index with this cumulative hazard, and the slope and bend of the law's log density."""
    if family == LOGLOGISTIC:
        share = -expm1(-hazard)
        return hazard + log(share), 1 - 2 * share, -2 * share * (1 - share)
    if family == LOGNORMAL:
        early = hazard < math.log(2.0)
        z = _normal_quantile(log(-expm1(-hazard)) if early else -hazard)
        return (z, -z, -1.0) if early else (-z, z, -1.0)
    return log(hazard), 1 - hazard, -hazard


@helper
def _normal_quantile(log_share: float) -> float:
    """For a share up to a half: Abramowitz and Stegun 26.2.23, then two of Halley's steps."""
    t = math.sqrt(-2 * log_share)
    top = 2.515517 + t * (0.802853 + t * 0.010328)
    z = top / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t
    for _ in range(2):
        at = _log_normal(z)
        step = (log_share - at.value) / at.slope
        z += step / (1 + 0.5 * step * at.bend / at.slope)
    return z
