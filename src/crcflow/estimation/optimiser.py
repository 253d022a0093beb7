"""The one optimiser: Newton's method in a trust region, with exact derivatives."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from crcflow.estimation.likelihood import Evaluation
from crcflow.numerics.arrays import Array

Objective = Callable[[Array], Evaluation]

MOST_STEPS = 150
_GOAL = 1e-8  # the decrement to stop at: 0.0001 standard errors from the top
_STATIONARY = 1e-4  # the most that counts as a small gradient: 0.01 standard errors
_LEAST_CURVATURE = 1e-6  # so that a climb towards infinity ends once nothing is left to gain


class Summit(NamedTuple):
    """Where a climb ended."""

    point: Array
    at: Evaluation

    @property
    def stationary(self) -> bool:
        return bool(np.isfinite(self.at.value)) and decrement(self.at) < _STATIONARY


def decrement(at: Evaluation) -> float:
    """The squared length of Newton's step, in standard errors."""
    curvatures, directions = np.linalg.eigh(at.hessian)
    along = at.gradient @ directions
    return float((along**2 / np.maximum(np.abs(curvatures), _LEAST_CURVATURE)).sum())


def climb(
    objective: Objective, start: Array, goal: float = _GOAL, steps: int = MOST_STEPS
) -> Summit:
    seen: dict[bytes, Evaluation] = {}
    path = [start]

    def at(point: Array) -> Evaluation:
        key = point.tobytes()
        if key not in seen:
            seen[key] = _finite(objective(point))
        return seen[key]

    def stop_at_top(intermediate_result: OptimizeResult) -> None:
        path.append(intermediate_result.x)
        if decrement(at(intermediate_result.x)) < goal:
            raise StopIteration

    # Where the Hessian is singular SciPy's step can overflow, with either error. The climb ends.
    with np.errstate(all="ignore"), suppress(OverflowError, ValueError):
        if not len(start) or decrement(at(start)) < goal:
            return Summit(start, at(start))
        minimize(
            lambda point: -at(point).value,
            start,
            method="trust-exact",
            jac=lambda point: -at(point).gradient,
            hess=lambda point: -at(point).hessian,
            callback=stop_at_top,
            options={
                "gtol": 0.0,
                "maxiter": steps,
                "initial_trust_radius": 2.0,
                "max_trust_radius": 50.0,
            },
        )
    return Summit(path[-1], at(path[-1]))


def _finite(at: Evaluation) -> Evaluation:
    """Where the likelihood overflows it counts as 0, and the step there is refused."""
    if np.isfinite(at.value) and np.abs(at.gradient).sum() + np.abs(at.hessian).sum() < 1e100:
        return at
    return Evaluation(-np.inf, np.zeros_like(at.gradient), -np.eye(len(at.gradient)))
