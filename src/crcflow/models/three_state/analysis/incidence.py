"""A study's curves and summaries, by group."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from crcflow.estimation.families import Wait
from crcflow.files.results import stack
from crcflow.models.three_state.analysis.checks import onset_without_a_model
from crcflow.models.three_state.analysis.curves import Waits
from crcflow.models.three_state.cohort import AF, Cohort
from crcflow.models.three_state.specification import TRANSITIONS
from crcflow.models.three_state.study.definition import CurvePlan
from crcflow.models.three_state.study.tables import Published
from crcflow.numerics.arrays import Array
from crcflow.numerics.seeds import derive

EVERYONE = "Everyone"
_POINTS = 120


def describe_waits(
    waits: Waits, cohort: Cohort, plan: CurvePlan, published: Published | None, seed: int
) -> dict[str, pd.DataFrame]:
    """The tables `incidence`, `curves` and `turnbull`."""
    times = np.unique(plan.times or _quartiles(cohort.last_visit))
    end = max(np.quantile(cohort.last_visit, 0.95), times.max())
    grid = np.union1d(end * np.linspace(0, 1, _POINTS) ** 2, times)  # closest where it is steepest
    curves, summaries = {}, {}
    for transition in TRANSITIONS:
        split = transition == "first" or plan.by in waits.specification.covariates(transition)
        for group, people in _groups(cohort, plan.by if split else None):
            theirs, seen = _published(published, transition, people), _seen(transition, people)
            curve = waits.incidence(transition, people, grid)
            curve["published"] = theirs.incidence(grid) if theirs else np.nan
            curves[transition, group] = curve = curve.assign(extrapolated=grid > seen)
            summaries[transition, group, "incidence"] = curve[curve["time"].isin(times)]
            if transition == "second":
                limit = plan.truncation or seen
                mean = waits.truncated_mean(transition, people, limit)
                mean["published"] = theirs.truncated_mean(limit) if theirs else np.nan
                summaries[transition, group, "truncated_mean"] = mean.assign(
                    extrapolated=limit > seen
                )
    checks = {}
    for group, people in _groups(cohort, plan.by):
        table = onset_without_a_model(people, grid, derive(seed, "turnbull", group))
        fitted = curves["first", group]["estimate"]
        checks[group] = table.assign(fitted=fitted, tabulated=table["time"].isin(times))
    return {
        "incidence": stack(summaries, "transition", "group", "measure"),
        "curves": stack(curves, "transition", "group"),
        "turnbull": stack(checks, "group"),
    }


def _quartiles(follow_up: Array) -> list[float]:
    return [float(f"{time:.2g}") for time in np.quantile(follow_up, [0.25, 0.5, 0.75])]


def _seen(transition: str, people: Cohort) -> float:
    """How far the data reach. A time to cancer lies within one gap between visits."""
    gaps = (people.last_visit - people.last_clear)[people.finding != AF]
    return float(gaps.max() if transition == "second" and len(gaps) else people.last_visit.max())


def _groups(cohort: Cohort, by: str | None) -> Iterator[tuple[str, Cohort]]:
    if by is None:
        yield EVERYONE, cohort
        return
    for place, level in enumerate(cohort.covariates[by].levels):
        yield f"{by}={level}", cohort.only(cohort.covariates[by].values == place)


def _published(published: Published | None, transition: str, people: Cohort) -> Wait | None:
    """For these people, if they have its covariates."""
    terms: dict[str, Array] = {}
    for name, own in people.covariates.items():
        levels = {f"{name}={level}": own.values == k for k, level in enumerate(own.levels)}
        terms |= levels or {name: own.values}
    if published is None or not set(published.specification.covariates(transition)) <= set(terms):
        return None
    return published.wait(transition, terms, len(people))
