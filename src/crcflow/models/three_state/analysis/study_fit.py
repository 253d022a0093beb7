"""A study's fit: the choice, all three kinds of interval, and the check of the second wait."""

from dataclasses import asdict

import numpy as np

from crcflow.analysis.estimates import INTERVALS, IntervalPlan, estimates, find_intervals
from crcflow.analysis.estimation import FitFiles
from crcflow.files.results import plain, stack
from crcflow.messages.progress import LOG
from crcflow.models.three_state.analysis.causes import cautions
from crcflow.models.three_state.analysis.checks import cancer_share
from crcflow.models.three_state.analysis.choice import choose
from crcflow.models.three_state.analysis.indolence import indolence
from crcflow.models.three_state.analysis.result import summarise
from crcflow.models.three_state.study.options import Choice
from crcflow.models.three_state.study.visits import Visits
from crcflow.numerics.arrays import Array
from crcflow.schema import FORMAT
from crcflow.study.parameter_sets import ParameterSets

_RECORDED = ("converged", "failures", "n", "findings", "first", "second", "log_likelihood")


def fit_study(visits: Visits, choice: Choice, resamples: int, seed: int) -> FitFiles:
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
        **{
            name: getattr(result, name) for name in ("ranking", "dropped", "shape_tests", "omitted")
        },
        "never_progress": never_progress,
        "never_progress_profile": profile,
        "cancer_share": cancer_share(visits.cohort, specification, fit.summit.point),
    }
    record = {name: getattr(result, name) for name in _RECORDED} | {
        "notes": result.notes + intervals["bootstrap"].notes,
        "cautions": chosen.cautions + cautions(visits.cohort, fit),
        "specification": asdict(specification),
        "inestimable": fit.inestimable,
    }
    if result.failures:
        LOG.warning(f"THE FIT FAILED. {' '.join(result.failures)}")
    return FitFiles(
        table=stack(
            {m: estimates(fit, found.limits) for m, found in intervals.items()}, "intervals"
        ),
        best=_sets(fit.names, fit.values),
        draws=_sets(fit.names, intervals["bootstrap"].draws),
        record=plain({"format": FORMAT} | record),
        folder=tables,
    )


def _sets(names: list[str], points: Array) -> ParameterSets:
    rows = np.reshape(points, (-1, len(names)))
    return ParameterSets(dict(zip(names, rows.T, strict=True)), np.ones(len(rows)))
