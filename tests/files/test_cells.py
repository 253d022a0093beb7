"""Splitting text against Python's csv, and numbers under every convention."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crcflow.files import grids
from crcflow.files.columns import Column
from crcflow.files.headers import Form
from crcflow.files.numbers import Notation, parse_number, read_numbers
from crcflow.files.sheets import needing, read_sheet
from crcflow.messages.errors import InputError

CELLS = st.text('ab1 ,;"\n\t.é\N{NO-BREAK SPACE}', max_size=5)
DAYS = "".join(f"{n:,}\n" for n in (*range(1001, 1005), *range(200, 210))).replace(",", ".")
LOCALES = [(",", ",", "."), (";", ".", ","), ("\t", ".", ","), ("\t", ",", "."), (";", " ", ",")]


def cells_of(grid):
    columns = [grid.column(n) for n in range(grid.widths.max(initial=0))]
    return [[own[row] for own in columns[:width]] for row, width in enumerate(grid.widths)]


@given(st.lists(st.lists(CELLS, min_size=1, max_size=4), max_size=6), st.sampled_from(",;\t| "))
def test_what_csv_writes_is_split_into_the_same_cells(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows([["head"], *rows])
    grid = grids.split(grids.lines_of(text.getvalue()), delimiter, 1)
    assert cells_of(grid) == [[" ".join(cell.split()) for cell in row] for row in rows]


@given(st.lists(st.text('ab ,"', max_size=8), min_size=1, max_size=5), st.sampled_from(", "))
def test_any_lines_split_at_once_as_they_do_one_by_one(lines, delimiter):
    lines = grids.lines_of("\n".join(line + '"' * (line.count('"') % 2) for line in lines))
    expected = [(row, own) for (row, own), _ in grids.records(lines, delimiter) if any(own)]
    try:
        grid = grids.split(lines, delimiter, 0)
    except InputError as error:
        assert "quotation marks" in str(error)
    else:
        found = zip(grid.rows, cells_of(grid), strict=True)
        assert [(row, own) for row, own in found if any(own)] == expected


@given(st.lists(st.text("abé10 ", max_size=11).map(lambda own: " ".join(own.split())), min_size=1))
def test_ids_are_ranked_as_text(ids):
    assert list(Column.of(ids).ranks) == list(map(sorted(set(ids)).index, ids))


def test_a_column_whose_cells_mostly_differ_still_finds_a_repeat():
    ids = [str(n) for n in range(30_000)]
    assert not Column.of(ids).has_repeats()
    assert Column.of([*ids, " 7"]).has_repeats()


@given(st.lists(st.text("0123.,-+e% ", max_size=6), min_size=1, max_size=8))
def test_a_column_reads_as_its_cells_do_alone(cells):
    column = Column.of(cells, stored=True)
    for row, value in enumerate(read_numbers(column, Notation(), False)[0]):
        try:
            expected = parse_number(column[row], "," if "," in column[row] else ".")
        except InputError:
            expected = np.nan
        assert value == pytest.approx(expected, nan_ok=True, rel=0, abs=0)


def numbers(tmp_path, text, counts=False):
    (tmp_path / "own.csv").write_text(text, encoding="utf-8")
    return list(read_sheet(tmp_path / "own.csv", Form(needing("x"))).numbers(0, counts))


@pytest.mark.parametrize(("delimiter", "thousands", "decimal"), LOCALES)
@pytest.mark.parametrize("places", [0, 1, 3])
def test_any_locale_is_read_rightly_or_refused(tmp_path, delimiter, thousands, decimal, places):
    rng, marks, read = np.random.default_rng(places), str.maketrans(",.", thousands + decimal), 0
    for _ in range(30):
        values = np.round(10 ** rng.uniform(-0.5, rng.uniform(3, 7), (60, 2)), places)
        rows = [[f'"{x:,.{places}f}"'.translate(marks) for x in row] for row in values]
        text = "\n".join(map(delimiter.join, [["x", "y"], *rows]))
        try:
            assert numbers(tmp_path, text) == list(values[:, 0])
            read += 1
        except InputError as error:
            assert "is ambiguous" in str(error)
    assert read >= 25


@pytest.mark.parametrize(
    ("text", "counts", "expected"),
    [
        ("x;y\n1.691;985.400", True, [1691]),
        ("x,y\n1.691,985.400", True, [1691]),
        ('x,y\n"1,691",5', True, [1691]),
        ("x,y\n12.345,985400", True, [12.345]),
        ("x,y\n1.691,1\n1500.25,1", True, [1.691, 1500.25]),
        ("x;y\n1.075;0,5", False, [1075]),
        ("x;y\n1.075;0.5", False, [1.075]),
        ("x;y\n1.075;2.000.000", False, [1075]),
        ("x;y\n1,075;1", False, [1.075]),
        ("x,y\n1.075,1\n236,1", False, [1.075, 236]),
        ("x\ty\n1.075\t1\n3\t1", False, [1.075, 3]),
        ("x;y\n2 900 000;1\n2'900;1\n\N{MINUS SIGN}1.234,5;1", False, [2.9e6, 2900, -1234.5]),
        (f'x,y\n{DAYS}1.005,"60,0"', False, [*range(1001, 1005), *range(200, 210), 1005]),
        (f"x,y\n{DAYS}1.005,60", False, None),
        ("x;y\n1.075;1\n236;1", False, None),
        ("x\ty\n1.075\t1\n236\t1", False, None),
        ("x;y\n1.691;0.5\n615;1", True, None),
    ],
)
def test_a_lone_mark_is_settled_by_the_file_and_the_meaning(tmp_path, text, counts, expected):
    if expected:
        assert numbers(tmp_path, text, counts) == expected
    else:
        with pytest.raises(InputError, match=r"row 2: x: '1\.\d+' is ambiguous"):
            numbers(tmp_path, text, counts)
