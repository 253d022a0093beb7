"""How a hazard changes with time, before its level multiplies it.

Each form gives the cumulative hazard and the hazard. Each of those is a list: its value, then its
derivative with respect to each shape coordinate.
"""

import numpy as np
from scipy.special import exprel

from crcflow.estimation.multistate.structure import Form
from crcflow.numerics.arrays import Array

Baseline = tuple[list[Array], list[Array]]


def baseline(form: Form, shapes: Array, times: Array) -> Baseline:
    times = np.maximum(times, 1e-300)
    if form == "exponential":
        return [times], [np.ones_like(times)]
    return {"weibull": _weibull, "gompertz": _gompertz, "piecewise": _piecewise}[form](
        times, *shapes
    )


def _weibull(times: Array, *shapes: float) -> Baseline:
    shape = np.exp(shapes[0])
    clock = shape * np.log(times)
    total = np.exp(clock)
    hazard = shape * total / times
    return [total, total * clock], [hazard, hazard * (1 + clock)]


def _gompertz(times: Array, *shapes: float) -> Baseline:
    growth = shapes[0] * times
    hazard = np.exp(growth)
    return [times * exprel(growth), times**2 * _exprel_slope(growth)], [hazard, hazard * times]


def _exprel_slope(x: Array) -> Array:
    small = np.abs(x) < 1e-3
    return np.where(small, 0.5 + x / 3 + x**2 / 8, (np.exp(x) - exprel(x)) / np.where(small, 1, x))


def _piecewise(times: Array, *shapes: float) -> Baseline:
    """The hazard is (t / knot)^(shape - 1), with one shape before the knot and another after.

    The later shape may be 0 or less, which no Weibull has. Some then never make the transition.
    """
    before, after, knot = np.exp(shapes[0]), shapes[1], np.exp(shapes[2])
    late, logs = times > knot, np.log(times / knot)
    shape = np.where(late, after, before)
    clock = shape * logs
    power = np.exp(clock)
    hazard = power * knot / times
    early_part = knot / before * np.where(late, 1, power)
    late_part = late * knot * logs * exprel(clock)
    total = early_part + late_part
    by_before = early_part * (~late * clock - 1)
    by_after = late * knot * logs**2 * _exprel_slope(clock)
    return (
        [total, by_before, by_after, total - times * hazard],
        [hazard, ~late * hazard * clock, late * hazard * logs, (1 - shape) * hazard],
    )
