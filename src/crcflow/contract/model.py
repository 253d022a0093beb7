"""What a model must provide to be calibrated, validated, analysed and reported.

A model is a pure function of a batch of parameter sets and an arm's design. A batch is a NumPy
structured array with a row a set and a field a parameter: `sets["rate"]` in Python, `row.rate`
in a kernel. Whatever is a number is a parameter, so that it can be calibrated, varied and given
a source. Whatever is not (a schedule, a strategy, a structural choice) belongs to the design.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from crcflow.messages.errors import InputError, require_known
from crcflow.numerics.arrays import Array, Columns
from crcflow.schema import Schema

PROPORTION = "proportion"
LIFE_YEARS = "life_years"  # an item of every ledger


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    unit: str
    low: float
    high: float
    symbol: str = ""
    """The paper's name for it."""
    default: float | None = None
    """If it has one, a study's table may leave it out."""


@dataclass(frozen=True)
class Outcome:
    """`within` and `outside` name earlier outcomes, and stop a likelihood counting people twice."""

    name: str
    label: str
    unit: str = PROPORTION
    within: str | None = None
    """An outcome that counts everyone whom this one counts."""
    outside: tuple[str, ...] = ()
    """Outcomes that count none of them, and none of each other's."""
    listed: bool = True
    """False for one that only a curve shows."""
    no_effect: float | None = None
    """For a comparison with a control: its value if the arms do not differ, such as 0 or 1."""


@dataclass(frozen=True)
class Curve:
    """Outcomes that are one measure at several times."""

    label: str
    axis: str
    start: float
    """Its value at time 0."""
    times: Mapping[str, float]
    """By outcome."""


class Simulated(NamedTuple):
    values: Columns
    standard_errors: Columns


class Histories(NamedTuple):
    """Individual courses of disease, for figures."""

    milestones: Columns
    """Years to each hidden event, a value a person; infinite if it never comes."""
    years: Array
    states: Columns
    """The share of people in each state at those years."""


def _always(design: Any) -> bool:
    return True


def _nothing(design: Any) -> Collection[str]:
    return ()


def _accept(values: Mapping[str, float]) -> None:
    return None


@dataclass(frozen=True)
class Model:
    name: str
    parameters: tuple[Parameter, ...]
    outcomes: tuple[Outcome, ...]
    design: type[Schema] = Schema
    expected: Callable[[Array, Any], Columns] | None = None
    """(sets, design) to outcomes without noise."""
    individual: Callable[[Array, Any, int, Array], Simulated] | None = None
    """(sets, design, people, a seed a set) to the outcomes of that many simulated people."""
    expected_covers: Callable[[Any], bool] = _always
    """Whether the expected engine can run a design. If not, means come from simulation."""
    histories: Callable[[Array, Any, int, int], Histories] | None = None
    """(one set, design, people, seed) to their histories."""
    check: Callable[[Mapping[str, float]], None] = _accept
    """Raises InputError for values that are each in bounds but impossible together."""
    curves: tuple[Curve, ...] = ()
    lacks: Callable[[Any], Collection[str]] = _nothing
    """The outcomes that a design does not have."""
    items: Mapping[str, str] = field(default_factory=dict)
    """What can be given a cost or a utility, with its label: events, and years in a state."""
    ledger: Callable[[Sequence[tuple[Array, Any]], int, Array], Sequence[Columns]] | None = None
    """(each arm's sets and design, people, a seed a set) to its items a person, by set and year."""

    @cached_property
    def parameter(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def outcome(self) -> dict[str, Outcome]:
        return {outcome.name: outcome for outcome in self.outcomes}

    @cached_property
    def dtype(self) -> np.dtype:
        return np.dtype([(name, np.float64) for name in self.parameter], align=True)

    def check_value(self, name: str, value: float) -> None:
        require_known("parameter", name, self.parameter)
        bounds = self.parameter[name]
        if not bounds.low <= value <= bounds.high:
            raise InputError(
                f"{name} cannot be {value:g}. Give a value from {bounds.low:g} to "
                f"{bounds.high:g} ({bounds.unit})."
            )
