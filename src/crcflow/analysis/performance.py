"""How an estimator does over replicates, with the Monte Carlo errors of Morris et al. (2019)."""

import numpy as np

from crcflow.numerics.arrays import Z_95, Array

Measured = tuple[float, float]
"""A value and its Monte Carlo standard error."""


def mean(values: Array) -> Measured:
    return float(values.mean()), float(values.std(ddof=1) / np.sqrt(len(values)))


def share(passed: Array) -> Measured:
    found = float(passed.mean())
    return found, float(np.sqrt(found * (1 - found) / len(passed)))


def performance(estimates: Array, errors: Array, true: float) -> dict[str, Measured]:
    """`errors` are the estimates' standard errors. Relative measures of a true 0 are NaN."""
    with np.errstate(over="ignore", invalid="ignore"):  # a scale can be beyond any float
        centre, squared = mean(estimates), mean((estimates - true) ** 2)
        rmse, relative = np.sqrt(squared[0]), 1 / true if true else np.nan
        variation = estimates.std(ddof=1) * relative
        return {
            "mean": centre,
            "rmse": (rmse, squared[1] / (2 * rmse)),
            "relative_bias": ((centre[0] - true) * relative, centre[1] * abs(relative)),
            "variation": (variation, abs(variation) / np.sqrt(2 * (len(estimates) - 1))),
            "coverage": share(np.abs(estimates - true) <= Z_95 * errors),
            "width": mean(2 * Z_95 * errors),
        }


def as_columns(measures: dict[str, Measured]) -> dict[str, float]:
    return {
        f"{name}{suffix}": number
        for name, both in measures.items()
        for suffix, number in zip(("", "_mcse"), both, strict=True)
    }
