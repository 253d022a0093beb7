"""The options that every fit to patient records shares."""

from numbers import Real
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from crcflow.estimation.families import FAMILIES
from crcflow.files.columns import word_key
from crcflow.files.sheets import column_name
from crcflow.files.workbooks import as_cell
from crcflow.messages.errors import InputError, require_known
from crcflow.schema import Schema

MOST_COVARIATES = 30
TimeUnit = Literal["days", "weeks", "months", "years"]
DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
MONTHS = {unit: days / DAYS["months"] for unit, days in DAYS.items()}


def _one_or_many(value: object) -> object:
    return [value] if isinstance(value, str | Real | np.bool_) else value


def _one_meaning(meanings: dict[str, str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for word, meaning in meanings.items():
        if found.setdefault(word_key(word), meaning) != meaning:
            raise InputError(f"{word} is given twice. Keep one.")
    return meanings


def _distinct(names: list[str]) -> list[str]:
    if len(set(map(column_name, names))) < len(names):
        raise InputError("a name is listed twice. Keep one.")
    return names


def _distribution(text: str) -> str:
    name = text.lower().replace("-", "")
    require_known("distribution", name, FAMILIES)
    return name


def _as_text(value: object) -> object:
    return as_cell(value) if isinstance(value, Real | np.bool_) else value


Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float)]
DistributionName = Annotated[str, AfterValidator(_distribution)]
MANY = BeforeValidator(_one_or_many, json_schema_input_type=str | list[str])
Texts = Annotated[
    list[Text], BeforeValidator(_one_or_many, json_schema_input_type=Text | list[Text])
]
ONE_MEANING = AfterValidator(_one_meaning)
StateWords = Annotated[dict[Text, Text], ONE_MEANING]
Distributions = Annotated[list[DistributionName], MANY, AfterValidator(_distinct)]
Covariates = Annotated[
    list[str], Field(max_length=MOST_COVARIATES), MANY, AfterValidator(_distinct)
]


class VisitColumns(Schema):
    id: str = "id"
    time: str = "time"
    state: str = "state"


class Reading(Schema):
    columns: Schema
    """The file's own names for its columns."""
    reference: Annotated[dict[str, Text], ONE_MEANING] = {}
    """By covariate: its reference level. This makes even a column of numbers categorical."""
    omit_invalid: bool = False
    """Leave out and list the records that cannot be used, where otherwise they are refused."""
    baseline: str | None = None
    """The column of each person's start, or `first` visit. Times are then counted from it."""

    @property
    def unit_of_dates(self) -> TimeUnit:
        return "years"

    @property
    def unit_of_day_numbers(self) -> TimeUnit:
        return "days"

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: Schema) -> Schema:
        names = columns.model_dump(exclude_none=True)
        if len(set(map(column_name, names.values()))) < len(names):
            raise InputError(f"{', '.join(names)} must be different columns.")
        return columns


class EventReading(Reading):
    event_value: Texts = []
    """The value, or each value, that means an event. By default 1, yes, true or dead."""
