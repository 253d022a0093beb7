"""Times to one event: seen or censored, or known to lie in an interval, and perhaps from entry."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from crcflow.estimation.survival import Sample
from crcflow.files.numbers import read_numbers
from crcflow.files.sheets import Sheet, column_name, needing
from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema
from crcflow.study.options import EventReading
from crcflow.study.records.audit import open_records
from crcflow.study.records.cells import Parser, duration, end_if_any, time, time_if_any
from crcflow.study.records.events import happened
from crcflow.study.records.patients import Patients, read_patients

_ENTRY = re.compile(r"(.*[_.]|age|t|time)?(entry|enter|start|trunc\w*)([_.].*|time|age)?|_?t_?0")


class SurvivalColumns(Schema):
    time: str | None = None
    event: str | None = None
    entry: str | None = None
    """When each came under observation, on the same clock."""
    left: str | None = None
    right: str | None = None
    """In place of `time` and `event`: the ends of the interval in which the event lies."""

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        if not {"left", "right"} & data.keys():
            return {"time": "time", "event": "event", **data}
        if unused := [key for key in ("time", "event") if key in data]:
            raise InputError(f"left and right stand for time and event, so leave out {unused[0]}.")
        return {"left": "left", "right": "right", **data}


class SurvivalReading(EventReading):
    columns: SurvivalColumns = SurvivalColumns.model_validate({})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.columns.left and self.event_value:
            raise InputError("event_value: with left and right, no column of events is read.")
        return self


def read_survival(source: Any, reading: SurvivalReading, covariates: Sequence[str]) -> Patients:
    names = reading.columns.model_dump(exclude_none=True)
    parsers: dict[str, Parser] = {
        "entry": time,
        "time": duration,
        "event": partial(happened, event_values=reading.event_value),
        "left": time_if_any,
        "right": end_if_any,
    }
    sheet = open_records(source, needing(names.values()))
    parsers = {key: parser for key, parser in parsers.items() if key in names}
    patients = read_patients(sheet, reading, parsers, covariates, _clashes)
    if "entry" in names:
        return patients
    used = [*names.values(), *covariates, reading.baseline or ""]
    unused = _unused_entries(sheet, used, names.get("time") or names["right"])
    return patients._replace(cautions=[*patients.cautions, *unused])


def sample_of(patients: Patients) -> Sample:
    values = patients.values
    entry = values.get("entry", 0.0)
    if "time" in values:
        return Sample(values["time"], values["event"] == 1, patients.covariates, entry)
    left, right = np.fmax(values["left"], entry), values["right"]
    event = np.isfinite(right)
    return Sample(np.where(event, right, left), event, patients.covariates, entry, left)


def _clashes(values: Mapping[str, Array]) -> Iterator[tuple[Array, str]]:
    entry = values.get("entry", 0.0)
    if "time" in values:
        yield values["time"] <= entry, "its time is not after its entry. Put both on one clock."
        return
    left, right = np.nan_to_num(values["left"]), values["right"]
    yield left > right, "left is after right."
    yield right == 0, "right is 0. Leave it empty for a patient who had no event."
    yield (left > 0) & (left < entry) | (right <= entry), "its interval starts before its entry."
    yield (left <= entry) & np.isinf(right), "it has no follow-up, and no event."


def _unused_entries(sheet: Sheet, used: Sequence[str], ending: str) -> Iterator[str]:
    """A column that has the name of an entry time, and mostly lies before the time."""
    for position, name in enumerate(sheet.columns):
        if _ENTRY.fullmatch(name) and name not in map(column_name, used):
            pair = sheet.column(position), sheet[ending]
            starts, ends = (read_numbers(column, sheet.notation, False)[0] for column in pair)
            if np.mean(starts > ends) < 0.5 and not (starts == 0).all():
                yield (
                    f"The column {name} is not used. If patients came under observation only then, "
                    f"the fit is biased: say so with --columns entry={name}."
                )
