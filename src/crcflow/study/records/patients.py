"""Records with a row for each patient: times, whether an event ended each, and covariates."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from crcflow.estimation.covariates import Covariate
from crcflow.files.sheets import Sheet
from crcflow.messages.wording import counted
from crcflow.numerics.arrays import Array
from crcflow.study.options import Reading
from crcflow.study.records.audit import Audit, Problem
from crcflow.study.records.cells import TIMES, Cells, Parser
from crcflow.study.records.covariates import covariate_columns
from crcflow.study.records.times import caution_of_day_numbers, time_cells

Clashes = Callable[[Mapping[str, Array]], Iterable[tuple[Array, str]]]
"""From the values by key: rows whose values cannot all be right, with the reason."""


class Patients(NamedTuple):
    values: dict[str, Array]
    covariates: dict[str, Covariate]
    omitted: list[Problem]
    cautions: Sequence[str] = ()


def read_patients(
    sheet: Sheet,
    reading: Reading,
    parsers: Mapping[str, Parser],
    covariates: Sequence[str] = (),
    clashes: Clashes = lambda values: (),
) -> Patients:
    """`parsers` has a key of the reading's columns for each that is read."""
    places = {key: sheet.position(getattr(reading.columns, key)) for key in parsers}
    audit, times = Audit.of_rows(sheet), [key for key, parser in parsers.items() if parser in TIMES]
    cells = {key: Cells(sheet, place) for key, place in places.items()}
    cells |= zip(times, time_cells(audit, [places[key] for key in times], reading), strict=True)
    columns = covariate_columns(audit, reading, covariates)
    values, sound = {}, np.ones(len(sheet), bool)
    for key, column_cells in cells.items():
        values[key] = parsers[key](column_cells)
        audit.flag_cells(column_cells, sound, "invalid value", f"{column_cells.name}: ")
        sound &= ~column_cells.wrong
    for wrong, why in clashes(values):
        audit.flag(wrong & sound, "invalid value", why)
        sound &= ~wrong
    given = [column.by_person() for column in columns]
    audit.settle(reading.omit_invalid)
    kept = ~audit.lost
    values = {key: column[kept] for key, column in values.items()}
    found = {c.name: c.covariate(column[kept]) for c, column in zip(columns, given, strict=True)}
    moments = np.concatenate([values[key] for key in times])
    moments = moments[np.isfinite(moments)]
    if "entry" not in values:
        caution_of_day_numbers(audit, moments)
    totals = [
        f"{cells[key].name}: {counted(int(column.sum()), 'patient')}."
        for key, column in values.items()
        if column.dtype == bool
    ]
    summary = " ".join([f"Times run from {moments.min():g} to {moments.max():g}.", *totals])
    audit.describe(int(kept.sum()), summary, found.values())
    values = {key: column.astype(float) for key, column in values.items()}
    return Patients(values, found, audit.problems, audit.cautions)
