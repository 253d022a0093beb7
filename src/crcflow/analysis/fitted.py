"""What the functions of `crcflow.fit` return."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from crcflow.analysis.estimates import Intervals, estimates
from crcflow.estimation.covariates import Covariate
from crcflow.estimation.fit import Fit
from crcflow.estimation.multistate.likelihood import MultistateLikelihood
from crcflow.estimation.rare_levels import failures_by_level
from crcflow.estimation.regression import Regression
from crcflow.numerics.arrays import Z_95
from crcflow.study.records.audit import Problem, omission_notes

_SIDES = np.array([-1, 1])


@dataclass(frozen=True, eq=False)
class Fitted:
    n: int
    converged: bool
    failures: list[str]
    notes: list[str]
    log_likelihood: float
    aic: float
    bic: float
    intervals: str
    parameters: pd.DataFrame
    covariance: pd.DataFrame = field(repr=False)
    omitted: pd.DataFrame = field(repr=False)
    levels: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False)
class SurvivalFit(Fitted):
    events: int
    distribution: str


@dataclass(frozen=True, eq=False)
class MultistateFit(Fitted):
    visits: int
    misclassification: pd.DataFrame = field(repr=False)


def shared_fields(
    fit: Fit,
    intervals: Intervals,
    omitted: Sequence[Problem],
    covariates: Iterable[Covariate],
    cautions: Sequence[str] = (),
    regressions: Sequence[tuple[Regression, int]] = (),
) -> dict[str, Any]:
    return {
        "n": fit.likelihood.people,
        "converged": fit.converged,
        "failures": failures_by_level(fit, regressions),
        "notes": [*omission_notes(omitted), *cautions, *intervals.notes],
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "bic": fit.bic,
        "intervals": intervals.method,
        "parameters": estimates(fit, intervals.limits).set_index("parameter"),
        "covariance": pd.DataFrame(fit.covariance, fit.names, fit.names),
        "omitted": pd.DataFrame(omitted, columns=Problem._fields),
        "levels": pd.DataFrame(
            [
                (covariate.name, level, count, level == covariate.levels[0])
                for covariate in covariates
                for level, count in (covariate.counts if covariate.levels else {}).items()
            ],
            columns=["covariate", "level", "count", "reference"],
        ),
    }


def error_chances(fit: Fit) -> pd.DataFrame:
    """Each error's chance, with a Wald interval on the scale of its logit."""
    likelihood = fit.likelihood
    assert isinstance(likelihood, MultistateLikelihood)
    structure, chances, rows = likelihood.structure, likelihood.chances(fit.summit.point), []
    first = fit.size - len(structure.errors)
    for true, seen in structure.errors:
        chance = chances[1 + seen, true]
        rivals = [n for n, pair in enumerate(structure.errors) if pair[0] == true]
        slopes = np.array(
            [(s == seen) - chances[1 + s, true] for t, s in structure.errors if t == true]
        ) / (1 - chance)
        covariance = fit.covariance[first:, first:][np.ix_(rivals, rivals)]
        odds = chance / (1 - chance) * np.exp(Z_95 * np.sqrt(slopes @ covariance @ slopes) * _SIDES)
        rows.append((structure.states[true], structure.states[seen], chance, *(odds / (1 + odds))))
    return pd.DataFrame(rows, columns=["true", "observed", "probability", "low", "high"])
