"""An arm's design: who is in the cohort, and who is treated with what."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from crcflow.messages.errors import InputError
from crcflow.models.pattern.declaration import (
    BANDS,
    BIOMARKERS,
    CURVE_MONTHS,
    FEATURES,
    MEASURES,
    OLDEST,
    TREATMENTS,
)
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema

SUBGROUPS = [dict(zip(FEATURES, levels, strict=True)) for levels in product(*FEATURES.values())]
_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])

Band = Literal[50, 55, 60, 65, 70, 75, 80, 85, 90]
Nodes = Literal["under_10", "10_or_more"]
Side = Literal["right", "left"]
Biomarker = Literal["msi", "mss_wild", "mss_mutant"]


class Patients(Schema):
    """Those who have every feature given. A list means any of its values."""

    age: Annotated[list[Band], _ONE_OR_MORE] = []
    """The first age of each five-year band."""
    nodes: Annotated[list[Nodes], _ONE_OR_MORE] = []
    pt: Annotated[list[Literal[3, 4]], _ONE_OR_MORE] = []
    side: Annotated[list[Side], _ONE_OR_MORE] = []
    biomarker: Annotated[list[Biomarker], _ONE_OR_MORE] = []

    @property
    def chosen(self) -> Array:
        given = {name: values for name in FEATURES if (values := getattr(self, name))}
        return np.array([all(subgroup[n] in given[n] for n in given) for subgroup in SUBGROUPS])


class Rule(Patients):
    treatment: Literal["none", "fluoropyrimidine", "folfox"]
    adherence: float = Field(default=1, ge=0, le=1)
    """The share who are given it."""


class Effect(Patients):
    times: float = Field(ge=-10, le=10)
    """The factor on the log hazard ratio of either treatment. With 0, treatment does nothing."""


class Design(Schema):
    treat: list[Rule] = []
    """The first rule that fits a patient counts. With none, they are not treated."""
    effects: list[Effect] = []
    """The first that fits counts."""
    only: Patients = Patients()
    """The part of the population that makes the cohort."""
    years: float | None = Field(default=None, ge=0.25, le=60)
    """Of follow-up. By default, for life."""
    recurrence_at: Literal["end", "middle"] = "end"
    """Of its month. At the end, nobody dies in the month of their recurrence."""
    population: list[float] = Field(min_length=len(SUBGROUPS), max_length=len(SUBGROUPS))
    """Filled in from the study's table."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.only.chosen * self.population).any():
            raise InputError("only: the population has no such patients.")
        return self

    @property
    def months(self) -> int:
        return round(12 * (self.years or OLDEST - BANDS[0]))

    def absent(self) -> list[str]:
        return [f"{name}_{m}" for name in MEASURES for m in CURVE_MONTHS if m > self.months]

    @cached_property
    def treatments(self) -> Array:
        """The chance of each, by clinical group and biomarker."""
        given = dict(zip(TREATMENTS, np.eye(len(TREATMENTS)), strict=True))
        rows = [
            r.adherence * given[r.treatment] + (1 - r.adherence) * given["none"] for r in self.treat
        ]
        return _first(self.treat, rows, given["none"]).reshape(-1, len(BIOMARKERS), len(TREATMENTS))

    @cached_property
    def shares(self) -> Array:
        """By clinical group, biomarker and treatment."""
        weights = self.only.chosen * self.population
        return (weights / weights.sum()).reshape(-1, len(BIOMARKERS), 1) * self.treatments

    @cached_property
    def biomarker_mix(self) -> Array:
        """By clinical group and biomarker, in the whole population."""
        weights = np.reshape(self.population, (-1, len(BIOMARKERS))) + 1e-300
        return weights / weights.sum(axis=1, keepdims=True)

    @cached_property
    def effect(self) -> Array:
        """By clinical group and biomarker."""
        return _first(self.effects, [effect.times for effect in self.effects], 1.0).reshape(
            -1, len(BIOMARKERS)
        )


def _first(groups: Sequence[Patients], values: Sequence[Any], otherwise: Any) -> Array:
    """By subgroup: the value of the first of the groups that it is in."""
    fits = np.array([*(group.chosen for group in groups), np.ones(len(SUBGROUPS), bool)])
    return np.array([*values, otherwise])[fits.argmax(axis=0)]
