"""The fit repeated on people drawn with replacement."""

from functools import partial
from typing import NamedTuple

import numpy as np

from crcflow.estimation.fit import Fit
from crcflow.estimation.optimiser import climb
from crcflow.messages.progress import Progress
from crcflow.numerics.arrays import INTERVAL, Array
from crcflow.numerics.seeds import derive


class Resamples(NamedTuple):
    values: Array
    """A row of coefficients for each resample whose likelihood stopped rising."""
    runaway: Array
    """Like `values`: -1 or 1 where a coefficient runs off without limit, NaN where it is free.

    Such a resample's curves are still defined, and to leave it out would narrow every interval.
    """
    failed: int

    @property
    def intervals(self) -> Array:
        """A row of 95% percentile limits a coefficient."""
        if not len(self.values):
            return np.full((self.values.shape[1], 2), np.nan)
        limits = []
        for side, level in zip((-1, 1), INTERVAL, strict=True):
            runaway = np.nan_to_num(self.runaway, nan=side)
            values = np.where(runaway == 0, self.values, np.copysign(np.inf, runaway))
            limits.append(np.quantile(values, level, axis=0, method="nearest"))
        return np.column_stack(limits)

    @property
    def notes(self) -> list[str]:
        total, notes = len(self.values) + self.failed, []
        if unbounded := (self.runaway != 0).any(axis=1).sum():
            notes.append(
                f"In {unbounded:,} of {total:,} bootstrap resamples a parameter has no finite "
                "estimate. They are kept, since to drop them would narrow the intervals."
            )
        if self.failed:
            notes.append(
                f"{self.failed:,} of {total:,} bootstrap resamples did not converge and are left "
                "out, so the bootstrap intervals may be too narrow."
            )
        return notes


def bootstrap(fit: Fit, resamples: int, seed: int) -> Resamples:
    likelihood, people = fit.likelihood, fit.likelihood.people
    refits, progress = [], Progress(resamples, "bootstrap resamples")
    for number in range(resamples):
        drawn = np.random.default_rng(derive(seed, number)).integers(people, size=people)
        weights = np.bincount(drawn, minlength=people).astype(float)
        summit = climb(partial(likelihood, weights=weights), fit.summit.point)
        if summit.stationary:
            refits.append(Fit(likelihood, summit, []))
        progress.advance()
    values = np.reshape([refit.values for refit in refits], (-1, fit.size))
    estimable = np.reshape([refit.estimable for refit in refits], values.shape)
    moved = np.abs(values - fit.values) > fit.standard_errors
    runaway = np.where(estimable, 0.0, np.where(moved, np.sign(values - fit.values), np.nan))
    return Resamples(values, runaway, resamples - len(refits))
