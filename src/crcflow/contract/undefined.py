"""Runs in which a model gives no number: how many there are, and where they lie."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from crcflow.messages.wording import counted, listed
from crcflow.numerics.arrays import Array, Columns

# A parameter's range in the failed runs is named if it holds under this share of its values, and if
# runs that failed at random would seldom keep to one so narrow.
_CONFINED, _SELDOM = 0.9, 0.001


@dataclass
class Undefined:
    """A tally. Its fields are plain, so that it can be kept as JSON."""

    runs: int = 0
    failed: int = 0
    outcomes: list[str] = field(default_factory=list)
    ranges: dict[str, list[float]] = field(default_factory=dict)
    """By parameter: its lowest and highest value in the runs that failed."""
    example: dict[str, float] = field(default_factory=dict)

    def count(self, sets: Columns, missing: Mapping[str, Array]) -> None:
        """`missing` says, by outcome and set, which gave no number."""
        failed = np.any(list(missing.values()), axis=0)
        found = Undefined(len(failed), int(failed.sum()))
        if found.failed:
            values = {
                name: np.broadcast_to(column, len(failed))[failed] for name, column in sets.items()
            }
            found.outcomes = [name for name, flags in missing.items() if flags.any()]
            found.ranges = {
                n: [float(column.min()), float(column.max())] for n, column in values.items()
            }
            found.example = {name: float(column[0]) for name, column in values.items()}
        self.add(found)

    def add(self, other: Self) -> None:
        self.runs += other.runs
        self.failed += other.failed
        self.outcomes = sorted({*self.outcomes, *other.outcomes})
        self.example = self.example or other.example
        for name, ends in other.ranges.items():
            both = [*ends, *self.ranges.get(name, ())]
            self.ranges[name] = [min(both), max(both)]

    def sentence(self, share: Callable[[str, float, float], float]) -> str:
        """`share(name, low, high)` is that of a parameter's values that lie in this range."""
        widest = min(_CONFINED, (_SELDOM / self.failed) ** (1 / max(self.failed - 1, 1)))
        confined = [
            f"{name} from {low:.4g} to {high:.4g}"
            for name, (low, high) in self.ranges.items()
            if self.failed > 1 and share(name, low, high) < widest
        ]
        example = ", ".join(f"{name}={value:.6g}" for name, value in self.example.items())
        return (
            f"The model gave NaN or infinity for {listed(self.outcomes)} in {self.failed:,} of "
            f"{counted(self.runs, 'run')}"
            + (f", all with {listed(confined)}." if confined else ".")
            + (f" One was at {example}." if example else "")
        )
