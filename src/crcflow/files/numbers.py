"""Numbers as people write them. Whether 1.691 is a fraction is settled from the whole file."""

import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crcflow.files.columns import SPREADSHEET_ERROR, Column, matching, offsets_and_bytes
from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import Array

_MINUS, _OTHER = "\N{MINUS SIGN}", {".": ",", ",": "."}
_PLAIN = r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?"
_GAPS = " '\N{RIGHT SINGLE QUOTATION MARK}"
_TELLING = 10  # whole numbers in a column


def _unclear(mark: str) -> str:
    return rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}"


def _grouped(separators: str, decimal: str) -> str:
    """In threes, or in twos and then three as in India."""
    return rf"[+-]?[1-9]\d{{0,2}}([{separators}]\d{{2,3}})*[{separators}]\d{{3}}([{decimal}]\d+)?"


class Notation(NamedTuple):
    """What a file says of its numbers."""

    delimiter: str = ""
    """None for a workbook or a statistics package's file."""
    decimal_marks: Callable[[], set[str]] = set
    """Those that its cells prove. It may have to read them all."""
    ungrouped: Callable[[], bool] = bool
    """Whether it writes a large number with no separator."""


def decimal_marks(cells: pa.Array) -> set[str]:
    """The marks that some cell could only have as its decimal mark, such as the point of 0.5."""
    cells = cells.filter(pc.match_substring_regex(cells, r"^\W?\d*[.,]\d"))
    cells = cells.filter(~matching(cells, _unclear(".,") + " ?%?"))
    return {
        mark
        for mark, other in _OTHER.items()
        if matching(cells, rf"(\W?\d*[{mark}]\d+(e[+-]?\d+)?|{_grouped(other, mark)}) ?%?").any()
    }


def has_ungrouped(cells: pa.Array) -> bool:
    return bool(matching(cells, r"[1-9]\d{4,}").any())


def parse_number(text: str, decimal: str = ".") -> float:
    """Reads 0.68, 0,68, 68% and 1,234,567. A lone 1,234 or 1.234 must have this decimal mark."""
    digits = text.replace(_MINUS, "-").removesuffix("%").strip()
    if re.fullmatch(_unclear(_OTHER[decimal]), digits):
        raise InputError(ambiguity(digits))
    if not re.fullmatch(_PLAIN, digits, re.IGNORECASE):
        for separators, mark in ((",", "."), (".", ","), (_GAPS, ".,")):
            if re.fullmatch(_grouped(separators, mark), digits):
                digits = re.sub(f"[{separators}]", "", digits)
                break
        else:
            raise InputError(why_no_number(text))
    digits = digits.replace(",", ".")
    return float(Decimal(digits) / 100 if text.endswith("%") else digits)


def why_no_number(text: str) -> str:
    if re.fullmatch(SPREADSHEET_ERROR, text, re.IGNORECASE):
        return f"'{text}' is no value. Mend that cell in the spreadsheet, and save it again."
    return f"'{text}' is not a number. Write it as, for example, 0.68."


def ambiguity(text: str) -> str:
    return (
        f"'{text}' is ambiguous, as nothing shows whether its mark is for thousands or decimals. "
        f"Write {re.sub('[.,]', '', text)} or {text}0."
    )


def read_numbers(column: Column, notation: Notation, counts: bool) -> tuple[Array, Array]:
    """By row: the number, or NaN; and whether it is ambiguous. `counts` are usually whole."""
    cells = _Shapes.of(column.distinct)
    values, ambiguous = cells.values, np.zeros(len(cells.values), bool)
    for mark in "" if column.stored else ".,":
        if (unclear := cells.unclear & (cells.marks == ord(mark))).any():
            decimal = _is_decimal(mark, cells, values[unclear], notation, counts)
            ambiguous[unclear] = decimal is None
            if decimal is False:
                values[unclear] = np.round(1000 * values[unclear])
    return values[column.codes], ambiguous[column.codes]


class _Shapes(NamedTuple):
    """By cell, with a lone mark taken as decimal."""

    values: Array
    marks: Array
    """The byte of its mark, if it has only that and digits; or 0 if it has only digits; or 1."""
    unclear: Array
    others: pa.Array
    """The cells that have more than digits and one mark."""

    @classmethod
    def of(cls, texts: pa.Array) -> Self:
        """Most cells are digits with at most one mark, and are told by their bytes."""
        if (offsets_and_bytes(texts)[1] > ord("~")).any():
            texts = pc.replace_substring(texts, _MINUS, "-")
        offsets, text = offsets_and_bytes(texts)
        starts, ends = offsets[:-1], offsets[1:]
        odd = np.flatnonzero((text < ord("0")) | (text > ord("9")))
        cell = np.searchsorted(ends, odd, "right")
        signs = (text[odd] == ord("-")) & (odd == starts[cell])
        starts = starts + np.bincount(cell[signs], minlength=len(starts))
        odd, cell = odd[~signs], cell[~signs]
        marks, place = np.zeros(len(starts), np.uint8), ends.copy()
        marks[cell], place[cell] = text[odd], odd
        simple = np.bincount(cell, minlength=len(starts)) <= np.isin(marks, list(b".,"))
        simple &= ends - starts > (marks > 0)
        front = np.append(text, 0)[starts]
        unclear = simple & (ends - place == 4) & (place - starts <= 3) & (front > ord("0"))
        pointed = np.where(text == ord(","), np.uint8(ord(".")), text)
        numbers = pa.StringArray.from_buffers(len(texts), *map(pa.py_buffer, (offsets, pointed)))
        values, others = np.full(len(texts), np.nan), texts.filter(~simple)
        values[simple] = numbers.filter(simple).cast(pa.float64())
        values[~simple] = _one_by_one(others)
        return cls(values, np.where(simple, marks, 1), unclear, others)


def _one_by_one(texts: pa.Array) -> Array:
    values = np.full(len(texts), np.nan)
    places = np.flatnonzero(matching(texts, rf"\W?[\p{{Nd}}.,{_GAPS}e+-]+%?"))
    for place, text in zip(places, texts.take(places).to_pylist(), strict=True):
        with suppress(InputError):
            values[place] = parse_number(text, "," if "," in text else ".")
    return values


def _is_decimal(
    mark: str, cells: _Shapes, fractions: Array, notation: Notation, counts: bool
) -> bool | None:
    """For a column's cells such as 1.691. None if nothing tells."""
    usual = mark == ("," if notation.delimiter == ";" else ".")
    native = usual and notation.delimiter in ("", ",", " ")  # no locale has these with 1,5
    found_marks = {mark for mark in _OTHER if (~cells.unclear & (cells.marks == ord(mark))).any()}
    if found_marks := found_marks | decimal_marks(cells.others):
        return mark in found_marks if len(found_marks) == 1 else usual or None
    whole = np.abs(cells.values[(cells.marks == 0) & (cells.values != 0)])
    if counts:
        if mark in notation.decimal_marks() or (native and notation.ungrouped()):
            return None if len(whole) else True
        return False
    # As fractions, only the smallest values would have decimals; or 1.070 would stand beside 5.
    telling = len(whole) >= _TELLING and whole.max() < 1000
    smallest = telling and np.abs(fractions).max() < np.median(whole)
    if native and not (smallest and len(fractions) >= _TELLING // 2):
        return True
    if native and notation.decimal_marks() != {","}:
        return None
    if smallest or (telling and not (np.round(1000 * fractions) % 10).all()):
        return False
    if found := notation.decimal_marks():
        return mark in found if len(found) == 1 else usual or None
    return (usual and (not (whole >= 100).any() or whole.max() >= 1000)) or None
