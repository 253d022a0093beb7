"""Small tables as rows of a schema, which says what a row holds. Columns are found by name."""

import math
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import TypeVar, get_args

import numpy as np

from crcflow.files.columns import SPREADSHEET_ERROR
from crcflow.files.headers import Form
from crcflow.files.numbers import why_no_number
from crcflow.files.sheets import Sheet, column_name, needing, read_sheet
from crcflow.messages.errors import InputError, located, require_known
from crcflow.messages.progress import LOG
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema

Row = TypeVar("Row", bound=Schema)

MISSING = r"|na|n/a|#n/a|nan|null"
_OTHER_NAMES = {
    "low": ("low", "lower", "lb", "lcl", "lci"),
    "high": ("high", "upper", "ub", "ucl", "uci"),
    "se": ("se", "stderr", "stderror", "standarderror", "sd"),
}
_OF_AN_INTERVAL = re.compile(r"95|(?<![a-z])(ci|cri|conf|bound|limit)(?![a-z])|[\W_]")


def read_rows(
    path: Path,
    schema: type[Row],
    names: Mapping[str, str] = {},
    where: Mapping[str, Sequence[object]] = {},
    sheet_name: str | None = None,
) -> dict[str, Row]:
    """The rows by their place, such as "targets.csv, row 3", for use in later messages.

    `names` gives the file's own name for a column. `where` gives the values of the rows to keep.
    """
    with located(f"{path}: columns"):
        for name in names:
            require_known("column", name, schema.model_fields)
    required = {name: name for name, field in schema.model_fields.items() if field.is_required()}
    form = Form(needing([*(required | dict(names)).values(), *where]))
    sheet = read_sheet(path, form, sheet_name).where(where)
    places = _places(sheet, schema, names)
    _warn_of_slips(sheet, schema, places)
    annotations = {name: schema.model_fields[name].annotation for name in places}
    kinds = {name: {kind, *get_args(kind)} for name, kind in annotations.items()}
    lenient = {name for name in places if {float, str} <= kinds[name]}  # these may keep their text
    numeric = {
        n: _numbers(sheet, places[n], n in lenient) for n in places if {float, int} & kinds[n]
    }
    rows = {}
    for row in range(len(sheet)):
        with located(sheet.at(row)):
            values: dict[str, object] = {}
            for name, place in places.items():
                cell = sheet.column(place)[row]
                if name in lenient and math.isnan(numeric[name][row]):
                    values[name] = None if re.fullmatch(MISSING, cell.lower()) else cell
                    continue
                with located(name):
                    value = _value(cell, numeric[name][row] if name in numeric else None)
                if value is not None:
                    plain = isinstance(value, str) and name not in schema.free_text
                    values[name] = cell.lower() if plain else value
            rows[sheet.at(row)] = schema.parse(values)
    return rows


def numbers_or_gaps(sheet: Sheet, place: int) -> tuple[Array, Array]:
    """Of a model's results: NaN where it gave no number, and which cells cannot be read."""
    values, column = sheet.numbers(place).copy(), sheet.column(place)
    unreadable = ~np.isfinite(values)
    values[unreadable] = np.nan
    for row in np.flatnonzero(unreadable).tolist():
        unreadable[row] = not re.fullmatch(
            rf"{MISSING}|[+-]?(nan|inf|infinity)", column[row].lower()
        )
    return values, unreadable


def _places(sheet: Sheet, schema: type[Schema], names: Mapping[str, str]) -> dict[str, int]:
    """By field: the column that the user named, or else one with its name or another for it."""
    places, taken = {}, set(map(column_name, names.values()))
    for field in schema.model_fields:
        found = [field] * (field in sheet.columns) + [
            column
            for other in _OTHER_NAMES.get(field, ())
            for column in sheet.columns
            if _OF_AN_INTERVAL.sub("", column) == other
        ]
        found = [column for column in found if column not in taken]
        if field in names or found:
            places[field] = sheet.position(names[field] if field in names else found[0])
    return places


def _numbers(sheet: Sheet, place: int, lenient: bool) -> list[float]:
    try:
        return sheet.numbers(place).tolist()
    except InputError:
        if not lenient:
            raise
    cells = (sheet.column(place)[row] for row in range(len(sheet)))
    return [float(cell) if cell.isdecimal() else math.nan for cell in cells]


def _value(cell: str, number: float | None) -> float | str | None:
    """None if it is missing. `number` is what the cell reads as, if it should be one."""
    if number is None:
        if not re.fullmatch(SPREADSHEET_ERROR, cell, re.IGNORECASE):
            return cell or None
    elif re.fullmatch(MISSING, cell.lower()):
        return None
    elif not math.isnan(number):
        return number
    raise InputError(why_no_number(cell))


def _warn_of_slips(sheet: Sheet, schema: type[Schema], places: Mapping[str, int]) -> None:
    """A column of the user's own is ignored, but one that is a letter from ours may be a slip."""
    absent = [name for name in schema.model_fields if name not in places]
    for position, column in enumerate(sheet.columns):
        alike = get_close_matches(column, absent, n=1, cutoff=0.75)
        meant = [n for n in alike if abs(len(n) - len(column)) < 2 and n[0] == column[0]]
        meant += [name for name in absent if column in schema.mistaken.get(name, ())]
        if meant and position not in places.values():
            LOG.warning(f"{sheet.place}: the column '{column}' is ignored. Is it '{meant[0]}'?")
