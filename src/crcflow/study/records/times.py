"""Columns of times. Dates, and numbers that have a baseline, become times from that baseline."""

from collections.abc import Sequence

import numpy as np

from crcflow.files.dates import day_comes_first, is_date, read_date
from crcflow.files.numbers import read_numbers, why_no_number
from crcflow.files.sheets import Sheet
from crcflow.messages.errors import InputError, located
from crcflow.numerics.arrays import Array
from crcflow.study.options import DAYS, Reading
from crcflow.study.records.audit import Audit
from crcflow.study.records.cells import Cells

FIRST_VISIT = "first"
_SAMPLED = 100  # cells of a column, to tell dates from numbers
_DAY_NUMBERS = 10_000  # 1987 for Stata and SAS, and before any record for Excel


def time_cells(
    audit: Audit,
    places: Sequence[int],
    reading: Reading,
    visits: bool = False,
    default: str = "baseline",
) -> list[Cells]:
    """`default` stands for the baseline of dates where the sheet has no column of that name."""
    sheet = audit.sheet
    times = [Cells(sheet, place) for place in places]
    dated = _are_dates(times)
    if not (dated or reading.baseline or _have_day_numbers(sheet, places)):
        return times
    name = reading.baseline or ("baseline" if "baseline" in sheet.columns else default)
    first = name == FIRST_VISIT and visits
    if not times:
        raise InputError(f"{sheet.place}: it has no times to count from a baseline. Name none.")
    if not first and not reading.baseline and name not in sheet.columns:
        other = ", or give --baseline first if each person's first visit is it" * visits
        raise InputError(
            f"{sheet.place}: its times are dates, so it needs each person's date of baseline. Add "
            f"a column 'baseline', or name one with --baseline (in a study, baseline){other}."
        )
    starts = [] if first else [sheet.position(name)]
    if set(starts) & set(places) and len(places) == 1:
        raise InputError(f"{sheet.place}: {name} cannot be both the time and its baseline.")
    columns = [*times, *(Cells(sheet, place) for place in starts)]
    if dated:
        moments = _days(columns)
    else:
        moments = [sheet.numbers(place) for place in (*places, *starts)]
        if starts:
            _require_numbers(columns[-1], moments[-1])
    origins = _origins(audit, moments if first else moments[-1:], None if first else name)
    unit, counted = DAYS[reading.unit_of_dates] if dated else 1, []
    if not dated and _are_day_numbers(origins):
        unit = DAYS[reading.unit_of_day_numbers]
    for place, moment in zip(places, moments, strict=False):
        if (stranded := np.isnan(origins) & ~np.isnan(moment)).any():
            row = int(stranded.argmax())
            raise InputError(f"{sheet.at(row)}: {name} is missing, so its times have no start.")
        counted.append(Cells(sheet, place, (moment - origins) / unit))
    return counted


def caution_of_day_numbers(audit: Audit, times: Array) -> None:
    if _are_day_numbers(times):
        audit.cautions.append(
            f"Every time is {times.min():,.0f} or more, as the day numbers of Excel, SAS and Stata "
            "are. If they are dates, name each person's start with --baseline."
        )


def _are_day_numbers(values: Array) -> bool:
    values = values[~np.isnan(values)]
    return bool(len(values) and values.min() > _DAY_NUMBERS and not (values % 1).any())


def _have_day_numbers(sheet: Sheet, places: Sequence[int]) -> bool:
    """In the times and in a column `baseline`, which then need not be named, as for dates."""
    if "baseline" not in sheet.columns or not places or sheet.position("baseline") in places:
        return False
    columns = map(sheet.column, (sheet.position("baseline"), *places))
    return all(
        _are_day_numbers(read_numbers(column, sheet.notation, False)[0]) for column in columns
    )


def _are_dates(columns: Sequence[Cells]) -> bool:
    some = [
        text
        for cells in columns
        for text in cells.column.distinct.take(
            cells.column.codes[~cells.blank][:_SAMPLED]
        ).to_pylist()
    ]
    return 2 * sum(map(is_date, some)) > len(some)


def _require_numbers(baseline: Cells, values: Array) -> None:
    if (wrong := np.isnan(values) & ~baseline.blank).any():
        cell = baseline.column[row := int(wrong.argmax())]
        cause = why_no_number(cell)
        if is_date(cell):
            cause = f"{cell} is a date, and the times are not. If they count from it, name none."
        raise InputError(f"{baseline.sheet.at(row)}: {baseline.name}: {cause}")


def _days(columns: Sequence[Cells]) -> list[Array]:
    """By column and row: the date as a number of days, or NaN."""
    sheet = columns[0].sheet
    given = [cells.column.only(~cells.blank & ~cells.column.marked("inf")) for cells in columns]
    with located(sheet.place):
        day_first = day_comes_first({text for column in given for text in column.present})
    found = []
    for cells, column in zip(columns, given, strict=True):
        days = np.full(len(column.distinct), np.nan)
        for code in np.flatnonzero(column.counts).tolist():
            try:
                days[code] = read_date(column.texts[code], day_first).toordinal()
            except InputError as error:
                row = int((cells.column.codes == code).argmax())
                raise InputError(f"{sheet.at(row)}: {error}") from None
        found.append(days[cells.column.codes])
    return found


def _origins(audit: Audit, moments: Sequence[Array], name: str | None) -> Array:
    """By row: the person's earliest moment. A column with this name may give only one."""
    origins = np.full(len(audit.lost), np.nan)
    for moment in moments:
        np.fmin.at(origins, audit.person, moment)
    if name and (other := moments[0] > origins[audit.person]).any():
        raise InputError(
            f"{audit.sheet.at(int(other.argmax()))}: {name} differs from this person's other rows. "
            "Give one."
        )
    return origins[audit.person]
