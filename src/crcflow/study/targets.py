"""Observed outcomes, each either to calibrate to or to validate against."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Literal, get_args

from pydantic import Field

from crcflow.contract.model import PROPORTION, Model
from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError, located, require_known
from crcflow.messages.progress import LOG
from crcflow.numerics.arrays import Z_95
from crcflow.schema import Schema
from crcflow.study.definition import ArmDefinition

Role = Literal["calibration", "validation"]
_UNLIKE = 1.25  # a ratio of widths that neither rounding nor a skewed interval explains


class TargetRow(Schema):
    free_text = ("trial", "source", "why_not_independent")

    trial: str
    arm: str
    outcome: str
    role: Role
    stage: str | None = None
    """In a study that is calibrated in stages: the one that fits it."""
    value: float
    low: float | None = None
    high: float | None = None
    se: float | None = Field(default=None, gt=0)
    """Its standard error, which gives a normal interval where there is no other."""
    source: str
    why_not_independent: str = ""
    """Of a validation target: any reason that it is no independent test."""


@dataclass(frozen=True)
class Target:
    trial: str
    arm: str
    outcome: str
    role: Role
    observed: float
    observed_low: float
    observed_high: float
    people: int
    """The arm's size if this is a count of its people; 0 if it came with its own interval."""


def read_targets(path: Path, model: Model, arms: Mapping[str, ArmDefinition]) -> list[TargetRow]:
    """In the order of the study's arms and the model's outcomes, whatever the file's."""
    rows = read_rows(path, TargetRow)
    found: dict[tuple[str, str, Role], TargetRow] = {}
    for place, row in rows.items():
        with located(place):
            require_known("arm", row.arm, arms)
            require_known("outcome", row.outcome, model.outcome)
            _check_value(row, model, arms[row.arm])
            if (row.arm, row.outcome, row.role) in found:
                raise InputError(f"{row.outcome} of arm {row.arm} is given twice. Keep one row.")
        found[row.arm, row.outcome, row.role] = _with_interval(row, place)
    for place, row in rows.items():
        with located(place):
            _check_trial(row, model, [own for own in rows.values() if own.arm == row.arm])
    return [found[key] for key in product(arms, model.outcome, get_args(Role)) if key in found]


def select_targets(
    rows: Iterable[TargetRow], arms: Mapping[str, ArmDefinition], role: Role
) -> list[Target]:
    """The targets of one role. An arm borrows only validation targets through `observed_as`."""
    chosen = [row for row in rows if row.role == role]
    return [
        _target(row, name, arms[row.arm].people or 0)
        for name, arm in arms.items()
        for row in chosen
        if row.arm == name or (role == "validation" and row.arm == arm.observed_as)
    ]


def wilson_interval(proportion: float, people: int) -> tuple[float, float]:
    """The 95% score interval (Wilson 1927)."""
    shrink = Z_95**2 / people
    half = math.sqrt(shrink * proportion * (1 - proportion) + shrink**2 / 4)
    low, high = ((proportion + shrink / 2 + sign * half) / (1 + shrink) for sign in (-1, 1))
    return max(0.0, min(low, proportion)), min(1.0, max(high, proportion))


def pool_of(model: Model, outcome: str, known: Sequence[str]) -> tuple[str | None, list[str]]:
    """Who could have this outcome: those with the first (None for all) and none of the second."""
    within = next((name for name in _enclosing(model, outcome) if name in known), None)
    return within, [name for name in model.outcome[outcome].outside if name in known]


def _enclosing(model: Model, outcome: str) -> Iterator[str]:
    while within := model.outcome[outcome].within:
        yield within
        outcome = within


def _target(row: TargetRow, arm: str, people: int) -> Target:
    if row.low is not None and row.high is not None:
        return Target(row.trial, arm, row.outcome, row.role, row.value, row.low, row.high, 0)
    low, high = wilson_interval(row.value, people)
    return Target(row.trial, arm, row.outcome, row.role, row.value, low, high, people)


def _check_value(row: TargetRow, model: Model, arm: ArmDefinition) -> None:
    is_proportion = model.outcome[row.outcome].unit == PROPORTION
    for value in (row.value, row.low, row.high):
        if is_proportion and value is not None and not 0 <= value <= 1:
            raise InputError(
                f"{row.outcome} is a proportion, so it cannot be {value:g}. "
                "Write 68 percent as 0.68 or as 68%."
            )
    if arm.observed_as:
        raise InputError(f"arm {row.arm} takes its targets from {arm.observed_as}. Remove this.")
    if row.low is not None and row.high is not None:
        if not (row.low <= row.value <= row.high and row.low < row.high):
            raise InputError("low must be below high, and the value between them.")
    elif (row.low, row.high) != (None, None) or not (is_proportion or row.se):
        raise InputError(
            f"give {row.outcome} both ends of its 95% interval, as low and high, or else its se."
        )
    elif arm.people is None and not row.se:
        raise InputError(f"give arm {row.arm} its number of people, or this row a low and a high.")


def _with_interval(row: TargetRow, place: str) -> TargetRow:
    if row.se is None:
        return row
    half = Z_95 * row.se
    if row.low is None or row.high is None:
        return row.model_copy(update={"low": row.value - half, "high": row.value + half})
    if not 1 / _UNLIKE < (row.high - row.low) / (2 * half) < _UNLIKE:
        LOG.warning(f"{place}: its interval is used, and its standard error implies another.")
    return row


def _check_trial(row: TargetRow, model: Model, of_arm: Sequence[TargetRow]) -> None:
    """An outcome may have both roles only from two sources, such as a model and a trial."""
    twins = [own for own in of_arm if own.outcome == row.outcome]
    if len(twins) > 1 and len({own.trial.casefold() for own in twins}) == 1:
        raise InputError(f"{row.outcome} of arm {row.arm} is given twice. Keep one row.")
    observed = {
        own.outcome: own.value for own in of_arm if own.role == row.role or own.trial == row.trial
    }
    within, outside = pool_of(model, row.outcome, list(observed))
    if within and row.value > observed[within]:
        raise InputError(
            f"{row.outcome} ({row.value:g}) exceeds {within} ({observed[within]:g}), which "
            "counts the same people and more. Correct one of them."
        )
    room = (observed[within] if within else 1) - sum(observed[name] for name in outside)
    if outside and row.value > room + 1e-9:
        raise InputError(
            f"{row.outcome} ({row.value:g}) counts none of the people in {', '.join(outside)}, "
            f"so it cannot exceed {room:g}. Correct one of them."
        )
