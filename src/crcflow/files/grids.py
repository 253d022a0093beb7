"""Rows of cells before any is taken as the header, and how lines of text are split into them."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crcflow.basics.arrays import Array
from crcflow.basics.errors import InputError
from crcflow.files.columns import Column, matching

DELIMITERS = ",;\t| "
Record = tuple[int, list[str]]
"""A row's number and its cells."""
_EUROSTAT = re.compile(r"\A(\w+(?:,\w+)+)\\\w+ *(?=\t)")


class Grid(NamedTuple):
    """Rows may differ in length."""

    rows: Array
    """Their numbers in the file."""
    starts: Array
    """Of each in `cells`."""
    widths: Array
    cells: pa.Array

    @classmethod
    def of(cls, records: Sequence[Record]) -> Self:
        widths = np.array([len(cells) for _, cells in records], np.int64)
        cells = pa.array(chain.from_iterable(cells for _, cells in records), pa.string())
        rows = np.array([row for row, _ in records], np.int64)
        return cls(rows, widths.cumsum() - widths, widths, cells)

    def only(self, rows: Array) -> Self:
        return type(self)(self.rows[rows], self.starts[rows], self.widths[rows], self.cells)

    def column(self, position: int) -> Column:
        places = pa.array(self.starts + position, mask=self.widths <= position)
        return Column.of(self.cells.take(places))

    def filled(self, first: int = 0) -> Array:
        """By row: how many cells from this position on are not empty."""
        before = np.append(0, np.cumsum(pc.binary_length(self.cells).to_numpy() > 0))
        ends = self.starts + self.widths
        return before[ends] - before[np.minimum(self.starts + first, ends)]

    def span(self) -> pa.Array:
        """The cells of its rows."""
        shifts = self.starts - (self.widths.cumsum() - self.widths)
        return self.cells.take(np.arange(self.widths.sum()) + shifts.repeat(self.widths))


def lines_of(text: str) -> pa.Array:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if _EUROSTAT.match(text):  # commas part its dimensions, and a letter may flag a value
        text = re.sub(r"(?<=[\d:]) [a-z]{1,3}\b", "", _EUROSTAT.sub(r"\1", text))
        text = text.replace(",", "\t")
    return pc.split_pattern(pa.array([text]), "\n").flatten()


def records(lines: pa.Array, delimiter: str, first: int = 0) -> Iterator[tuple[Record, int]]:
    """One at a time from this line on, each with the number of its last line."""
    tabs = " " if delimiter == " " else "\t"
    texts = (lines[n].as_py().replace("\t", tabs) + "\n" for n in range(first, len(lines)))
    reader, start = csv.reader(texts, delimiter=delimiter, skipinitialspace=True), first
    try:
        for record in reader:
            cells = [" ".join(cell.split()) for cell in record]
            if delimiter == " " and cells[-1:] == [""]:  # after a space at the line's end
                cells.pop()
            yield (start + 1, cells), (start := first + reader.line_num)
    except csv.Error as error:
        raise _misquoted(start + 1, error) from None


def split(lines: pa.Array, delimiter: str, first: int) -> Grid:
    """The rows from this line on. Those with stray quotes or line breaks are split one by one."""
    if delimiter == " ":
        lines = pc.replace_substring(lines, "\t", " ")
    quoted = np.flatnonzero(pc.match_substring(lines, '"').to_numpy(zero_copy_only=False))
    quoted = quoted[quoted >= first]
    cell = rf'( *"([^"]|"")*" *|[^"{delimiter}]*)'
    regular = matching(lines.take(quoted), rf"{cell}([{delimiter}]{cell})*")
    simple, others = np.arange(len(lines)) >= first, []
    for line in quoted[~regular].tolist():
        if simple[line]:
            record, end = next(records(lines, delimiter, line))
            if end > line + 1:
                _require_closed(lines[line:end].to_pylist(), delimiter, line + 1)
            simple[line:end] = False
            others.append(record)
    grid = _split_at_once(lines.filter(simple), delimiter, bool(len(quoted)))
    grid = grid._replace(rows=np.flatnonzero(simple) + 1)
    return _joined(grid, Grid.of(others)) if others else grid


def _require_closed(lines: Iterable[str], delimiter: str, row: int) -> None:
    """A cell that runs over lines must close its quote, or it would swallow rows."""
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise _misquoted(row, error) from None


def _misquoted(row: int, error: csv.Error) -> InputError:
    return InputError(f"row {row}: {error}. Check its quotation marks.")


def _split_at_once(lines: pa.Array, delimiter: str, quoted: bool) -> Grid:
    """For lines whose quotes all pair up."""
    separator = delimiter
    if quoted and len(lines):
        _, offsets, data = lines.buffers()
        text, separator = np.frombuffer(data, np.uint8).copy(), "\0"
        inside = np.logical_xor.accumulate(text == ord('"'))
        text[(text == ord(delimiter)) & ~inside] = 0
        lines = pa.StringArray.from_buffers(len(lines), offsets, pa.py_buffer(text))
    lists = pc.split_pattern(lines, separator)
    cells, ends = lists.flatten(), lists.offsets.to_numpy().astype(np.int64)
    if delimiter == " ":
        kept = pc.binary_length(cells).to_numpy() > 0
        cells, ends = cells.filter(kept), np.append(0, kept.cumsum())[ends]
    cells = pc.utf8_trim_whitespace(cells)
    if quoted:
        bare = pc.replace_substring(pc.utf8_slice_codeunits(cells, 1, -1), '""', '"')
        cells = pc.if_else(pc.starts_with(cells, '"'), pc.utf8_trim_whitespace(bare), cells)
    return Grid(np.arange(len(lines)), ends[:-1], np.diff(ends), cells)


def _joined(one: Grid, other: Grid) -> Grid:
    rows, widths = np.append(one.rows, other.rows), np.append(one.widths, other.widths)
    starts = np.append(one.starts, other.starts + len(one.cells))
    whole = Grid(rows, starts, widths, pa.concat_arrays([one.cells, other.cells]))
    return whole.only(np.argsort(rows))
