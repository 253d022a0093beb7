"""One study's results, read back for the report."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from crcflow.files.results import read_json, read_table
from crcflow.report.description import Description
from crcflow.report.labels import Labels
from crcflow.study.settings import SAMPLERS, STATED

EDGE = 0.1  # a two-sided tail probability


def only_just_inside(validation_row: Any) -> bool:
    return bool(validation_row.inside and validation_row.tail_probability < EDGE)


@dataclass(frozen=True)
class Results:
    study: Description

    def table(self, name: str, **where: object) -> pd.DataFrame:
        table = read_table(Path(self.study.folder, f"{name}.csv"))
        for column, value in where.items():
            table = table[table[column] == value]
        return table

    def figure(self, name: str) -> bytes:
        return Path(self.study.folder, "figures", f"{name}.png").read_bytes()

    def record(self, name: str) -> dict[str, Any]:
        return read_json(Path(self.study.folder, f"{name}.json"))

    @property
    def labels(self) -> Labels:
        return self.study.labels

    @cached_property
    def records(self) -> dict[tuple[str, str], dict[str, Any]]:
        return {
            (variant, method): read_json(file) for variant, method, file in self.study.calibrations
        }

    @cached_property
    def methods(self) -> pd.DataFrame:
        return self.table("diagnostics/methods").set_index("method")

    @property
    def best_method(self) -> str:
        """In stages, no one sum of squares is what the methods seek."""
        lowest = self.methods["sum_of_squares"].drop(STATED).idxmin()
        return self.labels.primary if self.study.stages else str(lowest)

    @cached_property
    def best_fit(self) -> pd.DataFrame:
        fit = self.table("diagnostics/fit", method=self.best_method)
        return fit.assign(inside=fit["best"].between(fit["observed_low"], fit["observed_high"]))

    @property
    def sampler(self) -> str | None:
        """The method whose posterior the report describes."""
        order = [self.labels.primary, *SAMPLERS]
        return next((n for n in order if n in SAMPLERS and ("base", n) in self.records), None)
