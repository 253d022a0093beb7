"""The expected value of sample information (EVSI), for a proposed trial of each size.

Net benefit is regressed on the arms' true outcomes, and that in turn on the results of many
synthetic trials about them (after Strong, Oakley, Brennan and Breeze 2015). So no trial is worth
more than to know its outcomes exactly, and that is worth no more than the EVPI.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.comparison import Caveats
from crcflow.analysis.decisions.information import Information, evpi, with_first
from crcflow.analysis.decisions.pricing import Draws
from crcflow.analysis.decisions.regression import regress
from crcflow.analysis.runs import decision_seeds, part
from crcflow.contract.arm import Arm
from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import Array, Columns
from crcflow.numerics.seeds import derive, numbered
from crcflow.study.decision import ProposedTrial

SIMULATED_PEOPLE = 2000  # in the trials that give the sampling error, if the arm has no size
_TRIALS, _MOST_RESULTS = 100_000, 2_000_000  # of each size, shared among the draws
_FEW_EVENTS = 5


class Measured(NamedTuple):
    proportions: Sequence[str]
    noisy: bool
    """Whether the arms' means are simulated."""


def run_trial_arms(
    arms: Mapping[str, Arm],
    outcomes: Sequence[str],
    values: Columns,
    shard: range,
    seed: int,
    simulate: bool,
) -> pd.DataFrame:
    """Each draw's true outcomes and, with `simulate`, one trial's error scaled to one person."""
    columns: dict[str, Array] = {}
    for name, arm in arms.items():
        seeds = decision_seeds(derive(seed, "means") if simulate else seed, shard)
        means = arm.mean(values or _no_change(arm, len(shard)), seeds)
        columns |= {f"mean.{name}.{outcome}": means[outcome] for outcome in outcomes}
        if simulate and arm.model.individual:
            people = min(arm.people or SIMULATED_PEOPLE, 10 * SIMULATED_PEOPLE)
            seeds = numbered(derive(seed, "proposed", name), np.array(shard))
            trial = replace(arm, people=people).trials(values, seeds)
            scale = (1 / people + (0 if arm.exact else 1 / arm.cohort)) ** -0.5
            columns |= {f"error.{name}.{o}": scale * (trial[o] - means[o]) for o in outcomes}
    return pd.DataFrame(columns, shard)


def _no_change(arm: Arm, size: int) -> Columns:
    """Sets of the stated values, for a study in which only prices vary."""
    name = next(iter(arm.model.parameter))
    return {name: arm.batch({}, size)[name]}


def value_of_trial(
    draws: Draws,
    runs: pd.DataFrame,
    threshold: float,
    trial: ProposedTrial,
    measured: Measured,
    people: float,
    seed: int,
    caveats: Caveats,
) -> pd.DataFrame:
    """A row a size. `people` are those who would gain from its results, discounted."""
    runs, known = runs.loc[draws.cost.index], Information(draws, threshold)
    means = part(runs, "mean")
    if gaps := list(means.columns[~np.isfinite(means).all()]):
        raise InputError(
            f"decision.trial: the model gave NaN or infinity for {gaps[0]} in some draws. "
            "Measure another outcome."
        )
    if measured.noisy and (smooth := regress(means.to_numpy(), draws.varying.to_numpy())):
        means = pd.DataFrame(smooth.expected(), means.index, means.columns)
    if not (fit := known.fit(means.to_numpy())):
        raise InputError("decision.trial: it has more results than draws. Raise decision.draws.")
    given_truth = fit.times(known.weights(threshold)).expected()
    whole = evpi(known.benefit(threshold))
    ceiling = min(evpi(with_first(given_truth)), whole)
    sampler = _Trials(means, part(runs, "error"), trial.sd, measured.proportions)
    sizes, arms = sorted(set(trial.sizes)), len(means.columns) // len(trial.outcomes)
    benefit = known.benefit(threshold)
    found = [_evsi(given_truth, benefit, sampler.results(size, seed)) for size in sizes]
    table = pd.DataFrame(found, columns=["evsi", "evsi_se"])
    table["evsi"] = table["evsi"].cummax().clip(0, ceiling)  # a larger trial holds a smaller
    table.insert(0, "size", sizes)
    table.insert(1, "participants", arms * table["size"])
    table = table.assign(evppi=ceiling, evpi=whole, population_evsi=people * table["evsi"])
    table["trial_cost"] = trial.fixed_cost + trial.cost_per_person * table["participants"]
    net = table["enbs"] = table["population_evsi"] - table["trial_cost"]
    table["best"] = (net > 0) & (net == net.max()) & ~net.duplicated()
    table["few_events"] = list(map(sampler.has_few_events, sizes))
    return table.assign(threshold=threshold, **caveats._asdict())


def _evsi(given_truth: Array, benefit: Array, results: Array) -> tuple[float, float]:
    """With its standard error over the draws. `results` is by copy, draw and outcome."""
    copies = len(results)
    fit = regress(np.tile(given_truth, (copies, 1)), np.concatenate(results))
    assert fit
    expected = with_first(fit.expected())
    chosen = expected.argmax(axis=1).reshape(copies, -1)
    gains = np.take_along_axis(benefit.T, chosen, 0).mean(axis=0)
    gains -= benefit[:, expected.mean(axis=0).argmax()]
    return evpi(expected), float(gains.std() / np.sqrt(len(gains))) * bool(np.ptp(chosen))


class _Trials:
    """Errors are normal, with the simulated trials' covariance; or else binomial, or by `sd`."""

    def __init__(
        self,
        means: pd.DataFrame,
        errors: pd.DataFrame,
        sd: Mapping[str, float],
        proportions: Sequence[str],
    ) -> None:
        arms, outcomes = zip(*(name.split(".", 1) for name in means), strict=True)
        self.means, stated = means.to_numpy(), np.array([sd.get(name, 0) for name in outcomes])
        self.shares = np.isin(outcomes, proportions) & (stated == 0)
        self.binomial = self.shares & errors.empty
        self.chances = np.clip(self.means, 1e-9, 1 - 1e-9)
        self.scale = np.where(self.shares, np.sqrt(self.chances * (1 - self.chances)), 1)
        covariance = np.eye(len(outcomes))
        if not errors.empty:
            standard = (errors[means.columns] / self.scale).replace([np.inf, -np.inf], np.nan)
            covariance = standard.cov().fillna(0).to_numpy() * np.equal.outer(arms, arms)
        spread = np.sqrt(covariance.diagonal())
        if steady := list(means.columns[(spread == 0) & (stated == 0) & (means.nunique() > 1)]):
            raise InputError(
                f"decision.trial: simulated trials give {steady[0]} with no sampling error. "
                "Give its standard deviation between people, under `sd`."
            )
        spread = np.where(spread > 0, spread, 1)
        correlation = covariance / np.outer(spread, spread)
        np.fill_diagonal(correlation, 1)
        variances, axes = np.linalg.eigh(correlation)
        self.root = (axes * np.sqrt(variances.clip(0))).T * np.where(stated > 0, stated, spread)

    def results(self, size: int, seed: int) -> Array:
        """By copy, draw and outcome. Every size has the same luck."""
        rng = np.random.default_rng(derive(seed, "evsi"))
        trials = min(_TRIALS, _MOST_RESULTS // self.means.shape[1])
        half = rng.normal(size=(-(-trials // (2 * len(self.means))), *self.means.shape))
        errors = np.concatenate([half, -half]) @ self.root * self.scale
        results = self.means + errors / np.sqrt(size)
        counted = results[..., self.binomial].shape
        results[..., self.binomial] = rng.binomial(size, self.chances[:, self.binomial], counted)
        return results

    def has_few_events(self, size: int) -> bool:
        """Whether a normal error stands for a count that is too small for it."""
        chances = self.chances[:, self.shares & ~self.binomial].mean(axis=0)
        return bool((size * np.minimum(chances, 1 - chances) < _FEW_EVENTS).any())
