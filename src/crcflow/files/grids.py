"""Rows of cells before any is taken as the header, and how lines of text are split into them."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crcflow.files.columns import Column, is_printable, matching, offsets_and_bytes
from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import Array

DELIMITERS = ",;\t| "
Record = tuple[int, list[str]]
"""A row's number and its cells."""
_LONGEST_LINE = 4 << 20  # bytes
_NEWLINE = ord("\n")
_WRITE_TABLE = re.compile(r'"[^"]*"([ \t]"[^"]*")+\n')
_NUMBER = re.compile(r"\s*-?\d[\d.,]*\s*")
_EUROSTAT = re.compile(r"\A(\w+(?:,\w+)+)\\\w+ *(?=\t)")


class Grid(NamedTuple):
    """Rows may differ in length."""

    rows: Array
    """Their numbers in the file."""
    starts: Array
    """Of each in `cells`."""
    widths: Array
    cells: pa.Array
    """As a text file has them, with any quotes and spaces, and a character that ends each."""

    @classmethod
    def of(cls, records: Sequence[Record]) -> Self:
        widths = np.array([len(cells) for _, cells in records], np.int64)
        cells = pa.array(chain.from_iterable(cells for _, cells in records), pa.string())
        cells = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"\n', "")
        rows = np.array([row for row, _ in records], np.int64)
        return cls(rows, widths.cumsum() - widths, widths, cells)

    def only(self, rows: Array) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        return type(self)(self.rows[rows], self.starts[rows], self.widths[rows], self.cells)

    def column(self, position: int) -> Column:
        places = pa.array(self.starts + position, mask=self.widths <= position)
        return Column.of(self.cells.take(places), _bare)

    def filled(self, first: int = 0) -> Array:
        """By row: how many cells from this position on are not empty."""
        widths = np.maximum(self.widths - first, 0)
        cells = self._replace(starts=self.starts + first, widths=widths).span()
        before = np.append(0, np.cumsum(pc.binary_length(cells).to_numpy() > 0))
        return np.diff(before[np.append(0, widths.cumsum())])

    def span(self) -> pa.Array:
        """The cells of its rows."""
        shifts = self.starts - (self.widths.cumsum() - self.widths)
        return _bare(self.cells.take(np.arange(self.widths.sum()) + shifts.repeat(self.widths)))

    def may_lack_a_start(self) -> Array:
        """By row: false if its first cell surely has a letter or a digit at its front."""
        offsets, text = offsets_and_bytes(self.cells)
        at = offsets[np.minimum(self.starts, len(self.cells) - 1)]
        front = text[at + (text[at] == ord('"'))]
        return (self.widths == 0) | (front < ord("0")) | (front > ord("z")) | (front == ord(";"))


def _bare(cells: pa.Array) -> pa.Array:
    cells = pc.binary_slice(cells.view(pa.binary()), 0, -1).view(pa.string())
    text = offsets_and_bytes(cells)[1]
    if not is_printable(text):
        cells = pc.utf8_trim_whitespace(cells)
    if (text == ord('"')).any():
        inner = pc.replace_substring(pc.utf8_slice_codeunits(cells, 1, -1), '""', '"')
        cells = pc.if_else(pc.starts_with(cells, '"'), pc.utf8_trim_whitespace(inner), cells)
    return cells


def lines_of(text: str) -> pa.Array:
    """Each with its newline."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if _EUROSTAT.match(text):  # commas part its dimensions, and a letter may flag a value
        text = re.sub(r"(?<=[\d:]) [a-z]{1,3}\b", "", _EUROSTAT.sub(r"\1", text))
        text = text.replace(",", "\t")
    if '\\"' in text and _WRITE_TABLE.match(text):  # R puts a backslash before a quote
        text = text.replace('\\"', '""')
    data = np.frombuffer((text if text.endswith("\n") else text + "\n").encode(), np.uint8)
    ends = np.flatnonzero(data == _NEWLINE)
    if np.diff(ends, prepend=0).max() > _LONGEST_LINE:
        raise InputError(f"a line is over {_LONGEST_LINE >> 20} MB, the limit.")
    return _cut(data, ends)


def _cut(text: Array, ends: Array) -> pa.Array:
    """The pieces that end with these bytes, with no copy."""
    offsets = np.zeros(len(ends) + 1, np.int32)
    np.add(ends, 1, out=offsets[1:], casting="unsafe")
    return pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(text))


def records(lines: pa.Array, delimiter: str, first: int = 0) -> Iterator[tuple[Record, int]]:
    """One at a time from this line on, each with the number of its last line."""
    texts = (lines[n].as_py() for n in range(first, len(lines)))
    if delimiter == " ":
        texts = (text.replace("\t", " ").rstrip(" \n") + "\n" for text in texts)
    reader, start = csv.reader(texts, delimiter=delimiter, skipinitialspace=True), first
    try:
        for record in reader:
            cells = [" ".join(cell.split()) for cell in record]
            yield (start + 1, cells), (start := first + reader.line_num)
    except csv.Error as error:
        raise _misquoted(start + 1, error) from None


def split(lines: pa.Array, delimiter: str, first: int) -> Grid:
    """The rows from this line on. Those with stray quotes or line breaks are split one by one."""
    if delimiter == " ":
        lines = pc.ascii_ltrim(pc.replace_substring(lines, "\t", " "), " ")
    simple, others = np.arange(len(lines)) >= first, []
    quoted = (offsets_and_bytes(lines[first:])[1] == ord('"')).any()
    cell = rf'( *"([^"]|"")*" *|[^"{delimiter}]*)'
    regular = matching(lines, rf"{cell}([{delimiter}]{cell})*\n") if quoted else simple
    for line in np.flatnonzero(simple & ~regular).tolist():
        if simple[line]:
            record, end = next(records(lines, delimiter, line))
            if end > line + 1:
                _require_closed(lines[line:end].to_pylist(), delimiter, record)
            simple[line:end] = False
            others.append(record)
    grid = _split_at_once(lines.filter(simple) if others else lines[first:], delimiter, quoted)
    grid = grid._replace(rows=np.flatnonzero(simple) + 1)
    return _joined(grid, Grid.of(others)) if others else grid


def _require_closed(lines: Sequence[str], delimiter: str, record: Record) -> None:
    """A cell that runs over lines must close its quote, and must not have swallowed rows."""
    row, cells = record
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise _misquoted(row, error) from None
    shapes = [[bool(_NUMBER.fullmatch(cell)) for cell in line.split(delimiter)] for line in lines]
    if len(shapes[0]) == len(cells) and any(shapes[0]) and shapes[0] in shapes[1:]:
        raise _misquoted(row, f"a quote takes in the rows down to {row + len(lines) - 1}")


def _misquoted(row: int, cause: object) -> InputError:
    return InputError(f"row {row}: {cause}. Check its quotation marks.")


def _split_at_once(lines: pa.Array, delimiter: str, quoted: bool) -> Grid:
    """For lines whose quotes all pair up."""
    text = offsets_and_bytes(lines)[1]
    parting = text == ord(delimiter)
    if quoted:
        parting &= ~np.logical_xor.accumulate(text == ord('"'))
    if delimiter == " ":  # only the last of a run, and not at a line's end
        parting[:-1] &= ~(parting[1:] | (text[1:] == _NEWLINE))
    ends = np.flatnonzero(parting | (text == _NEWLINE))
    last = np.append(0, np.flatnonzero(text[ends] == _NEWLINE) + 1)
    return Grid(np.arange(len(lines)), last[:-1], np.diff(last), _cut(text, ends))


def _joined(one: Grid, other: Grid) -> Grid:
    rows, widths = np.append(one.rows, other.rows), np.append(one.widths, other.widths)
    starts = np.append(one.starts, other.starts + len(one.cells))
    whole = Grid(rows, starts, widths, pa.concat_arrays([one.cells, other.cells]))
    return whole.only(np.argsort(rows))
