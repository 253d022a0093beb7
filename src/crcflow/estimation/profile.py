"""The likelihood with one coefficient held: intervals, and a second look at a fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from crcflow.basics.arrays import Z_95, Array
from crcflow.estimation.fit import Fit, flat_directions
from crcflow.estimation.likelihood import Evaluation, HasRoughInformation
from crcflow.estimation.optimiser import Objective, Summit, climb, decrement

# An interval is open-ended if it runs past 2**9 standard errors, or if the profile levels off.
_DOUBLINGS, _LEVEL = 9, 0.002
_PROBE = 4.0  # standard errors: twice as far as a Wald interval reaches
_SIDES = (-1, 1)
# A rough climb settles a probe if it comes within this decrement of the top, and is still this far
# beyond the critical deviance.
_ROUGH_CLIMBS = ((1.0, 7.0), (0.3, 3.0), (0.02, 0.3))


class _HigherError(Exception):
    """The profile rose above the fit. The argument is the point."""


def held(fit: Fit, index: int, value: float, starts: Sequence[Array]) -> Summit:
    """The highest point at which a coefficient has this value, climbing from the best start.

    The derivatives are those of the other coordinates.
    """
    return _held(fit, fit.likelihood, index, value, starts)


def _held(
    fit: Fit,
    likelihood: Objective,
    index: int,
    value: float,
    starts: Sequence[Array],
    **limits: Any,
) -> Summit:
    own, free = fit.likelihood.coefficients[index], np.arange(fit.size) != index

    def completed(others: Array) -> tuple[Array, float]:
        point = np.insert(others, index, 0.0)
        product = (value - own.offset) * own.divisor(point) / own.weights[index]
        point[index] = product - own.weights @ point / own.weights[index]
        return point, product

    def objective(others: Array) -> Evaluation:
        point, product = completed(others)
        at = likelihood(point)
        jacobian, bend = np.eye(fit.size), np.zeros((fit.size, fit.size))
        jacobian[index] = -own.weights / own.weights[index]
        if own.per is not None:
            jacobian[index, own.per] += product
            bend[own.per, own.per] = product * at.gradient[index]
        hessian = (jacobian.T @ at.hessian @ jacobian + bend)[np.ix_(free, free)]
        return Evaluation(at.value, (at.gradient @ jacobian)[free], hessian)

    with np.errstate(all="ignore"):
        heights = [objective(start[free]).value for start in starts] if len(starts) > 1 else [0.0]
        best = starts[int(np.nan_to_num(heights, nan=-np.inf).argmax())]
        others, at = climb(objective, best[free], **limits)
        return Summit(completed(others)[0], at)


def profile_intervals(fit: Fit) -> Array:
    """A row of 95% limits a coefficient: infinite where the data set none, NaN if not found."""
    return np.array([profile_interval(fit, index) for index in range(fit.size)])


def profile_interval(fit: Fit, index: int) -> list[float]:
    try:
        known = np.isfinite(fit.standard_errors[index])
        return [_Walk(fit, index, side).limit() if known else np.nan for side in _SIDES]
    except _HigherError:
        return [np.nan, np.nan]


def examine(fit: Fit) -> Fit:
    """Look beyond the top's own curvature, which can hide a plateau or a higher point.

    Returns a better fit if there is one, with the coefficients that the profile casts doubt on.
    """
    while fit.converged:
        try:
            return _with_doubts(fit)
        except _HigherError as higher:
            summit = climb(fit.likelihood, higher.args[0])
            fit = Fit(fit.likelihood, summit, [*fit.heights, summit.at.value])
    return fit


def _with_doubts(fit: Fit) -> Fit:
    understated: list[str] = []
    unlimited: list[str] = []
    for index, name in enumerate(fit.names):
        walks = [_Walk(fit, index, side) for side in _SIDES]
        allowed = [walk.allows_probe() for walk in walks]
        if sum(allowed) == 1 and isinstance(fit.likelihood, HasRoughInformation):
            understated.append(name)  # the other side has a limit, and to find it would be dear
        elif any(allowed):
            limits = [walk.limit() for walk in walks]
            endless = not np.isfinite(limits).any() and np.isinf(limits).any()
            (unlimited if endless else understated).append(name)
    return replace(fit, understated=understated, unlimited=unlimited)


class _Walk:
    """Outwards from an estimate, in standard errors. Each climb starts from the last one inside."""

    def __init__(self, fit: Fit, index: int, side: int) -> None:
        self.fit, self.index, self.side = fit, index, side
        self.summits = {0.0: fit.summit}
        gradient = fit.likelihood.coefficients[index].gradient(fit.summit.point)
        spread = np.linalg.pinv(-fit.summit.at.hessian, 1e-10, hermitian=True) @ gradient
        self.tangent = side * spread / fit.standard_errors[index]

    def limit(self) -> float:
        near = 0.0
        for far in 2.0 ** np.arange(-1, _DOUBLINGS + 1):
            if self.excess(far) > 0:
                root = brentq(self.excess, near, far, xtol=1e-4)
                found = abs(self.excess(root)) < 0.01 and self.summits[root].stationary
                return self._value(root) if found else np.nan
            if far >= _PROBE and abs(self.excess(far) - self.excess(near)) < _LEVEL:
                break
            near = far
        return self.side * np.inf

    def allows_probe(self) -> bool:
        """Whether the data allow the value there. A plain answer needs no exact Hessian."""
        fit, value = self.fit, self._value(_PROBE)
        point = fit.summit.point + _PROBE * self.tangent
        if isinstance(fit.likelihood, HasRoughInformation):
            for goal, margin in _ROUGH_CLIMBS:
                point, at = _held(
                    fit, fit.likelihood.rough, self.index, value, [point], goal=goal, steps=8
                )
                spare = 2 * (fit.log_likelihood - at.value) - Z_95**2
                if -(Z_95**2) < spare < 0 or (margin < spare < np.inf and decrement(at) < goal):
                    return spare < 0
        return self.excess(_PROBE) < 0

    def excess(self, errors: float) -> float:
        """The root of the deviance, less its critical value."""
        if errors not in self.summits:
            self.summits[errors] = self._climb(errors)
        return self._excess(self.summits[errors])

    def _value(self, errors: float) -> float:
        step = self.side * self.fit.standard_errors[self.index]
        return float(self.fit.values[self.index] + errors * step)

    def _climb(self, errors: float) -> Summit:
        nearest = max(known for known in self.summits if known < errors and self.excess(known) < 0)
        start, value = self.summits[nearest].point, self._value(errors)
        ahead = start + (errors - nearest) * self.tangent
        climbs = [held(self.fit, self.index, value, [start, ahead])]
        if self._excess(climbs[0]) > 0 and flat_directions(climbs[0]).any():  # it may be stranded
            climbs.append(held(self.fit, self.index, value, [self.fit.summit.point]))
        return min(climbs, key=self._excess)

    def _excess(self, summit: Summit) -> float:
        deviance = 2 * (self.fit.log_likelihood - summit.at.value)
        if deviance < -0.01:
            raise _HigherError(summit.point)
        return float(np.sqrt(np.clip(deviance, 0, 1e4))) - Z_95
