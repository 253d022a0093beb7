"""What a model must provide to be fitted by maximum likelihood.

The optimiser works on a *point*, whose coordinates are centred, scaled and unbounded, so that the
units of time and of the covariates do not matter. Users see *coefficients*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np
from scipy.special import expit

from crcflow.numerics.arrays import Array


class Evaluation(NamedTuple):
    value: float
    gradient: Array
    hessian: Array
    inaccurate: int = 0
    """How many people's terms could not be computed accurately."""


@dataclass(frozen=True)
class Coefficient:
    """`offset + weights @ point`, with the product divided by `exp(point[per])` if there is one."""

    name: str
    meaning: str
    """What it is after `natural`."""
    link: Literal["log", "logit", "identity"]
    weights: Array
    offset: float = 0.0
    per: int | None = None
    tested: bool = False
    """Whether 0 is a value worth testing."""

    def divisor(self, point: Array) -> float:
        return 1.0 if self.per is None else np.exp(point[self.per])

    def value(self, point: Array) -> float:
        return float(self.offset + self.weights @ point / self.divisor(point))

    def values(self, points: Array) -> Array:
        """For a row a point."""
        return self.offset + points @ self.weights / self.divisor(points.T)

    def gradient(self, point: Array) -> Array:
        gradient = self.weights / self.divisor(point)
        if self.per is not None:
            gradient[self.per] -= self.value(point) - self.offset
        return gradient

    def natural(self, value: float) -> float:
        with np.errstate(over="ignore"):
            return float({"log": np.exp, "logit": expit, "identity": float}[self.link](value))


class Likelihood(Protocol):
    @property
    def people(self) -> int: ...

    @property
    def coefficients(self) -> Sequence[Coefficient]:
        """One for each coordinate of a point, which it must depend on."""

    def __call__(self, point: Array, weights: Array | None = None) -> Evaluation:
        """The log-likelihood, with each person counted `weights` times."""


@runtime_checkable
class Integrated(Protocol):
    """A likelihood whose steps of integration were chosen at the top, and whose Hessian is dear."""

    def rough(self, point: Array) -> Evaluation:
        """With an approximate Hessian, which costs far less."""

    def correction(self, point: Array, value: float) -> float:
        """What twice as many steps would add to its value at this point."""


def values_at(coefficients: Sequence[Coefficient], point: Array) -> Array:
    return np.array([coefficient.value(point) for coefficient in coefficients])


def point_at(coefficients: Sequence[Coefficient], values: Array) -> Array:
    weights = np.array([coefficient.weights for coefficient in coefficients])
    products = values - [coefficient.offset for coefficient in coefficients]
    shapes = np.linalg.solve(weights, products)  # right in the coordinates that others divide by
    return np.linalg.solve(
        weights, products * [coefficient.divisor(shapes) for coefficient in coefficients]
    )
