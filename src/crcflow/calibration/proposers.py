"""What proposes a least-squares search's next point. Points are in prior levels."""

import pickle
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from crcflow.numerics.arrays import Array


class Proposer(Protocol):
    def ask(self) -> Array: ...

    def tell(self, levels: Array, error: float) -> None:
        """Once after each `ask`, though perhaps of another point."""


class CmaEs:
    """The `cmaes` package, with the start and the seeds that Optuna's sampler would give it.

    That sampler reads every earlier trial for each new one, so its cost grows with their square.
    """

    def __init__(self, names: Sequence[str], low: Array, high: Array, seed: int) -> None:
        from cmaes import CMA

        size = len(names)
        self._low, self._high, self._order = low, high, np.argsort(names)
        self._first = np.random.RandomState(seed).uniform(low, high)
        self._seeds, self._trials = np.random.RandomState(seed), 0
        self._search = CMA(
            np.full(size, 0.5), 1 / 6, np.tile([0.0, 1.0], (size, 1)), n_max_resampling=10 * size
        )
        self._settled, self._generation = pickle.dumps(self._search), list[tuple[Array, float]]()

    def ask(self) -> Array:
        if not self._trials:
            return self._first
        if not self._search.generation:
            self._seeds.randint(1, 2**31 - 2)
        if len(self._generation) == self._search.population_size:
            self._search = pickle.loads(self._settled)  # as it was before any point was asked for
            self._search.tell(self._generation)
            self._settled, self._generation = pickle.dumps(self._search), []
        elif len(self._generation) == 1:
            self._search = pickle.loads(self._settled)
        self._search.reseed_rng(self._seeds.randint(1, 2**16) + self._trials)
        shares = self._search.ask()[np.argsort(self._order)]
        levels = self._low + shares * (self._high - self._low)
        return np.minimum(levels, np.nextafter(self._high, 0))

    def tell(self, levels: Array, error: float) -> None:
        if self._trials:
            shares = (levels - self._low) / (self._high - self._low)
            self._generation.append((shares[self._order], error))
        self._trials += 1


class Tpe:
    """Optuna's tree-structured Parzen estimator."""

    def __init__(self, names: Sequence[str], low: Array, high: Array, seed: int) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        ranges = map(optuna.distributions.FloatDistribution, low, high)
        self._space: dict[str, optuna.distributions.BaseDistribution]
        self._space = dict(zip(names, ranges, strict=True))

    def ask(self) -> Array:
        self._trial = self._study.ask(dict(self._space))
        self._asked = np.array([self._trial.params[name] for name in self._space])
        return self._asked

    def tell(self, levels: Array, error: float) -> None:
        import optuna

        if np.array_equal(levels, self._asked):
            self._study.tell(self._trial, error)
            return
        self._study.tell(self._trial, state=optuna.trial.TrialState.FAIL)
        values = dict(zip(self._space, levels.tolist(), strict=True))
        self._study.add_trial(
            optuna.trial.create_trial(params=values, distributions=self._space, value=error)
        )
