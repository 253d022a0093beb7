"""An individual engine, made from a function that simulates the people of one parameter set."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crcflow.contract.model import Simulated
from crcflow.numerics.arrays import Array

Simulation = Callable[[Mapping[str, float], Any, int, np.random.Generator], Mapping[str, ArrayLike]]


@dataclass(frozen=True)
class PerPerson:
    simulate: Simulation
    over_time: Collection[str] = ()
    """The results that have a row a person and a column a point."""

    def __call__(self, sets: Array, design: Any, people: int, seeds: Array) -> Simulated:
        means: dict[str, Array] = {}
        errors: dict[str, Array] = {}
        for index, (row, seed) in enumerate(zip(sets, seeds, strict=True)):
            values = dict(zip(row.dtype.names, row.item(), strict=True))
            try:
                outcomes = self.simulate(values, design, people, np.random.default_rng(seed))
            except Exception as error:
                vars(error)["set_number"] = index  # so that no set is run again to find this one
                raise
            for name, given in outcomes.items():
                summarise = _by_point if name in self.over_time else _mean
                found = summarise(np.asarray(given, float))
                for table, value in zip((means, errors), found, strict=True):
                    if name not in table:
                        table[name] = np.full((len(sets), *np.shape(value)), np.nan)
                    table[name][index] = value
        return Simulated(means, errors)


def _mean(values: Array) -> tuple[Any, Any]:
    return (values.mean(), values.std() / np.sqrt(values.size)) if values.size else (np.nan, np.nan)


def _by_point(values: Array) -> tuple[Any, Any]:
    """NaN stands for a person whom a point does not apply to."""
    count = np.sum(~np.isnan(values), axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(values, axis=0) / count
        return mean, np.sqrt(np.nansum((values - mean) ** 2, axis=0)) / count
