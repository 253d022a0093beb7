"""Distributions for priors and uncertain inputs, each given by a range."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import Z_95, Array
from crcflow.schema import Schema

Family = Literal["uniform", "loguniform", "pert", "normal", "lognormal"]


class Distribution(Schema):
    distribution: Family = "uniform"
    low: float
    """The lower limit; for normal and lognormal, the 2.5th percentile."""
    high: float
    """The upper limit; for normal and lognormal, the 97.5th percentile."""
    mode: float | None = None
    """The most likely value of a pert distribution."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.low < self.high:
            raise InputError(f"low ({self.low:g}) must be below high ({self.high:g}).")
        if self.distribution.startswith("log") and self.low <= 0:
            raise InputError(f"a {self.distribution} distribution needs a low above 0.")
        if (self.distribution == "pert") != (self.mode is not None):
            raise InputError("a pert distribution needs a mode, and no other takes one.")
        if self.mode is not None and not self.low <= self.mode <= self.high:
            raise InputError(f"the mode ({self.mode:g}) must lie between low and high.")
        return self


class Truncated(Distribution):
    """A distribution cut off at the bounds of its parameter."""

    floor: float
    ceiling: float

    def quantile(self, level: Array) -> Array:
        from scipy import special  # kept out of config loading

        low, high = self._scaled(self.low), self._scaled(self.high)
        if self.distribution == "pert":
            share = special.betaincinv(*self._beta_shapes(), level)
        elif self.distribution.endswith("normal"):
            first, last = special.ndtr(self._cut_points())
            share = 0.5 + special.ndtri(first + level * (last - first)) / (2 * Z_95)
        else:
            share = level
        value = low + share * (high - low)
        value = np.exp(value) if self.distribution.startswith("log") else value
        return np.minimum(np.maximum(value, self.floor), self.ceiling)

    def level(self, value: Array) -> Array:
        """The distribution function."""
        from scipy import special

        share = self._share(value)
        if self.distribution == "pert":
            return special.betainc(*self._beta_shapes(), np.clip(share, 0, 1))
        if self.distribution.endswith("normal"):
            first, last = special.ndtr(self._cut_points())
            share = (special.ndtr((share - 0.5) * 2 * Z_95) - first) / (last - first)
        return np.clip(share, 0, 1)

    def _scaled(self, value: Array | float) -> Array:
        if self.distribution.startswith("log"):
            return np.log(np.maximum(value, math.ulp(0)))
        return np.asarray(value)

    def _share(self, value: Array) -> Array:
        low, high = self._scaled(self.low), self._scaled(self.high)
        return (self._scaled(value) - low) / (high - low)

    def _cut_points(self) -> Array:
        return (self._share(np.array([self.floor, self.ceiling])) - 0.5) * 2 * Z_95

    def _beta_shapes(self) -> tuple[float, float]:
        peak = float(self._share(np.asarray(self.mode)))
        return 1 + 4 * peak, 5 - 4 * peak


def range_of(
    value: float, low: float | None, high: float | None, family: Family
) -> Distribution | None:
    """From a row of a table, whose value is the peak of a pert distribution."""
    if low is None or high is None:
        if (low, high) != (None, None):
            raise InputError("give both low and high, or neither.")
        return None
    if not (low <= value <= high and low < high):
        raise InputError(
            f"low ({low:g}) must be below high ({high:g}), and the value ({value:g}) between them."
        )
    mode = value if family == "pert" else None
    return Distribution.parse({"distribution": family, "low": low, "high": high, "mode": mode})
