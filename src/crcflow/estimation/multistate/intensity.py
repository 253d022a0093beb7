"""One hazard's coordinates: its regression's, then a piecewise form's, then any share."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from crcflow.estimation.likelihood import Coefficient
from crcflow.estimation.multistate.baselines import baseline
from crcflow.estimation.multistate.steps import Layout
from crcflow.estimation.multistate.structure import Hazard, Panel
from crcflow.estimation.regression import Regression
from crcflow.numerics.arrays import Array


@dataclass(frozen=True)
class Intensity:
    hazard: Hazard
    regression: Regression
    origin: float = 0.0
    """The time from which a Gompertz hazard is reckoned, whatever the clock says then."""
    changing: bool = False
    """If a covariate changes, the regression has a row an interval, and not a row a person."""

    @classmethod
    def of(cls, hazard: Hazard, panel: Panel) -> Self:
        family = "exponential" if hazard.form == "piecewise" else hazard.form
        changing = any(name in panel.changing for name in hazard.covariates)
        covariates = [
            panel.by_interval(name) if changing else panel.covariates[name]
            for name in hazard.covariates
        ]
        rows = len(panel.later) if changing else len(panel)
        origin = panel.entry if hazard.form in ("exponential", "gompertz") else 0.0
        unit = panel.entry - origin + panel.follow_up / 4
        return cls(
            hazard, Regression(hazard.name, family, covariates, rows, unit), origin, changing
        )

    @cached_property
    def shapes(self) -> list[int]:
        """The coordinates that its baseline depends on."""
        if self.hazard.form != "piecewise":
            return list(range(self.regression.shapes))
        return [self.regression.size + n for n in range(2 if self.hazard.knot else 3)]

    @property
    def size(self) -> int:
        return max([self.regression.size, *(n + 1 for n in self.shapes)]) + self.hazard.divided

    @cached_property
    def _design(self) -> Array:
        return self.regression.design[:, self.regression.shapes :].T.copy()

    @cached_property
    def _slopes(self) -> slice:
        """The coordinates of its covariates."""
        return slice(self.regression.shapes + 1, self.regression.size)

    @property
    def width(self) -> int:
        """Its columns in the table of hazards."""
        return 1 + len(self.shapes) + self.changing * (len(self._design) - 1)

    def table(self, point: Array, layout: Layout) -> Array:
        """Its baseline and derivatives, by row. Covariates that change are part of the baseline."""
        table = layout.table(self._columns(point, layout.times))
        if not self.changing:
            return table
        design = self._design[1:, layout.interval]
        table *= np.exp(np.einsum("j,ji->i", point[self._slopes], design))[:, None]
        return np.hstack([table, table[:, :1] * design.T])

    def _columns(self, point: Array, times: Array) -> list[Array]:
        """The baseline and its derivatives: cumulative at each time, then the hazard at each."""
        unit, shapes = self.regression.time_unit, point[self.shapes]
        if self.hazard.knot:
            shapes = np.append(shapes, math.log(self.hazard.knot / unit))
        totals, hazards = baseline(self.hazard.form, shapes, (times - self.origin) / unit)
        columns = [np.append(a, b / unit) for a, b in zip(totals, hazards, strict=True)]
        return columns[: 1 + len(self.shapes)]

    def levels(self, point: Array, people: int) -> Array:
        """By transition and person."""
        regression = self.regression
        linear = point[regression.shapes : regression.size]
        level = (
            np.full(people, linear[0])
            if self.changing
            else np.einsum("j,ji->i", linear, self._design)
        )
        shares = np.ones(len(self.hazard.transitions))
        return np.outer(
            expit([point[-1], -point[-1]]) if self.hazard.divided else shares, np.exp(level)
        )

    def scores(self, point: Array, slopes: Array) -> Array:
        """By coordinate and person, from the slopes by transition, column and person."""
        scores, together = np.empty((self.size, slopes.shape[-1])), slopes.sum(axis=0)
        by_shape, by_slope = np.split(together[1:], [len(self.shapes)])
        scores[self.regression.shapes] = together[0]
        scores[self._slopes] = by_slope if self.changing else self._design[1:] * together[0]
        scores[self.shapes] = by_shape
        if self.hazard.divided:
            scores[-1] = slopes[0, 0] - expit(point[-1]) * together[0]
        return scores

    def start(self, rate: float, knot: float) -> Array:
        """A constant hazard, or for the piecewise form one with a gentle peak."""
        point, unit = np.zeros(self.size), self.regression.time_unit
        point[self.regression.shapes] = math.log(rate * unit)
        if self.hazard.form == "piecewise":
            point[self.shapes] = [0.3, 0.5, math.log(knot / unit)][: len(self.shapes)]
        return point

    def coefficients(self, first: int, size: int) -> list[Coefficient]:
        axes, name = np.eye(size)[first : first + self.size], self.hazard.name
        found = self.regression.coefficients(first, size)
        if self.hazard.form == "gompertz":  # its rate is reported at time 0
            shape, rate = found[:2]
            found[1] = replace(rate, weights=rate.weights - self.origin * shape.weights)
        if self.hazard.form == "piecewise":
            before, after, *knot = axes[self.shapes]
            log_unit = math.log(self.regression.time_unit)
            found += [
                Coefficient(f"{name}.log_shape_before", "shape before the knot", "log", before),
                Coefficient(f"{name}.shape_after", "shape after the knot", "identity", after),
                *(
                    Coefficient(
                        f"{name}.log_knot", "knot, in units of time", "log", coordinate, log_unit
                    )
                    for coordinate in knot
                ),
            ]
        if self.hazard.divided:
            meaning = "share that takes the first transition"
            found.append(Coefficient(f"{name}.logit_share", meaning, "logit", axes[-1]))
        return found
