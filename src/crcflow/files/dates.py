"""Dates as people write them. One file has one order of day and month."""

import re
from collections.abc import Iterable
from datetime import date

from crcflow.messages.errors import InputError

_MONTHS = "january february march april may june july august september october november december"
_TIME = r"(?:[t :]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}")
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}")
_DAY_FIRST = re.compile(rf"(\d\d?)[- ]?([a-z]{{3,9}})\.?[- ]?(\d{{4}}|\d\d){_TIME}")
_MONTH_FIRST = re.compile(r"([a-z]{3,9})\.? (\d\d?),? (\d{4})")
_REMEDY = "Write dates as 2015-03-31."


def is_date(cell: str) -> bool:
    forms = (_YEAR_FIRST, _PACKED, _YEAR_LAST, _DAY_FIRST, _MONTH_FIRST)
    return any(form.fullmatch(cell.lower()) for form in forms)


def day_comes_first(cells: Iterable[str]) -> bool:
    """Judged from the dates, such as 31/03/2015, that can be read in only one way."""
    found = [match for cell in cells if (match := _YEAR_LAST.fullmatch(cell.lower()))]
    days, months = ([match[0] for match in found if int(match[n]) > 12] for n in (1, 2))
    if days and months:
        raise InputError(f"{days[0]} has the day first, and {months[0]} the month. {_REMEDY}")
    if not (days or months) and (unclear := [match[0] for match in found if match[1] != match[2]]):
        raise InputError(
            f"no date shows whether {unclear[0]} has the day or the month first. {_REMEDY}"
        )
    return not months


def read_date(cell: str, day_first: bool) -> date:
    text = cell.lower()
    if found := _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text):
        year, month, day = found.groups()
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = found.group(*((1, 2, 3) if day_first else (2, 1, 3)))
    elif found := _DAY_FIRST.fullmatch(text):
        day, month, year = found.groups()
    elif found := _MONTH_FIRST.fullmatch(text):
        month, day, year = found.groups()
    else:
        raise InputError(f"'{cell}' is not a date, as the rest of its column are. {_REMEDY}")
    if len(year) < 4:
        raise InputError(f"'{cell}' does not give the century. {_REMEDY}")
    named = [n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)]
    try:
        return date(int(year), named[0] if named else int(month), int(day))
    except ValueError:
        raise InputError(f"there is no such date as '{cell}'. {_REMEDY}") from None
