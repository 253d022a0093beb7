"""What the studies that are fitted to patient records share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field

from crcflow.files.sheets import Sheet, needing
from crcflow.schema import Schema
from crcflow.study.definition import StudyDefinition
from crcflow.study.options import MONTHS, Reading, TimeUnit
from crcflow.study.records.audit import log_cautions, open_records
from crcflow.study.records.cells import Parser
from crcflow.study.records.patients import Clashes, Patients, read_patients


class RecordFile(Reading):
    file: str
    label: str = ""
    """Its name in the report."""
    time_unit: TimeUnit
    synthetic: bool = False

    @property
    def name(self) -> str:
        name = self.label or self.file
        return f"{name} (synthetic)" if self.synthetic else name

    @property
    def unit_of_dates(self) -> TimeUnit:
        return self.time_unit

    @property
    def unit_of_day_numbers(self) -> TimeUnit:
        return self.time_unit

    @property
    def months(self) -> float:
        """In one of its units of time."""
        return MONTHS[self.time_unit]

    def patients(
        self,
        root: Path,
        parsers: Mapping[str, Parser],
        clashes: Clashes = lambda values: (),
        covariates: Sequence[str] = (),
        sheet: Sheet | None = None,
    ) -> Patients:
        """For a file with a row a patient, or for a sheet that is part of it."""
        names = [getattr(self.columns, key) for key in parsers]
        sheet = sheet or open_records(root / self.file, needing(names))
        patients = read_patients(sheet, self, parsers, covariates, clashes)
        log_cautions(root / self.file, patients.cautions)
        return patients


class Recovery(Schema):
    people: list[Annotated[int, Field(ge=100, le=10**6)]] = Field(min_length=1)
    """The sizes of synthetic data sets that are made at the stated values, and fitted."""


class Records(Schema):
    @property
    def given(self) -> dict[str, RecordFile]:
        return {name: own for name, own in self if isinstance(own, RecordFile)}

    def estimated(self) -> dict[str, str]:
        """By parameter that they replace: the name of its records."""
        raise NotImplementedError

    def check(self, root: Path) -> None:
        """Reads every file, and raises InputError for what is wrong."""
        raise NotImplementedError


class EstimatingDefinition(StudyDefinition):
    records: Records | None = None
    """Patient records, whose fits replace stated values and priors."""
    recovery: Recovery | None = None

    def estimated(self) -> dict[str, str]:
        return self.records.estimated() if self.records else {}

    def record_names(self) -> dict[str, str]:
        return {key: own.name for key, own in self.records.given.items()} if self.records else {}

    def read_tables(self, root: Path) -> tuple[list[Path], dict[str, object]]:
        if not self.records:
            return [], {}
        self.records.check(root)
        return [root / own.file for own in self.records.given.values()], {}
