"""An arm: a model, a design and a value for every parameter, ready to run."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from crcflow.contract.model import Model, Simulated
from crcflow.contract.registry import load_model
from crcflow.numerics.arrays import Array, Columns
from crcflow.schema import Schema


@dataclass(frozen=True)
class Arm:
    model: Model
    design: Schema
    values: Mapping[str, float]
    """Stated values, which a parameter set replaces."""
    pinned: Mapping[str, float] = field(default_factory=dict)
    """The arm's own values, which no parameter set replaces."""
    people: int | None = None
    """Its real size in the trial."""
    cohort: int = 10_000
    """People behind each mean, where the expected engine cannot give it."""

    @property
    def exact(self) -> bool:
        return self.model.expected is not None and self.model.expected_covers(self.design)

    @property
    def has_trial(self) -> bool:
        return self.people is not None and self.model.individual is not None

    def pin(self, values: Mapping[str, float]) -> Self:
        for name, value in values.items():
            self.model.check_value(name, value)
        self.model.check({**self.values, **self.pinned, **values})
        return replace(self, pinned={**self.pinned, **values})

    def batch(self, sets: Columns, size: int = 1) -> Array:
        """Whole rows from the columns of `sets`; with no columns, `size` rows of stated values."""
        rows = self._stated.repeat(max(map(len, sets.values()), default=size))
        for name, column in sets.items():
            if name not in self.pinned:
                rows[name] = column
        return rows

    def mean(self, sets: Columns, seed: int) -> Columns:
        """Each set's outcomes in a large population. If simulated, the sets share one seed."""
        rows = self.batch(sets)
        if self.exact and self.model.expected:
            return self.model.expected(rows, self.design)
        return self.simulate(sets, self.cohort, np.full(len(rows), seed, np.uint64)).values

    def simulate(self, sets: Columns, people: int, seeds: Array) -> Simulated:
        assert self.model.individual, f"{self.model.name} has no individual engine"
        return self.model.individual(self.batch(sets, len(seeds)), self.design, people, seeds)

    def trials(self, sets: Columns, seeds: Array) -> Columns:
        """Each set's outcomes in one trial of the real size."""
        assert self.people, "this arm has no size"
        return self.simulate(sets, self.people, seeds).values

    def to_json(self, replaced: Collection[str] = ()) -> dict[str, Any]:
        """Only what bears on results, so that the workflow can tell when they are out of date.

        `replaced` names the parameters that every set will give.
        """
        unused = {*replaced, *self.pinned}
        return {
            "model": self.model.name,
            "design": self.design.model_dump(mode="json"),
            "values": {k: v for k, v in self.values.items() if k not in unused},
            "pinned": dict(self.pinned),
            "people": self.people,
        } | ({} if self.exact else {"cohort": self.cohort})

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        model = load_model(data["model"])
        fields: dict[str, Any] = {"model": model, "design": model.design.parse(data["design"])}
        return cls(**{**data, **fields})

    @cached_property
    def _stated(self) -> Array:
        values = {**self.values, **self.pinned}
        row = tuple(values.get(name, np.nan) for name in self.model.parameter)
        return np.array([row], self.model.dtype)
