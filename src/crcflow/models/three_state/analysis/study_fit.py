"""A study's fit: the choice, all three kinds of interval, and the check of the second wait."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crcflow.analysis.estimates import INTERVALS, IntervalPlan, estimates, find_intervals
from crcflow.files.results import stack
from crcflow.models.three_state.analysis.causes import cautions
from crcflow.models.three_state.analysis.checks import cancer_share
from crcflow.models.three_state.analysis.choice import choose
from crcflow.models.three_state.analysis.indolence import indolence
from crcflow.models.three_state.analysis.result import summarise
from crcflow.models.three_state.study.options import Choice
from crcflow.models.three_state.study.visits import Visits
from crcflow.numerics.arrays import Array
from crcflow.study.parameter_sets import ParameterSets

_RECORDED = ("converged", "failures", "n", "findings", "first", "second", "log_likelihood")


class StudyFit(NamedTuple):
    tables: dict[str, pd.DataFrame]
    sets: dict[str, ParameterSets]
    record: dict[str, Any]


def fit_study(visits: Visits, choice: Choice, resamples: int, seed: int) -> StudyFit:
    chosen = choose(visits.cohort, choice)
    fit, specification = chosen.fit, chosen.specification
    plans = (
        IntervalPlan.parse({"intervals": m, "resamples": resamples, "seed": seed})
        for m in INTERVALS
    )
    intervals = {plan.intervals: find_intervals(fit, plan) for plan in plans}
    result = summarise(visits, chosen, intervals["profile"])
    never_progress, profile = indolence(visits.cohort, specification)
    tables = {
        "estimates": stack(
            {m: estimates(fit, own.limits) for m, own in intervals.items()}, "intervals"
        ),
        **{
            name: getattr(result, name) for name in ("ranking", "dropped", "shape_tests", "omitted")
        },
        "never_progress": never_progress,
        "never_progress_profile": profile,
        "cancer_share": cancer_share(visits.cohort, specification, fit.summit.point),
    }
    points = {"mle": fit.values, "bootstrap": intervals["bootstrap"].draws}
    record = {name: getattr(result, name) for name in _RECORDED} | {
        "notes": result.notes + intervals["bootstrap"].notes,
        "cautions": chosen.cautions + cautions(visits.cohort, fit),
        "specification": asdict(specification),
        "inestimable": fit.inestimable,
    }
    return StudyFit(tables, {m: _sets(fit.names, own) for m, own in points.items()}, record)


def _sets(names: list[str], points: Array) -> ParameterSets:
    rows = np.reshape(points, (-1, len(names)))
    return ParameterSets(dict(zip(names, rows.T, strict=True)), np.ones(len(rows)))
