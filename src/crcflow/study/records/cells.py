"""One column of records as values, with the reason for each row that has none."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from crcflow.files.numbers import why_no_number
from crcflow.files.sheets import Sheet
from crcflow.files.tables import MISSING
from crcflow.messages.errors import unknown
from crcflow.numerics.arrays import Array

DASHES = "-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}"
UNKNOWN = rf"{MISSING}|<na>|#null!|\?|\.[a-z_]?"  # the last are Stata's and SAS's
BLANK = f"{UNKNOWN}|[{DASHES}]"
_LARGEST = 1e100


class Cells:
    def __init__(self, sheet: Sheet, position: int, elapsed: Array | None = None) -> None:
        """`elapsed` stands for its numbers, if they were counted from a baseline."""
        self.name, self.column = sheet.columns[position], sheet.column(position)
        self.cautions: list[str] = []
        self.sheet, self._position, self._elapsed = sheet, position, elapsed
        self._reasons: list[str | Callable[[str], str]] = []
        self._reason = np.full(len(sheet), -1, np.int8)

    @cached_property
    def blank(self) -> Array:
        return self.column.marked(BLANK)

    @property
    def wrong(self) -> Array:
        return self._reason >= 0

    def refuse(self, rows: Array, why: str | Callable[[str], str]) -> None:
        """A row keeps its first reason. In the text, {} stands for its cell."""
        self._reason[rows & ~self.wrong] = len(self._reasons)
        self._reasons.append(why)

    def why(self, row: int) -> str:
        why, cell = self._reasons[self._reason[row]], self.column[row]
        return why.replace("{}", cell) if isinstance(why, str) else why(cell)

    def numbers(self) -> Array:
        """NaN where it is blank."""
        values = self.sheet.numbers(self._position) if self._elapsed is None else self._elapsed
        self.refuse(np.isnan(values) & ~self.blank, why_no_number)
        self.refuse(np.abs(values) > _LARGEST, "'{}' is too large.")
        if labels := self.column.labels:
            present = self.column.only(~self.wrong & ~self.blank).present
            self.cautions += [
                f"{self.name} is read as numbers, and so is {self.column.shown(code)}. If that "
                "stands for no value, declare it missing in the file."
                for code in present
                if code in labels
            ]
        return values


Parser = Callable[[Cells], Array]


def number(cells: Cells) -> Array:
    cells.refuse(cells.blank, "it is missing.")
    return cells.numbers()


def time_if_any(cells: Cells) -> Array:
    times = cells.numbers()
    cells.refuse(times < 0, "{} is before baseline. Count from the baseline visit.")
    return times


def time(cells: Cells) -> Array:
    cells.refuse(cells.blank, "it is missing.")
    return time_if_any(cells)


def duration(cells: Cells) -> Array:
    times = time(cells)
    cells.refuse(times == 0, "it is 0. Give a time above 0, such as half of its smallest unit.")
    return times


def end_if_any(cells: Cells) -> Array:
    """Infinite where there is none."""
    cells.blank = cells.blank | cells.column.marked(r"\+?inf(inity)?")
    return np.nan_to_num(time_if_any(cells), nan=np.inf, posinf=np.inf)


TIMES = (time, time_if_any, duration, end_if_any)
"""The parsers whose columns may hold dates."""


def one_of(kind: str, meanings: Mapping[str, int]) -> Parser:
    def parse(cells: Cells) -> Array:
        values = cells.column.lookup(meanings)
        cells.refuse(values < 0, lambda cell: unknown(kind, cell.lower(), meanings))
        return values.astype(float)

    return parse
