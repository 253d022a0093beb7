"""What a user's own model is built from. These names are public: see docs/own-model.md."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crcflow.contract.model import Model, Outcome, Parameter, Simulated
from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema as Design

__all__ = [
    "Design",
    "InputError",
    "Model",
    "Outcome",
    "Parameter",
    "Simulated",
    "one_set_at_a_time",
]

Simulation = Callable[[Mapping[str, float], Any, int, np.random.Generator], Mapping[str, ArrayLike]]


def one_set_at_a_time(simulate: Simulation) -> Callable[[Array, Any, int, Array], Simulated]:
    """An individual engine, from `simulate(values, design, people, rng)`.

    That gives each outcome's value for each person whom it applies to.
    """

    def engine(sets: Array, design: Any, people: int, seeds: Array) -> Simulated:
        means: dict[str, Array] = {}
        errors: dict[str, Array] = {}
        for index, (row, seed) in enumerate(zip(sets, seeds, strict=True)):
            values = dict(zip(row.dtype.names, row.item(), strict=True))
            try:
                outcomes = simulate(values, design, people, np.random.default_rng(seed))
            except Exception as error:
                vars(error)["set_number"] = index  # so that no set is run again to find this one
                raise
            for name, given in outcomes.items():
                own = np.asarray(given, float)
                found = (own.mean(), own.std() / np.sqrt(own.size)) if own.size else (np.nan,) * 2
                for table, value in zip((means, errors), found, strict=True):
                    table.setdefault(name, np.full(len(sets), np.nan))[index] = value
        return Simulated(means, errors)

    return engine
