"""The simulation study's fits: each true model, fitted to synthetic cohorts of its own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from crcflow.estimation.fit import Fit
from crcflow.estimation.likelihood import point_at
from crcflow.messages.progress import Progress
from crcflow.models.three_state.likelihood import fit
from crcflow.models.three_state.simulation import Schedule, TrueWait, Truth
from crcflow.numerics.arrays import Z_95
from crcflow.numerics.seeds import derive

Task = tuple[Sequence[Any], Sequence[Mapping[str, Any]], Sequence[int]]
"""A scenario, model and size; its two true waits; and a range of replicates."""


def run_replicates(tasks: Sequence[Task], schedule: Schedule, seed: int) -> pd.DataFrame:
    """A row for each parameter of each fit."""
    rows, progress = [], Progress(sum(len(range(*task[2])) for task in tasks), "fits")
    for (scenario, model, people), waits, numbers in tasks:
        truth = Truth(*map(TrueWait.parse, waits))
        for number in range(*numbers):
            own = {"scenario": scenario, "model": model, "people": people, "replicate": number}
            cohort = truth.cohort(people, schedule, derive(seed, "simulation", *own.values()))
            rows += [own | row for row in _rows(fit(cohort, truth.specification), truth)]
            progress.advance()
    return pd.DataFrame(rows)


def failure(fitted: Fit, truth: Truth) -> str:
    """Empty for a success: a proper maximum that is no lower than at the true values."""
    if not fitted.converged:
        return fitted.failures[0]
    values = np.array([truth.values[name] for name in fitted.names])
    at_truth = fitted.likelihood(point_at(fitted.likelihood.coefficients, values)).value
    return "" if fitted.log_likelihood >= at_truth else "The true values fit better."


def _rows(fitted: Fit, truth: Truth) -> Iterator[dict[str, Any]]:
    """On the scale on which the truth is stated, as in the paper: the delta method."""
    why, errors = failure(fitted, truth), fitted.standard_errors
    for parameter, true in truth.parameters.items():
        index = fitted.names.index(true.coefficient)
        own, value = fitted.likelihood.coefficients[index], float(fitted.values[index])
        estimate, slope = value, 1.0
        if true.linked:
            estimate = own.natural(value)
            slope = estimate * (1 - estimate) if own.link == "logit" else estimate
        yield {
            "failure": why,
            "parameter": parameter,
            "true": true.stated,
            "estimate": estimate,
            "standard_error": slope * float(errors[index]),
            "covered_as_fitted": abs(value - true.value) <= Z_95 * errors[index],
        }
