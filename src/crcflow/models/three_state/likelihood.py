"""A cohort's likelihood under one specification, and its fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crcflow.estimation.fit import Fit
from crcflow.estimation.hazards import survived
from crcflow.estimation.likelihood import Coefficient, Evaluation
from crcflow.estimation.optimiser import climb
from crcflow.estimation.regression import Regression
from crcflow.estimation.terms import Terms, mixture, total
from crcflow.models.three_state.cohort import AA, AF, CRC, Cohort
from crcflow.models.three_state.integral import EITHER, integrate
from crcflow.models.three_state.specification import NEVER_PROGRESS, TRANSITIONS, Specification
from crcflow.numerics.arrays import Array

# The second wait's shape coordinate, a shift of its level, and the share of the adenomas not seen
# as cancer that are taken never to progress. Its hazard is level, then falling, then rising.
_STARTS = ((0.0, 0.0, 0.5), (-1.0, -0.5, 0.1), (1.0, 0.5, 0.9))
_GROUP = 4096  # people evaluated together: few enough for the processor's cache


class _Group(NamedTuple):
    """People with one finding."""

    finding: int
    people: Array
    start: Array
    end: Array
    design: Array

    def only(self, chosen: Array) -> "_Group":
        return _Group(self.finding, *(part.compress(chosen, axis=-1) for part in self[1:]))


@dataclass(frozen=True)
class ThreeStateLikelihood:
    cohort: Cohort
    specification: Specification

    @property
    def people(self) -> int:
        return len(self.cohort)

    @cached_property
    def regressions(self) -> list[Regression]:
        unit = float(np.median(self.cohort.last_visit))
        return [
            Regression(
                transition,
                self.specification.distribution(transition),
                [self.cohort.covariates[c] for c in self.specification.covariates(transition)],
                self.people,
                unit,
            )
            for transition in TRANSITIONS
        ]

    @cached_property
    def coefficients(self) -> list[Coefficient]:
        first, second = self.regressions
        size = len(self._quantities)
        found = first.coefficients(0, size) + second.coefficients(first.size, size)
        if self.specification.never_progress:
            meaning = "share of adenomas that never progress"
            found.append(Coefficient(NEVER_PROGRESS, meaning, "logit", np.eye(size)[-1]))
        return found

    @cached_property
    def _quantities(self) -> Array:
        """Whose each coordinate is: a wait's shape or level, or the share that never progress."""
        counts = [
            n
            for regression in self.regressions
            for n in (regression.shapes, regression.size - regression.shapes)
        ]
        return np.repeat(np.arange(5), [*counts, self.specification.never_progress])

    @cached_property
    def _groups(self) -> list[_Group]:
        never = np.ones((self.people, int(self.specification.never_progress)))
        design = np.hstack([*(regression.design for regression in self.regressions), never])
        cohort, unit, groups = self.cohort, self.regressions[0].time_unit, []
        for finding in (AF, AA, CRC):
            found = np.flatnonzero(cohort.finding == finding)
            for offset in range(0, len(found), _GROUP):
                people = found[offset : offset + _GROUP]
                times = cohort.last_clear[people] / unit, cohort.last_visit[people] / unit
                groups.append(_Group(finding, people, *times, design[people].T.copy()))
        return groups

    def __call__(self, point: Array, weights: Array | None = None) -> Evaluation:
        """Equation 4."""
        parts = []
        for group in self._groups:
            counts = np.ones(len(group.people))
            if weights is not None:
                group = group.only(weights[group.people] > 0)
                counts = weights[group.people]
            parts.append(total(self._terms(point, group), group.design, self._quantities, counts))
        return Evaluation._make(map(sum, zip(*parts, strict=True)))

    def terms(self, point: Array) -> Array:
        """Each person's log-likelihood."""
        values = np.empty(self.people)
        for group in self._groups:
            values[group.people] = self._terms(point, group).value
        return values

    def _terms(self, point: Array, group: _Group) -> Terms:
        """Equation 5."""
        x, y = self.regressions
        first = x.curves(point, group.design)
        if group.finding == AF:
            return survived(first, group.end)
        second = y.curves(point[x.size :], group.design[x.size :])
        terms = integrate(first, second, group.finding, group.start, group.end)
        if not self.specification.never_progress:
            return terms
        if group.finding == CRC:
            return mixture(terms, None, point[-1])
        return mixture(terms, integrate(first, second, EITHER, group.start, group.end), point[-1])


def fit(cohort: Cohort, specification: Specification) -> Fit:
    """The findings all but fix the first wait, so later starts take it from the first climb."""
    likelihood = ThreeStateLikelihood(cohort, specification)
    first = likelihood.regressions[0]
    onset = first.start(0.0, cohort.last_visit, float(np.mean(cohort.finding != AF)))
    summits = []
    for start in _STARTS:
        summits.append(climb(likelihood, np.append(onset, _second_start(likelihood, *start))))
        if summits[-1].stationary:
            onset = summits[-1].point[: first.size]
    return Fit.best(likelihood, summits)


def _second_start(
    likelihood: ThreeStateLikelihood, shape: float, shift: float, indolent: float
) -> Array:
    """Matches the share of findings that were cancer, with onset halfway between visits."""
    cohort, second = likelihood.cohort, likelihood.regressions[1]
    found = cohort.finding != AF
    gaps = (cohort.last_visit - cohort.last_clear)[found if found.any() else ~found]
    cancer = ((cohort.finding == CRC).sum() + 0.5) / (found.sum() + 1)
    never = indolent * (1 - cancer) if likelihood.specification.never_progress else 0.0
    start = second.start(shape, gaps / 2, cancer / (1 - never))
    if never:
        return np.append(start, np.log(never / (1 - never)))
    start[second.shapes] += 0.0 if second.shapes else shift
    return start
