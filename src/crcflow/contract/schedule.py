"""Test schedules in words, such as "every 3 months for 2 years, then every 6"."""

import math
import re

from crcflow.messages.errors import InputError

_MONTHS = {"week": 3 / 13, "month": 1.0, "year": 12.0}
_NUMBER = r"\d+(?:\.\d+)?"
_UNIT = "week|month|year"
_EVERY = re.compile(
    rf"every(?: (?P<gap>{_NUMBER}))?(?: (?P<unit>{_UNIT})s?)?"
    rf"(?: (?P<word>for|until) (?P<span>{_NUMBER}) (?P<span_unit>{_UNIT})s?| thereafter)?"
)
_AT = re.compile(rf"at (?P<times>{_NUMBER}(?:(?:,| and|, and) {_NUMBER})*) (?P<unit>{_UNIT})s?")
_SHORTEST_GAP = _MONTHS["week"]
_ROUNDING = 1e-9
_EXAMPLES = (
    "Write, for example, 'every 3 months for 2 years, then every 6', 'every year until 3 years', "
    "'at 12 and 36 months' or 'never'."
)


def visit_months(schedule: str, horizon: float) -> list[float]:
    """Months from surgery to each visit, up to the horizon.

    `for` gives the length of a phase and `until` its end. A gap with no unit takes the last one.
    """
    text = _normalised(schedule)
    if text in ("never", "none"):
        return []
    months: list[float] = []
    start, unit = 0.0, None
    for phase in re.split(r"[,;]? then |; ", text):
        if math.isinf(start):
            raise InputError(f"'{phase}' follows a phase that never ends. {_EXAMPLES}")
        if found := _AT.fullmatch(phase):
            unit = found["unit"]
            times = [float(n) * _MONTHS[unit] for n in re.findall(_NUMBER, found["times"])]
            if times != sorted(set(times)) or times[0] <= start:
                raise InputError(f"the times in '{phase}' must rise, from after month {start:g}.")
            start = times[-1]
        elif (found := _EVERY.fullmatch(phase)) and (found["gap"] or found["unit"]):
            unit = found["unit"] or unit
            if unit is None:
                raise InputError(f"'{phase}' needs a unit: weeks, months or years.")
            times, start = _repeat(found, _MONTHS[unit], start, horizon)
        else:
            raise InputError(f"cannot read the schedule '{phase}'. {_EXAMPLES}")
        months += times
    return [month for month in months if month <= horizon + _ROUNDING]


def _normalised(schedule: str) -> str:
    text = " ".join(schedule.lower().replace(",", ", ").split()).rstrip(".")
    text = re.sub(r"\b(yearly|annually)\b", "every year", text)
    return re.sub(rf"until ({_UNIT}) ({_NUMBER})", r"until \2 \1", text)


def _repeat(
    phase: re.Match[str], unit: float, start: float, horizon: float
) -> tuple[list[float], float]:
    gap = float(phase["gap"] or 1) * unit
    end = math.inf
    if phase["span"]:
        end = float(phase["span"]) * _MONTHS[phase["span_unit"]]
        end += start if phase["word"] == "for" else 0
    if gap < _SHORTEST_GAP:
        raise InputError(f"'{phase.string}' needs a gap of a week or more.")
    if start + gap > end + _ROUNDING:
        raise InputError(f"'{phase.string}' ends before its first visit, at month {start + gap:g}.")
    visits = math.floor((min(end, horizon) - start) / gap + _ROUNDING)
    return [start + gap * visit for visit in range(1, visits + 1)], end
