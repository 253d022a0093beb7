from typing import Any

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crcflow.files.numbers import parse_number
from crcflow.files.results import read_table, write_table
from crcflow.files.tables import read_rows
from crcflow.files.yaml_files import read_yaml, reread
from crcflow.messages.errors import InputError
from crcflow.schema import Schema
from crcflow.study.targets import TargetRow


class Row(Schema):
    free_text = ("source",)

    outcome: str
    value: float
    low: float | None = None
    source: str


CLEAN = 'outcome,value,low,source\nos1,0.97,,"Müller, 1998"\nos2,0.9,0.85,Table 2\n'
SAVED_AS = {
    "utf-8": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "semicolons": "outcome;value;low;source\nos1;0,97;;Müller, 1998\nos2;0,9;0,85;Table 2".encode(),
    "title and gaps": f"My targets,,,\n,,,\n{CLEAN}\n,,,\n".encode(),
    "a cell of two lines": CLEAN.replace(", 1998", ",\n1998").encode(),
    "a space after a quote": CLEAN.replace('1998"', '1998" ').encode(),
    "typed": (
        "Source\t Value \tOutcome\tLow\tmy notes\nMüller, 1998\t97%\t OS1\tNA\tx\n"
        "Table 2\t90 %\tos2\t.85\t\n"
    ).encode(),
}


def read(tmp_path, data):
    path = tmp_path / "table.csv"
    path.write_bytes(data)
    return list(read_rows(path, Row).values())


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, caplog, form):
    assert read(tmp_path, SAVED_AS[form]) == [
        Row(outcome="os1", value=0.97, source="Müller, 1998"),
        Row(outcome="os2", value=0.9, low=0.85, source="Table 2"),
    ]
    assert ("read as Western European" in caplog.text) == (form == "windows")


def test_each_mistake_in_a_row_is_given_its_place(tmp_path):
    with pytest.raises(InputError, match=r"row 2: value: .*\n.*table.csv, row 2: source: "):
        read(tmp_path, b"outcome,value,source\nTotal,,")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no column is named"),
        (b"outcome,value,source\n", "no rows"),
        (b"outcome,source\nos1,x", "no column is named 'value'"),
        (b"outcome,value,value,source\nos1,1,2,x", "two columns are named 'value'"),
        (b"outcome,value,source\nos1,1,x\nos2,high,x", "row 3: value: 'high' is not a number"),
        (b"outcome,value,source\nos1,,x", "row 2: value: this is required"),
        (b"outcome,value,source\nos1,0,97,x", "more cells than the header"),
        (b'outcome,value,source\nos1,"1,234",x', "ambiguous"),
        (b"outcome;value;source\nos1;5;x\nos2;35.000;x", "row 3.*Write 35000 or 35.0000"),
        (b"outcome,value,source\n#REF!,1,x", "row 2: outcome: '#REF!' is no value"),
        (b"outcome value source\nos1 1 x\nos2 x", "row 3: it has fewer cells"),
        (b"outcome,value,source\nos1,1e999,x", "finite"),
        (b'outcome,value,source\nos1,1,"x\nos2,1,y\n', "row 2: .*quotation marks"),
        (b'outcome,value,source\nos1,1,"x\nos2,1,"y"\n', "row 2: .*quotation marks"),
        (b'outcome,value,source\nos1,1,"\nos2,1,"\n', "row 2: a quote takes in the rows down to 3"),
        (b"outcome;value;source\n1;1;2;x\n2;1;3;y", "row 2: it has more cells"),
        (b"PK\x03\x04", "Save it as xlsx or CSV"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, data, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read(tmp_path, data)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back_exactly(value):
    assert parse_number(repr(value)) == value
    assert parse_number(repr(value).replace(".", ","), decimal=",") == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nseed: 2\n", "line 2: 'seed' is given twice"),
        ("settings:\n\tgrid: 1\n", "line 2.*Indent with spaces"),
        ("- rose\n", "key: value"),
    ],
)
def test_bad_yaml_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_yaml(tmp_path / "a.yaml")


def test_written_text_cannot_run_in_a_spreadsheet_and_reads_back_whole(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-x", "+x", "'quoted", "NA"]
    write_table(pd.DataFrame({"name": names, "value": -1.5}), tmp_path / "a.csv")
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert [line[0] for line in lines[1:]] == [*"'''''N"]
    assert all(line.endswith(",-1.5") for line in lines[1:])
    assert list(read_table(tmp_path / "a.csv")["name"]) == names


def test_a_path_in_yaml_finds_a_file_whose_accent_is_a_separate_character(tmp_path):
    name = "re\u0301gion.csv"
    (tmp_path / name).touch()
    (tmp_path / "a.yaml").write_text(f"file: {name}", encoding="utf-8")
    assert (tmp_path / read_yaml(tmp_path / "a.yaml")["file"]).exists()


def test_a_column_of_ones_own_is_ignored_and_a_slip_is_pointed_out(tmp_path, caplog):
    (tmp_path / "a.csv").write_text(
        "trial,arm,outcome,role,value,source,Age,hihg\na,b,c,validation,1,d,5,2"
    )
    (row,) = read_rows(tmp_path / "a.csv", TargetRow).values()
    assert (row.stage, row.high) == (None, None)
    assert [own.message.split(": ")[1] for own in caplog.records] == [
        "the column 'hihg' is ignored. Is it 'high'?"
    ]


def test_yaml_values_are_read_as_they_look(tmp_path):
    class Own(Schema):
        people: list[int]
        texts: list[str]
        flags: list[bool]
        rates: dict[str, float] = {}
        anything: dict[str, Any] = {}

    (path := tmp_path / "a.yaml").write_text(
        "people: [0104, 2e6, 1_000, 089]\nflags: [yes, Off, true]\n"
        "texts: [0104, 1:4, NO, 2014, 2014-01-31, =]\nanything: {a: no, b: 'no'}"
    )
    own = Own.parse(read_yaml(path))
    assert (own.people, own.flags) == ([104, 2_000_000, 1000, 89], [True, False, True])
    assert own.texts == ["0104", "1:4", "NO", "2014", "2014-01-31", "="]
    assert own.anything == {"a": False, "b": "no"}
    for wrong in ("yes", "true", "1:4"):
        path.write_text(f"{{people: [], texts: [], flags: [], rates: {{a: {wrong}}}}}")
        with pytest.raises(InputError, match=f"(?i)rates.* number.*{wrong}"):
            Own.parse(read_yaml(path))


def test_snakemakes_reading_of_a_config_is_corrected_but_not_its_overrides(tmp_path):
    (path := tmp_path / "a.yaml").write_text("seed: 0104\nsettings: {a: 2e6, b: 010}")
    theirs = {"seed": 68, "settings": {"a": "2e6", "b": 3}, "studies": ["rose"]}
    assert reread(theirs, path) == {**theirs, "seed": "0104", "settings": {"a": 2e6, "b": 3}}
