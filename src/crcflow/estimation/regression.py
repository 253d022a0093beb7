"""A waiting time with covariates: its coordinates, its starting values and its coefficients.

The coordinates are the shape, if any, then the level's intercept and slopes. The level stands in
for a scale because a low shape sends the scale to huge values along a curved, narrow ridge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crcflow.estimation.covariates import Covariate, design_matrix
from crcflow.estimation.families import FAMILIES, GOMPERTZ, Family
from crcflow.estimation.hazards import Curves
from crcflow.estimation.likelihood import Coefficient
from crcflow.numerics.arrays import Array

_MEANINGS = {
    "log_shape": "shape",
    "shape": "growth of the log hazard, per unit of time",
    "log_sd": "standard deviation of log time",
    "log_rate": "rate, per unit of time",
    "log_scale": "scale, in units of time",
}


@dataclass(frozen=True)
class Regression:
    name: str
    distribution: str
    covariates: Sequence[Covariate]
    people: int
    time_unit: float
    """A typical time. The likelihood divides every time by it."""

    @property
    def family(self) -> Family:
        return FAMILIES[self.distribution]

    @property
    def shapes(self) -> int:
        return int(self.family.shape is not None)

    @property
    def size(self) -> int:
        return self.design.shape[1]

    @cached_property
    def design(self) -> Array:
        """A column for each coordinate: ones for the shape and the intercept, then covariates."""
        columns, centres, spreads = self._standardised
        return np.hstack([np.ones((self.people, self.shapes + 1)), (columns - centres) / spreads])

    @cached_property
    def _standardised(self) -> tuple[Array, Array, Array]:
        columns = design_matrix(self.covariates, self.people)
        spreads = columns.std(axis=0)
        return columns, columns.mean(axis=0), np.where(spreads > 0, spreads, 1.0)

    def shape(self, point: Array) -> float:
        """`point` starts with this regression's coordinates."""
        if not self.shapes:
            return 1.0
        return float(point[0] if self.family.code == GOMPERTZ else np.exp(point[0]))

    def curves(self, point: Array, design: Array) -> Curves:
        """For the people in `design`, whose first rows are this regression's coordinates."""
        linear = slice(self.shapes, self.size)
        levels = np.einsum("j,ji->i", point[linear], design[linear])  # `@` would start BLAS threads
        return Curves(self.family.code, self.shape(point), levels)

    def start(self, shape: float, times: Array, share: float) -> Array:
        """With no covariate effects, and about `share` of the waits over by `times`."""
        point = np.zeros(self.size)
        point[: self.shapes] = shape
        clock = self.family.clock(self.shape(point), times / self.time_unit)
        reached = self.family.inverse_law(np.clip(share, 1e-3, 1 - 1e-3))
        point[self.shapes] = reached - np.median(clock)
        return point

    def coefficients(self, first: int, size: int) -> list[Coefficient]:
        """For coordinates that start at `first` in a point of this size."""
        family, axes = self.family, np.eye(size)[first : first + self.size]
        _, centres, spreads = self._standardised
        slopes = axes[self.shapes + 1 :] / spreads[:, None]
        terms = [term for covariate in self.covariates for term in covariate.terms]
        sign, per = (1, None) if family.slope == "hazard" else (-1, first)
        return [
            *([self._shape(axes[0])] if self.shapes else []),
            self._intercept(axes[self.shapes] - centres @ slopes, first),
            *(
                Coefficient(
                    f"{self.name}[{term}]", f"{family.slope} ratio", "log", sign * row, 0, per, True
                )
                for term, row in zip(terms, slopes, strict=True)
            ),
        ]

    def _shape(self, axis: Array) -> Coefficient:
        kind = str(self.family.shape)
        factor = {"log_shape": 1.0, "log_sd": -1.0, "shape": 1 / self.time_unit}[kind]
        return Coefficient(
            f"{self.name}.{kind}",
            _MEANINGS[kind],
            "identity" if kind == "shape" else "log",
            factor * axis,
            tested=self.family.slope == "hazard",  # at 0 these are exponential
        )

    def _intercept(self, level: Array, shape: int) -> Coefficient:
        kind, log_unit = self.family.intercept, math.log(self.time_unit)
        name = f"{self.name}.{kind}"
        if kind == "log_rate":
            return Coefficient(name, _MEANINGS[kind], "log", level, -log_unit)
        return Coefficient(name, _MEANINGS[kind], "log", -level, log_unit, shape)
