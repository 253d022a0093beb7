"""Users' tables as named columns of text, however they were saved."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from crcflow.basics.arrays import Array
from crcflow.basics.errors import InputError, located, require_known, unknown
from crcflow.basics.wording import listed
from crcflow.files import grids, workbooks
from crcflow.files.columns import SPREADSHEET_ERROR, Column
from crcflow.files.datasets import Dataset, open_dataset
from crcflow.files.grids import Grid, Record
from crcflow.files.numbers import Notation, ambiguity, decimal_marks, has_ungrouped, read_numbers
from crcflow.files.text_files import LARGEST_TABLE, decoded, read_bytes, require_shape, unpacked

_TITLE_ROWS = 1000  # the most above a header
_NO_COMMENT = rf"{SPREADSHEET_ERROR}|#null!|#n/a"
Lacking = Callable[[Sequence[str]], list[str]]
"""Given a header's cells: the columns that it would still need."""


def column_name(text: str) -> str:
    return "_".join(text.lower().split())


def needing(names: Iterable[str]) -> Lacking:
    wanted = list(map(column_name, names))
    return lambda cells: [name for name in wanted if name not in map(column_name, cells)]


@dataclass(frozen=True, eq=False)
class Sheet:
    place: str
    headings: Sequence[str]
    """As they are written."""
    rows: Array
    """Their numbers in the file."""
    column: Callable[[int], Column]
    """By position. A column is read only when it is used."""
    size: int
    """How many rows the file has, whichever are chosen."""
    notation: Notation = field(default_factory=Notation)
    title: str = ""
    """What stands above the header."""
    notes: int = 0
    """How many rows did not fit the header, and were passed over."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Column:
        return self.column(self.position(name))

    @cached_property
    def columns(self) -> list[str]:
        return list(map(column_name, self.headings))

    def position(self, name: str) -> int:
        """Letter case decides only between columns that differ in nothing else, as lx and Lx do."""
        with located(self.place):
            require_known("column", column_name(name), list(filter(None, self.columns)))
            found = [n for n, own in enumerate(self.columns) if own == column_name(name)]
            exact = [n for n in found if self.headings[n] == name]
            if len(found) > 1 and len(exact) != 1:
                raise InputError(f"two columns are named '{name}'. Keep one.")
        return (exact or found)[0]

    def only(self, rows: Array) -> Self:
        column = cache(lambda position: self.column(position).only(rows))
        return replace(self, rows=self.rows[rows], column=column)

    def where(self, wanted: Mapping[str, Sequence[object]]) -> Self:
        """With only the rows that have one of these values in each of these columns."""
        sheet = self
        for name, values in wanted.items():
            column, words = sheet[name], list(map(workbooks.as_cell, values))
            for word in words or [""]:
                if not column.among([word]).any():
                    found = unknown(name, word, column.labelled().present)
                    raise InputError(f"{self.place}: where: {found}")
            sheet = sheet.only(column.among(words))
        return sheet

    def numbers(self, position: int, counts: bool = False) -> Array:
        """By row, with NaN for what is no number. Raises InputError for one that is ambiguous."""
        column = self.column(position)
        values, ambiguous = read_numbers(column, self.notation, counts)
        if ambiguous.any():
            row, name = int(ambiguous.argmax()), self.columns[position]
            raise InputError(f"{self.at(row)}: {name}: {ambiguity(column[row])}")
        return values

    def at(self, row: int) -> str:
        return f"{self.place}, row {self.rows[row]}"


class Form(NamedTuple):
    """What a kind of table may look like."""

    lacking: Lacking
    long_comments: bool = True
    """Whether a row that starts with # is a comment even if it has more cells."""
    notes: bool = False
    """Whether a row that does not fit the header is passed over, where it would be refused."""
    joined: Callable[[list[str], list[str]], list[str]] | None = None
    """The header that two rows make, for when the second alone lacks a column."""
    headless: Sequence[str] = ()
    """The columns of a file that has only this many numbers in a row, and no header."""
    hint: str = ""
    """For a file that lacks a column."""


class _Header(NamedTuple):
    cells: list[str]
    end: int
    """The number of its last line."""
    title: str = ""


def read_sheet(path: Path, form: Form, sheet: str | None = None) -> Sheet:
    """The header is the first row that lacks no column, under any delimiter or in any sheet."""
    with located(path):
        packed = read_bytes(path, LARGEST_TABLE)
        data = unpacked(packed, LARGEST_TABLE)
        if sheet is not None and not data.startswith(workbooks.STARTS):
            raise InputError("it is no workbook, so it has no sheets. Remove `sheet`.")
        dataset = open_dataset(data)
    if dataset:
        return sheet_of(dataset, str(path), form)
    with located(path):
        if data.startswith(workbooks.STARTS):
            (header, grid), delimiter = _in_workbook(workbooks.worksheets(data, sheet), form), ""
        else:
            if data is not packed:
                require_shape(max(data.count(b"\n"), data.count(b"\r")) - 1, 1)
            header, grid, delimiter = _in_text(grids.lines_of(decoded(data, path)), form)
    return _under(header, grid, str(path), delimiter, form)


def sheet_of(dataset: Dataset, place: str, form: Form) -> Sheet:
    with located(place):
        if missing := form.lacking(dataset.names):
            raise _no_header(missing, form)
        if not dataset.rows:
            raise InputError("it has no rows.")
    column = cache(located(place)(dataset.column))
    return Sheet(place, dataset.names, np.arange(1, dataset.rows + 1), column, dataset.rows)


def _in_workbook(sheets: Mapping[str, list[Record]], form: Form) -> tuple[_Header, Grid]:
    readings = {name: ((own, own[0]) for own in rows) for name, rows in sheets.items()}
    found = dict(_headers(readings, form))
    bodies = {
        name: [own for own in sheets[name] if own[0] > header.end] for name, header in found.items()
    }
    first, *others = found
    tables = {name: [found[name].cells, *(cells for _, cells in bodies[name])] for name in found}
    if any(tables[name] != tables[first] for name in others):
        raise InputError(
            f"the sheets {listed(found)} {'all' if others[1:] else 'both'} have these columns. "
            + ("Name one with `sheet`." if form.notes else "Hide or remove all but one.")
        )
    return found[first], Grid.of(bodies[first])


def _in_text(lines: pa.Array, form: Form) -> tuple[_Header, Grid, str]:
    for delimiter in grids.DELIMITERS if form.headless else "":
        if row := _first_of_numbers(grids.records(lines, delimiter), len(form.headless)):
            header = _Header(list(form.headless), row - 1)
            return header, grids.split(lines, delimiter, header.end), delimiter
    readings = {own: grids.records(lines, own) for own in grids.DELIMITERS}
    readings[" "] = _titles_whole(readings[" "])
    delimiter, header = next(_headers(readings, form))
    grid = grids.split(lines, delimiter, header.end)
    if _has_row_names(grid, header, lines, delimiter):
        header = header._replace(cells=["", *header.cells])
    return header, grid, delimiter


def _first_of_numbers(records: Iterable[tuple[Record, int]], width: int) -> int | None:
    """The first row with this many cells or more, if it is just this many numbers."""
    for (row, cells), _ in islice(records, _TITLE_ROWS):
        if len(filled := list(filter(None, cells))) >= width:
            numbers = all(re.fullmatch(r"\d[\d.,e+ ]*", cell, re.IGNORECASE) for cell in filled)
            return row if numbers and filled == cells[:width] else None
    return None


def _titles_whole(records: Iterable[tuple[Record, int]]) -> Iterator[tuple[Record, int]]:
    """Spaces part a title's words too. A header's cells are as many as the next row's data."""
    filled = (own for own in records if any(own[0][1]))
    for ((row, cells), end), ((_, below), _) in pairwise(filled):
        fits = len(below) - len(cells) in (0, 1) and _has_digits(below)
        yield (row, cells if fits else [" ".join(cells)]), end


def _has_digits(cells: Sequence[str]) -> bool:
    return any(map(str.isdigit, "".join(cells)))


def _headers(
    readings: Mapping[str, Iterable[tuple[Record, int]]], form: Form
) -> Iterator[tuple[str, _Header]]:
    """By each reading that has one. Raises InputError if none has."""
    found, fewest_missing = False, form.lacking([])
    for name, records in readings.items():
        above: list[list[str]] = []
        filled = ((cells, end) for (_, cells), end in records if any(cells))
        for cells, end in islice(filled, _TITLE_ROWS):
            header, missing = cells, form.lacking(cells)
            if missing and form.joined and above:
                header = form.joined(above[-1], cells)
                missing = min(missing, form.lacking(header), key=len)
            if not missing and not cells[0].startswith("#"):
                found, (below, last) = True, next(filled, ([], 0))
                both = form.joined(header, below) if form.joined and not _has_digits(below) else []
                if not form.lacking(both):  # the header has a second row
                    header, end = both, last
                yield name, _Header(header, end, " ".join(" ".join(row) for row in above))
                break
            fewest_missing = min(fewest_missing, missing or fewest_missing, key=len)
            above.append(cells)
    if not found:
        raise _no_header(fewest_missing, form)


def _no_header(missing: Sequence[str], form: Form) -> InputError:
    return InputError(
        f"no column is named {' or '.join(map(repr, missing))}. "
        f"The header needs: {', '.join(form.lacking([]))}. {form.hint}".strip()
    )


def _has_row_names(grid: Grid, header: _Header, lines: pa.Array, delimiter: str) -> bool:
    """R's write.table starts each row with a name, and the header has no cell for it.

    With commas the name must be quoted, or a decimal comma in each row would look the same.
    """
    width = len(header.cells)
    if grid.widths.max(initial=0) != width + 1:
        return False
    grid = _without_blanks(grid, False, None)
    if not ((grid.widths == width + 1).all() and grid.filled(width).any()):
        return False
    quoted = lines[int(grid.rows[0]) - 1].as_py().startswith('"')
    return (quoted or delimiter != ",") and not grid.column(0).has_repeats()


def _without_blanks(grid: Grid, long_comments: bool, spaced: int | None) -> Grid:
    """Nor comments. Where spaces part the cells, `spaced` is how many a row should have."""
    if not (len(grid.cells) and len(doubted := np.flatnonzero(grid.may_lack_a_start()))):
        return grid
    some, kept = grid.only(doubted), np.ones(len(grid.rows), bool)
    filled, firsts = some.filled(), some.column(0)
    alone = firsts.marked("#+") | (filled != spaced) if spaced else filled == 1
    comment = firsts.marked("#.*") & ~firsts.marked(_NO_COMMENT) & (long_comments | alone)
    kept[doubted] = (filled > 0) & ~comment
    return grid.only(kept)


def _under(header: _Header, grid: Grid, place: str, delimiter: str, form: Form) -> Sheet:
    width = len(header.cells)
    grid = _without_blanks(grid, form.long_comments, width if delimiter == " " else None)
    misfit = grid.widths > width
    misfit[misfit] = grid.only(misfit).filled(width) > 0
    misfit |= (grid.widths < width) & (delimiter == " ")  # nothing shows which cell is missing
    if misfit.any() and not form.notes:
        row = int(misfit.argmax())
        cause = "fewer cells than the header. Write NA for an empty one"
        if grid.widths[row] > width:
            cause = "more cells than the header"
            cause += f". Quote any cell that holds '{delimiter}'" * bool(delimiter)
        raise InputError(f"{place}, row {grid.rows[row]}: it has {cause}.")
    body = grid.only(~misfit)
    if not len(body.rows):
        raise InputError(f"{place}: there are no rows under the header.")
    notation = Notation(
        delimiter,
        cache(lambda: decimal_marks(body.span())),
        cache(lambda: has_ungrouped(body.span())),
    )
    column, size, notes = cache(body.column), len(grid.rows), int(misfit.sum())
    return Sheet(place, header.cells, body.rows, column, size, notation, header.title, notes)
