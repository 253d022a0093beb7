"""Turnbull's (1976) estimate of a distribution from interval-censored times, with no model.

EM steps alternate with convex-minorant steps (Wellner and Zhan 1997), which EM alone needs
thousands of steps to match.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from crcflow.numerics.arrays import Array

_TOLERANCE = 1e-7
_MOST_STEPS = 5000


class Turnbull(NamedTuple):
    """Mass lies only in these intervals. Within one, the data do not say where."""

    starts: Array
    ends: Array
    incidence: Array
    """The share whose event has come by each end."""
    converged: bool

    def at(self, times: Array) -> Array:
        """With the mass spread evenly within each interval of finite length."""
        finite, before = np.isfinite(self.ends), np.append(0, self.incidence[:-1])
        corners = np.column_stack([self.starts, self.ends])[finite].ravel()
        heights = np.column_stack([before, self.incidence])[finite].ravel()
        return np.interp(times, np.append(0, corners), np.append(0, heights))


def turnbull(after: Array, by: Array) -> Turnbull:
    """Each event came later than `after`, and no later than `by`, which may be infinite."""
    starts, ends = _innermost(after, by)
    low, high = np.searchsorted(starts, after), np.searchsorted(ends, by, side="right")
    cumulative = np.linspace(0, 1, len(starts) + 1)
    converged = False
    for _ in range(_MOST_STEPS):
        # The mean derivative by each mass. At the maximum none exceeds 1.
        pull = -np.cumsum(_slopes(cumulative, low, high))[:-1] / len(after)
        if converged := bool(pull.max() < 1 + _TOLERANCE):
            break
        cumulative = np.append(0, np.cumsum(np.diff(cumulative) * pull))
        cumulative = _minorant_step(cumulative / cumulative[-1], low, high)
    kept = np.diff(cumulative) > 1e-10
    return Turnbull(starts[kept], ends[kept], cumulative[1:][kept], converged)


def _innermost(after: Array, by: Array) -> tuple[Array, Array]:
    times = np.concatenate([by, after])
    order = np.argsort(times, kind="stable")  # at a tie, an interval ends before the next starts
    opens = order >= len(by)
    found = np.flatnonzero(opens[:-1] & ~opens[1:])
    return times[order][found], times[order][found + 1]


def _slopes(cumulative: Array, low: Array, high: Array) -> Array:
    inverse, size = 1 / (cumulative[high] - cumulative[low]), len(cumulative)
    return np.bincount(high, inverse, size) - np.bincount(low, inverse, size)


def _minorant_step(cumulative: Array, low: Array, high: Array) -> Array:
    chances, size = cumulative[high] - cumulative[low], len(cumulative)
    bends = np.bincount(high, chances**-2, size) + np.bincount(low, chances**-2, size)
    newton = cumulative + _slopes(cumulative, low, high) / bends
    inner = isotonic_regression(newton[1:-1], weights=bends[1:-1]).x
    target = np.concatenate([[0], np.clip(inner, 0, 1), [1]])
    for length in 0.5 ** np.arange(10):
        tried = cumulative + length * (target - cumulative)
        ratios = (tried[high] - tried[low]) / chances
        if ratios.min() > 0 and np.log(ratios).sum() > 0:
            return tried
    return cumulative
