"""The level of a covariate that lies behind a fit that failed."""

from collections.abc import Iterator, Sequence

import numpy as np

from crcflow.estimation.covariates import Covariate
from crcflow.estimation.fit import FLAT, Fit
from crcflow.estimation.regression import Regression
from crcflow.messages.wording import counted
from crcflow.numerics.arrays import Array

_MOVED = 0.1  # of the most that a flat direction moves anyone's log hazard


def failures_by_level(fit: Fit, regressions: Sequence[tuple[Regression, int]]) -> list[str]:
    """The fit's failures, told by level if rare levels are their whole cause.

    Each regression comes with its first coordinate. When the reference is the rare level, every
    other level loses its ratio, and a list of coefficients would blame the wrong ones.
    """
    if not (np.isfinite(fit.log_likelihood) and fit.inestimable):
        return list(fit.failures)
    curvatures, directions = np.linalg.eigh(-fit.summit.at.hessian)
    causes, explained = list[str](), set[str]()
    for regression, first in regressions:
        linear = slice(first + regression.shapes, first + regression.size)
        lost = set(fit.names[linear]) & set(fit.inestimable)
        shifts = regression.design[:, regression.shapes :] @ directions[linear, curvatures < FLAT]
        reach = np.linalg.norm(shifts, axis=1)
        for covariate in regression.covariates if lost else ():
            unit = ("person", "people") if len(reach) == fit.likelihood.people else ("visit",)
            if found := list(
                _causes(regression.name, covariate, reach > _MOVED * reach.max(), unit)
            ):
                causes, explained = causes + found, explained | lost
                break
    return causes + fit.failures[explained == set(fit.inestimable) :]


def _causes(name: str, covariate: Covariate, moved: Array, unit: Sequence[str]) -> Iterator[str]:
    """Nothing, unless those who are moved make up whole levels, and not all of them."""
    if not covariate.levels or moved.all():
        return
    codes = np.unique(covariate.values[moved]).astype(int)
    if not np.array_equal(np.isin(covariate.values, codes), moved):
        return
    for code in codes:
        people = counted(int((covariate.values == code).sum()), *unit)
        yield (
            f"{name}[{covariate.name}={covariate.levels[code]}] cannot be estimated from that "
            f"level's {people}: merge it with another level, or drop {covariate.name}."
            + " It is the reference, so the ratios to it are blank: name another."
            * (not code)
        )
