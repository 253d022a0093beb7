"""The same synthetic patients in every format, workbooks' faults, and files that unpack hugely."""

import gzip
import re
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import parquet
from support import PATIENTS, SURVREG

from crcflow import fit
from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError
from crcflow.study.inputs import Input

R = Path(__file__).parent / "r"
TABLE = pd.read_csv(PATIENTS)


def write_table(separator):
    def write(table, path):
        rows = [
            [f'"{n}"', t, e, f'"{arm}\\" x"'] for n, (t, e, arm) in enumerate(table.to_numpy(), 1)
        ]
        header = [f'"{name}"' for name in table]
        path.write_text("\n".join(separator.join(map(str, row)) for row in [header, *rows]))

    return write


WRITERS = {
    "Stata 13": lambda table, path: table.to_stata(path, version=117),
    "Stata 10": lambda table, path: table.to_stata(path, version=114),
    "SPSS": pyreadstat.write_sav,
    "SPSS, packed": lambda table, path: pyreadstat.write_sav(table, path, compress=True),
    "SAS transport": pyreadstat.write_xport,
    "Parquet": lambda table, path: table.assign(own=[[1]] * len(table)).to_parquet(path),
    "Parquet, with durations": lambda table, path: table.assign(
        time=pd.to_timedelta(table["time"], "D")
    ).to_parquet(path),
    "gzip": lambda table, path: table.to_csv(path, compression="gzip"),
    "write.table": write_table(" "),
    "write.table, tabs": write_table("\t"),
    "write.table, commas": write_table(","),
    "aligned": lambda table, path: path.write_text(f"time to event\n{table.to_string()}"),
}


def height(source, **options):
    return fit.survival(source, "weibull", **{"covariates": "arm"} | options).log_likelihood


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_gives_the_fit_of_survreg(tmp_path, form):
    WRITERS[form](TABLE, path := tmp_path / "own")
    assert height(path) == SURVREG


@pytest.mark.parametrize("name", ["plain.rds", "xz.rds", "text.rds", "saved.RData"])
def test_so_does_each_way_that_r_saves(name):
    assert height(R / name) == SURVREG


def test_rs_types_keep_their_meaning():
    years = fit.survival(R / "typed.rds", "weibull", covariates="arm")
    assert years.log_likelihood - 45 * np.log(365.25) == SURVREG
    assert list(years.levels["level"]) == ["treated", "control"]
    assert height(R / "typed.rds", columns={"time": "days", "event": "status"}) == SURVREG
    with pytest.warns(fit.FitWarning, match="1 row"):
        sites = fit.survival(R / "typed.rds", "weibull", covariates="site", omit_invalid=True)
    assert dict(sites.levels[["level", "count"]].to_numpy()) == {"côlon": 30, "rectum": 29}


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_name_events_and_levels(tmp_path, write):
    coded = TABLE.assign(event=2 - TABLE["event"], arm=np.where(TABLE["arm"] == "treated", 1, 5))
    labels = {"event": {1: "Dead", 2: "Alive"}, "arm": {1: "Treated", 5: "Control"}}
    write(coded, path := tmp_path / "own", variable_value_labels=labels)
    found = fit.survival(path, "weibull", covariates="arm")
    assert (found.log_likelihood, list(found.levels["level"])) == (SURVREG, ["Treated", "Control"])
    for reference in (5, "control"):
        other = fit.survival(path, "weibull", covariates="arm", reference={"arm": reference})
        assert other.parameters.loc["survival[arm=Treated]", "natural"] == pytest.approx(
            0.471, 1e-3
        )

    write(coded, path, variable_value_labels={"event": {1: "Relapse", 2: "Alive"}})
    with pytest.raises(InputError, match=r"'1 \(Relapse\)' \(45 rows\) and '2 \(Alive\)'"):
        height(path)
    assert height(path, event_value="relapse") == height(path, event_value=1) == SURVREG


@pytest.mark.parametrize("shown", ["%td", "%tdDD/NN/CCYY"])
def test_a_stata_date_is_a_date_however_it_is_shown(tmp_path, shown):
    table = TABLE.assign(baseline=18_000.0, time=18_000.0 + TABLE["time"])
    formats = {"baseline": "%td", "time": shown}
    pyreadstat.write_dta(table, tmp_path / "own.dta", variable_format=formats)
    assert height(tmp_path / "own.dta") - 45 * np.log(365.25) == SURVREG


def test_a_value_that_the_file_declares_missing_is_missing(tmp_path):
    table, path = TABLE.assign(age=[999.0, *range(59)]), tmp_path / "own.sav"
    pyreadstat.write_sav(table, path, missing_ranges={"age": [999]})
    with pytest.raises(InputError, match="row 1: age is missing"):
        height(path, covariates="age")
    pyreadstat.write_sav(table, path, variable_value_labels={"age": {999: "Unknown"}})
    with pytest.warns(fit.FitWarning, match=r"so is 999 \(Unknown\)"):
        height(path, covariates="age")


@pytest.mark.parametrize("form", ["Stata 13", "SPSS", "SAS transport", "Parquet", "gzip"])
def test_a_damaged_file_is_refused_without_a_traceback(tmp_path, form):
    WRITERS[form](TABLE, path := tmp_path / "own")
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(InputError, match="own: cannot"):
        height(path)


def test_small_files_that_unpack_hugely_are_refused(tmp_path):
    (tmp_path / "wide.gz").write_bytes(gzip.compress(bytes(1 << 20), 1) * 257)
    (tmp_path / "long.gz").write_bytes(gzip.compress(b"time,event\n" + b"1,1\n" * 10_000_001, 1))
    (tmp_path / "line.gz").write_bytes(gzip.compress(b"1," * (3 << 20), 1))
    parquet.write_table(pa.table({"time": pa.nulls(10**7 + 1)}), tmp_path / "own.parquet")
    TABLE.to_stata(stata := tmp_path / "own.dta", version=114)
    stata.write_bytes(stata.read_bytes()[:6] + struct.pack("<i", 2**30) + stata.read_bytes()[10:])
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    for path in [*tmp_path.iterdir(), R / "huge.rds"]:
        assert path.stat().st_size < 2 << 20
        with pytest.raises(InputError, match=r"over .*, the limit"):
            height(path)
    with pytest.raises(InputError, match="holds 0 data frames"):
        height(R / "list.rds")


@pytest.fixture
def parameters(tmp_path):
    def read(merge=None, patch=None, **cells):
        sheet = (book := openpyxl.Workbook()).active
        sheet.append(["parameter", "value", "low", "high", "basis", "source"])
        sheet.append(["a", 2, 1, 3, "assumed", "Ours"])
        sheet.append(["b", 2, 1, 3, "assumed", "Theirs"])
        for address, value in cells.items():
            sheet[address] = value
        if merge:
            sheet.merge_cells(merge)
        book.save(path := tmp_path / "own.xlsx")
        if patch:
            with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
                for name in old.namelist():
                    new.writestr(name, re.sub(*patch, old.read(name)))
        return list(read_rows(tmp_path / ("new.xlsx" if patch else "own.xlsx"), Input).values())

    return read


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"C3": "#REF!", "D3": "#REF!"}, "row 3: low: '#REF! in cell C3' is no value"),
        ({"C3": "#N/A", "D3": "#N/A"}, "#N/A in cell C3"),
        ({"A3": "#VALUE!"}, "row 3: parameter: '#VALUE! in cell A3'"),
        ({"C2": "=B2-1", "D2": "=B2+1"}, "Formula with no stored value in cell C2"),
        ({"merge": "C2:D2"}, "row 2: high: '#Merged with its neighbour in cell C2"),
    ],
)
def test_a_workbooks_cell_with_no_value_is_never_a_blank(parameters, cells, message):
    with pytest.raises(InputError, match=message):
        parameters(**cells)


def test_what_a_workbook_does_hold_is_read(parameters):
    assert [(row.low, row.high) for row in parameters(merge="C2:C3")] == [(1, 3), (1, 3)]
    assert parameters(G1="own", G2="#DIV/0!", G3="=1+1") == parameters()
    stored = (rb"<v ?/>|<v></v>", b"<v>0.5</v>")
    assert parameters(C2="=B2/4", patch=stored)[0].low == 0.5
    empty = (rb'(<c r="[CD]2")>', rb'\1 t="str">')
    assert parameters(C2='=""', D2='=""', patch=empty)[0].low is None
