"""The distributions of a waiting time.

Each is a standard law applied to an index that rises with time: F(t) = law(clock(t) + level).
Covariates move the level. The clock is `shape * log(t)`, or for the Gompertz
`log((exp(shape t) - 1) / shape)`. `hazards.py` has the same distributions for kernels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from crcflow.numerics.arrays import Array

FamilyName = Literal["exponential", "weibull", "gompertz", "lognormal", "loglogistic"]
WEIBULL, GOMPERTZ, LOGLOGISTIC, LOGNORMAL = range(4)
_BINS = 500  # people with near-equal levels are averaged as one, so size costs little


@dataclass(frozen=True)
class Family:
    label: str
    code: int
    law: Callable[[Array], Array]
    inverse_law: Callable[[Array], Array]
    shape: Literal["log_shape", "shape", "log_sd", None]
    """How its shape is reported, if it has one."""
    intercept: Literal["log_rate", "log_scale"]
    slope: Literal["hazard", "time"]
    """What a covariate multiplies."""

    def clock(self, shape: float, times: Array) -> Array:
        with np.errstate(divide="ignore"):
            if self.code == GOMPERTZ:
                return np.log(times * special.exprel(shape * times))
            return shape * np.log(times)

    def time_at(self, shape: float, clock: Array) -> Array:
        """Infinite where a falling Gompertz hazard never gets that far."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.code != GOMPERTZ:
                return np.exp(clock / shape)
            if shape == 0:
                return np.exp(clock)
            return np.log1p(np.maximum(shape * np.exp(clock), -1)) / shape


def _extreme(index: Array) -> Array:
    return -np.expm1(-np.exp(np.minimum(index, 50)))


def _inverse_extreme(share: Array) -> Array:
    return np.log(-np.log1p(-share))


_EXTREME = (_extreme, _inverse_extreme)
_LOGISTIC = (special.expit, special.logit)
_NORMAL = (special.ndtr, special.ndtri)
FAMILIES: dict[str, Family] = {
    "exponential": Family("Exponential", WEIBULL, *_EXTREME, None, "log_rate", "hazard"),
    "weibull": Family("Weibull", WEIBULL, *_EXTREME, "log_shape", "log_scale", "hazard"),
    "gompertz": Family("Gompertz", GOMPERTZ, *_EXTREME, "shape", "log_rate", "hazard"),
    "lognormal": Family("Log-normal", LOGNORMAL, *_NORMAL, "log_sd", "log_scale", "time"),
    "loglogistic": Family(
        "Log-logistic", LOGLOGISTIC, *_LOGISTIC, "log_shape", "log_scale", "time"
    ),
}


@dataclass(frozen=True)
class Wait:
    """A waiting time's distribution, with a level for each person."""

    family: Family
    shape: float
    levels: Array
    never: float = 0.0
    """The share for whom the wait never ends."""

    @classmethod
    def reported(
        cls, name: str, shape: float, intercept: float, effects: Array, never: float = 0.0
    ) -> "Wait":
        """From parameters as they are reported. `effects` sums slope times covariate, a person."""
        family = FAMILIES[name]
        natural_shape = {None: 1.0, "shape": shape}.get(family.shape)
        if natural_shape is None:
            natural_shape = float(np.exp(-shape if family.shape == "log_sd" else shape))
        base = intercept if family.intercept == "log_rate" else -natural_shape * intercept
        return cls(
            family,
            natural_shape,
            base + effects * (1 if family.slope == "hazard" else -natural_shape),
            never,
        )

    def incidence(self, times: Array) -> Array:
        """The share of all these people whose wait has ended by each time."""
        low, spread = self.levels.min(), np.ptp(self.levels)
        bins = ((self.levels - low) * (_BINS / spread if spread else 0)).astype(int)
        counts, sums = np.bincount(bins), np.bincount(bins, self.levels)
        counts, sums = counts[counts > 0], sums[counts > 0]
        index = self.family.clock(self.shape, times) + (sums / counts)[:, None]
        return (1 - self.never) * np.average(self.family.law(index), axis=0, weights=counts)

    def truncated_mean(self, limit: float) -> float:
        """The mean of the waits that end by `limit`."""
        steps = np.arange(-48, 49) / 16  # tanh-sinh, for the infinite slope of a low shape at 0
        shares = special.expit(np.pi * np.sinh(steps))
        weights = np.cosh(steps) * shares * (1 - shares)
        reached = self.incidence(limit * np.append(shares, 1.0))
        with np.errstate(invalid="ignore"):
            return float(limit * np.average(1 - reached[:-1] / reached[-1], weights=weights))

    def draw(self, rng: np.random.Generator) -> Array:
        shares, spared = rng.random((2, len(self.levels)))
        times = self.family.time_at(self.shape, self.family.inverse_law(shares) - self.levels)
        return np.where(spared < self.never, np.inf, times)
