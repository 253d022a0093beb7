"""What a model gives: outcomes, alone or over time, and their comparisons with a control."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crcflow.messages.wording import in_sentence

PROPORTION, GAP = "proportion", "difference in proportions"
IN_PERCENT = (PROPORTION, GAP)  # units that are shown times 100
RATIO, DIFFERENCE = "ratio", "difference"
_MOST_LISTED = 5  # points of one outcome, in the report's table of arms


@dataclass(frozen=True)
class Outcome:
    """`within` and `outside` name earlier outcomes, and stop a likelihood counting people twice."""

    name: str
    label: str
    unit: str = PROPORTION
    within: str | None = None
    """An outcome that counts everyone whom this one counts. Its own name means its last point."""
    outside: tuple[str, ...] = ()
    """Outcomes that count none of them, and none of each other's."""
    listed: bool = True
    """False for one that only a curve shows."""
    no_effect: float | None = None
    """For a comparison with a control: its value if the arms do not differ, such as 0 or 1."""
    at: Sequence[float] = ()
    """The times or ages of an outcome that has several."""
    axis: str = ""
    """What those are, such as "Years" or "Age"."""


@dataclass(frozen=True)
class Curve:
    """Outcomes that are one measure at several times or ages."""

    name: str
    label: str
    axis: str
    times: Mapping[str, float]
    """By outcome."""
    start: float | None = None
    """Its value at time 0, if that is known and is no outcome."""


def point_name(outcome: str, at: float) -> str:
    return f"{outcome}_{np.format_float_positional(float(at), trim='-')}"


def curve_of(outcome: Outcome) -> Curve:
    times = {point_name(outcome.name, at): float(at) for at in outcome.at}
    return Curve(outcome.name, outcome.label, outcome.axis or "Time", times)


def points_of(outcome: Outcome, curves: Mapping[str, Curve]) -> list[Outcome]:
    """An outcome for each of its points. One that refers to a curve refers to the same point."""
    if not len(outcome.at):
        return [outcome]
    points: list[Outcome] = []
    for name, at in curves[outcome.name].times.items():
        same_point = {other: point_name(other, at) for other in curves}
        same_point[outcome.name] = points[-1].name if points else ""
        points.append(
            replace(
                outcome,
                name=name,
                label=f"{outcome.label} at {_point_label(at, outcome.axis)}",
                within=same_point.get(outcome.within or "", outcome.within) or None,
                outside=tuple(same_point.get(other, other) for other in outcome.outside),
                listed=outcome.listed and len(outcome.at) <= _MOST_LISTED,
                at=(),
            )
        )
    return points


def comparisons_of(outcome: Outcome) -> list[Outcome]:
    """What an arm with a control gains."""
    name, label, listed = outcome.name, outcome.label, outcome.listed
    unit = GAP if outcome.unit == PROPORTION else outcome.unit
    return [
        Outcome(f"{name}_{RATIO}", f"{label}: ratio to control", RATIO, listed=listed, no_effect=1),
        Outcome(f"{name}_{DIFFERENCE}", f"{label}: less control", unit, listed=listed, no_effect=0),
    ]


def _point_label(at: float, axis: str) -> str:
    """Such as "5 years from surgery" or "age 50"."""
    words = in_sentence(re.sub(r"\s*\(.*\)", "", axis)) if axis else ""
    if re.match(r"(day|week|month|year|cycle)s\b", words):
        return f"{at:g} {words.replace('s', '', at == 1)}"
    return f"{words} {at:g}".strip()
