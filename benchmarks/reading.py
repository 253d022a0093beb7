"""Reading and checking a million synthetic rows, against only parsing them with pandas."""

import csv
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, seconds
from crcflow.models.three_state.study.options import VisitReading
from crcflow.models.three_state.study.visits import read_visits
from crcflow.study.multistate import MultistateModel
from crcflow.study.records.panels import PanelReading, Readings, read_panel
from crcflow.study.records.survival import SurvivalReading, read_survival

ROWS, VISITS = 10**6, 4
COVARIATES = ["age", "sex"]


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    patients = _people(rng, ROWS).assign(
        time=rng.exponential(5, ROWS).round(4) + 0.01, event=rng.integers(2, size=ROWS)
    )
    visits = _people(rng, ROWS // VISITS).loc[np.arange(ROWS) // VISITS]
    times = rng.uniform(0.5, 3, (ROWS // VISITS, VISITS)).cumsum(axis=1)
    found = (np.arange(ROWS) % VISITS == VISITS - 1) * rng.integers(3, size=ROWS)
    visits = visits.assign(time=times.ravel().round(3), state=1 + found)
    findings = visits.assign(state=np.array(["AF", "AA", "CRC"])[found])
    model = Readings(MultistateModel(transitions=["1-2", "2-3"]).structure())

    def survival(path: Path) -> object:
        return read_survival(path, SurvivalReading(), COVARIATES)

    def three_state(path: Path) -> object:
        return read_visits(path, VisitReading(), COVARIATES)

    def multistate(path: Path) -> object:
        return read_panel(path, PanelReading(), model, COVARIATES)

    yield _row("survival records", patients, survival)
    yield _row("the same, with all text quoted", patients, survival, quoting=csv.QUOTE_NONNUMERIC)
    yield _row("the same, with decimal commas", patients, survival, sep=";", decimal=",")
    yield _row("three-state visits", findings, three_state)
    yield _row("multistate visits", visits, multistate)
    yield _row("the same, shuffled", visits.sample(frac=1, random_state=1), multistate)


def _people(rng: np.random.Generator, count: int) -> pd.DataFrame:
    sex = rng.choice(["female", "male"], count)
    return pd.DataFrame({"id": range(count), "age": rng.integers(40, 85, count), "sex": sex})


def _row(what: str, table: pd.DataFrame, read: Callable[[Path], object], **form: object) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder, "synthetic.csv"), index=False, **form)
        form.pop("quoting", None)
        ours, plain = seconds(partial(read, path), partial(pd.read_csv, path, **form), turns=7)
    detail = f"{ours:.2f} against {plain:.2f} s"
    return Row(f"{what}: time against pandas.read_csv", ours / plain, detail, at_most=10)
