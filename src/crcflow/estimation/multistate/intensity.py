"""One hazard's coordinates: its regression's, then a piecewise form's, then any share."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from crcflow.basics.arrays import Array
from crcflow.estimation.likelihood import Coefficient
from crcflow.estimation.multistate.baselines import baseline
from crcflow.estimation.multistate.structure import Hazard, Panel
from crcflow.estimation.regression import Regression


@dataclass(frozen=True)
class Intensity:
    hazard: Hazard
    regression: Regression
    origin: float = 0.0
    """The time from which a Gompertz hazard is reckoned, whatever the clock says then."""

    @classmethod
    def of(cls, hazard: Hazard, panel: Panel) -> Self:
        family = "exponential" if hazard.form == "piecewise" else hazard.form
        covariates = [panel.covariates[name] for name in hazard.covariates]
        origin = panel.entry if hazard.form in ("exponential", "gompertz") else 0.0
        unit = panel.entry - origin + panel.follow_up / 4
        return cls(hazard, Regression(hazard.name, family, covariates, len(panel), unit), origin)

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

    def columns(self, point: Array, times: Array) -> list[Array]:
        """The baseline and its derivatives: cumulative at each time, then the hazard at each."""
        unit, shapes = self.regression.time_unit, point[self.shapes]
        if self.hazard.knot:
            shapes = np.append(shapes, math.log(self.hazard.knot / unit))
        totals, hazards = baseline(self.hazard.form, shapes, (times - self.origin) / unit)
        columns = [np.append(a, b / unit) for a, b in zip(totals, hazards, strict=True)]
        return columns[: 1 + len(self.shapes)]

    def levels(self, point: Array) -> Array:
        """By transition and person."""
        regression = self.regression
        level = np.einsum("j,ji->i", point[regression.shapes : regression.size], self._design)
        shares = np.ones(len(self.hazard.transitions))
        return np.outer(
            expit([point[-1], -point[-1]]) if self.hazard.divided else shares, np.exp(level)
        )

    def scores(self, point: Array, slopes: Array) -> Array:
        """By coordinate and person, from the slopes by transition, column and person."""
        scores, together = np.empty((self.size, slopes.shape[-1])), slopes.sum(axis=0)
        scores[self.regression.shapes : self.regression.size] = self._design * together[0]
        scores[self.shapes] = together[1:]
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
                    Coefficient(f"{name}.log_knot", "knot, in units of time", "log", own, log_unit)
                    for own in knot
                ),
            ]
        if self.hazard.divided:
            meaning = "share that takes the first transition"
            found.append(Coefficient(f"{name}.logit_share", meaning, "logit", axes[-1]))
        return found
