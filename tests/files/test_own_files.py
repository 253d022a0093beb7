"""Workbooks, dates in place of times, and files beyond the limits."""

import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from support import ROOT, TARGETS, VISITS

from crcflow import fit
from crcflow.files.tables import read_rows
from crcflow.files.text_files import LARGEST_TABLE
from crcflow.files.yaml_files import read_yaml
from crcflow.messages.errors import InputError
from crcflow.study.targets import TargetRow

DAY = pd.Timedelta(days=1)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.fixture(scope="module")
def visits():
    table = pd.read_csv(ROOT / VISITS)[["id", "time", "state"]]
    days = (table["time"] * 365.25).round()
    start = pd.Timestamp("1990-01-01") + table["id"].astype("category").cat.codes * DAY
    return table.assign(time=days / 365.25), table.assign(time=start + days * DAY, baseline=start)


def height(source, **options):
    return fit.three_state(source, "exponential", "exponential", **options).log_likelihood


def test_a_workbook_with_notes_a_title_and_gaps_gives_the_same_rows(tmp_path):
    table = pd.read_csv(ROOT / TARGETS)
    rows = [[None, *row] for row in table.to_numpy().tolist()]
    header = [None, *(f" {name.upper()} " for name in table)]
    path = workbook(
        tmp_path / "own.xlsx", Notes=[["Read me"]], Data=[[], ["Targets"], header, [], *rows]
    )
    found = read_rows(path, TargetRow)
    assert list(found.values()) == list(read_rows(ROOT / TARGETS, TargetRow).values())
    assert next(iter(found)).endswith("row 5")
    with pytest.raises(InputError, match="the sheets Old and New both have these columns"):
        read_rows(workbook(path, Old=[header, *rows], New=[header, *rows[1:]]), TargetRow)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%b-%Y",
        "%Y%m%d",
        "%d%b%Y:%H:%M:%S",
        "%B %d, %Y",
        "%Y-%m-%d %H:%M:%S",
    ],
)
def test_dates_give_the_fit_of_their_times(visits, tmp_path, form):
    timed, dated = visits
    dated.sample(frac=1, random_state=1).to_csv(tmp_path / "own.csv", index=False, date_format=form)
    assert height(tmp_path / "own.csv") == pytest.approx(height(timed), abs=1e-6)


def test_dates_in_a_workbook_and_from_each_first_visit(visits, tmp_path):
    timed, dated = visits
    dated.to_excel(tmp_path / "own.xlsx", index=False)
    firsts = dated.drop_duplicates("id").assign(time=lambda own: own["baseline"], state="AF")
    whole = pd.concat([dated, firsts]).drop(columns="baseline")
    assert height(tmp_path / "own.xlsx") == pytest.approx(height(timed), abs=1e-6)
    assert height(whole, baseline="first") == pytest.approx(height(timed), abs=1e-6)
    with pytest.raises(InputError, match="needs each person's date of baseline"):
        height(whole)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["03/04/2015", "05/06/2016"], "has the day or the month first"),
        (["13/04/2015", "05/16/2016"], "13/04/2015 has the day first, and 05/16/2016 the month"),
        (["13/04/15", "15/06/16"], "row 1: '13/04/15' does not give the century"),
        (["2015-02-30", "2016-01-01"], "row 1: there is no such date"),
        (["2009-01-01", "2016-01-01"], "row 1: .* is before baseline"),
    ],
)
def test_a_date_that_is_unclear_is_refused(times, message):
    table = pd.DataFrame({"time": times, "event": 1, "baseline": datetime.date(2010, 1, 1)})
    with pytest.raises(InputError, match=message):
        fit.survival(table, "exponential")


def test_files_past_the_limits_are_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LARGEST_TABLE + 1)
    with pytest.raises(InputError, match="over 256 MB"):
        read_rows(tmp_path / "huge.csv", TargetRow)

    lines = ["a0: &a0 [1, 2]", *(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(40))]
    (tmp_path / "own.yaml").write_text("\n".join(lines))
    with pytest.raises(InputError, match="aliases expand"):
        read_yaml(tmp_path / "own.yaml")

    with zipfile.ZipFile(tmp_path / "own.xlsx", "w") as archive:
        archive.writestr("letter.txt", "Dear all")
    with pytest.raises(InputError, match="cannot open this as a workbook"):
        read_rows(tmp_path / "own.xlsx", TargetRow)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_yaml_saved_on_windows(tmp_path, encoding):
    (tmp_path / "own.yaml").write_bytes(
        "title: Coupé\r\nnotes:\r\n  - >-\r\n    a\r\n    b\r\n".encode(encoding)
    )
    assert read_yaml(tmp_path / "own.yaml") == {"title": "Coupé", "notes": ["a b"]}
