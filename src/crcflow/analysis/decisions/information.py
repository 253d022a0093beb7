"""The expected value of perfect information, about everything (EVPI) or some inputs (EVPPI)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.pricing import Draws
from crcflow.analysis.decisions.regression import Fit, regress, without
from crcflow.numerics.arrays import Array
from crcflow.study.decision import Population

_DOUBT = 0.3  # the most of the unexplained variance that may be put down to error in the noise's


def losses(benefit: Array) -> Array:
    """By draw and strategy: the net benefit that is forgone by choosing it."""
    return benefit.max(axis=1, keepdims=True) - benefit


def evpi(benefit: Array) -> float:
    """`benefit` is by draw and strategy."""
    return float(losses(benefit).mean(axis=0).min())


def with_first(incremental: Array) -> Array:
    """Net benefits over the first strategy's, with its own column of zeros."""
    return np.column_stack([np.zeros(len(incremental)), incremental])


def beneficiaries(population: Population | None, rate: float, delay: int = 0) -> float:
    """Those who come to the decision after this delay, each year's discounted to today."""
    if not population:
        return np.nan
    rate = rate if population.discount is None else population.discount
    return population.people * float(((1.0 + rate) ** -np.arange(delay, population.years)).sum())


@dataclass(frozen=True, eq=False)
class Information:
    """A decision's draws, as they would be with no simulation noise."""

    draws: Draws
    threshold: float

    def weights(self, threshold: float) -> Array:
        """Takes the draws' gains to incremental net benefits."""
        each = np.eye(self.draws.cost.shape[1] - 1)
        return np.vstack([-each, threshold * each])

    def fit(self, inputs: Array) -> Fit | None:
        """Of the gains, so that one regression serves every threshold."""
        gains = self._gains
        watched = np.hstack([gains, gains @ self.weights(self.threshold)])
        return regress(gains, inputs, watched)

    def raw(self, threshold: float) -> Array:
        return with_first(self._gains @ self.weights(threshold))

    def benefit(self, threshold: float) -> Array:
        """By draw and strategy. What the inputs do not explain loses the variance of the noise.

        If that is not known, all of it is taken for noise.
        """
        noise, weights = self.draws.noise, self.weights(threshold)
        if noise is None or not (len(noise) or self._whole):
            return self.raw(threshold)
        if not self._whole:
            raw = self._gains @ weights
            return with_first(raw.mean(axis=0) + without(raw - raw.mean(axis=0), noise @ weights))
        fit = self._whole.times(weights)
        rest = np.zeros_like(fit.residual)
        if len(noise):  # whose variance has a relative error of sqrt(2 / n)
            rest = without(fit.residual, noise @ weights, min(2 * np.sqrt(2 / len(noise)), _DOUBT))
        return with_first(fit.expected() + rest - rest.mean(axis=0))

    def over_thresholds(self, thresholds: Array) -> pd.DataFrame:
        """A row for each threshold and strategy. The least expected loss is the EVPI."""
        tables = []
        for threshold in thresholds:
            loss = losses(self.benefit(threshold))
            means = loss.mean(axis=0)
            columns = {
                "threshold": threshold,
                "strategy": self.draws.cost.columns,
                "expected_loss": means,
                "evpi": means.min(),
                "evpi_se": loss[:, means.argmin()].std() / np.sqrt(len(loss)),
                "evpi_uncorrected": evpi(self.raw(threshold)),
            }
            tables.append(pd.DataFrame(columns))
        return pd.concat(tables, ignore_index=True)

    def partial(self, thresholds: Array, groups: Mapping[str, Sequence[str]]) -> pd.DataFrame:
        """The EVPPI of each group and each input, by threshold. It is at most the EVPI."""
        varying, whole = self.draws.varying, [evpi(self.benefit(each)) for each in thresholds]
        chosen = {
            ("group", label): [name for name in names if name in varying]
            for label, names in groups.items()
        }
        chosen |= {("parameter", name): [name] for name in varying}
        rows = []
        for key, names in chosen.items():
            fit = self.fit(varying[names].to_numpy()) if names else None
            for threshold, most in zip(thresholds, whole, strict=True) if names else ():
                value = np.nan
                if fit:
                    known = with_first(fit.times(self.weights(threshold)).expected())
                    value = min(evpi(known), most)
                rows.append((*key, value, threshold, most))
        return pd.DataFrame(rows, columns=["kind", "about", "evppi", "threshold", "evpi"])

    @cached_property
    def _gains(self) -> Array:
        return self.draws.gains

    @cached_property
    def _whole(self) -> Fit | None:
        """On every input, if there are draws enough."""
        inputs = self.draws.varying.to_numpy()
        return self.fit(inputs) if 2 * inputs.shape[1] <= len(inputs) else None
