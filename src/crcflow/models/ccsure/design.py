"""An arm's design: who is followed, on what schedule, and with what work-up."""

from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from crcflow.contract.schedule import visit_months
from crcflow.messages.errors import InputError, located, require_known
from crcflow.models.ccsure.declaration import WEEKS_PER_MONTH, WEEKS_PER_YEAR
from crcflow.models.ccsure.workup import ENTRIES, Step, Workup, check_workup, compile_workup
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema

MOST_YEARS = 30
STAGES = (1, 2, 3)
Share = Annotated[float, Field(ge=0, le=1)]


class Plan(NamedTuple):
    """A cohort as the kernels read it. Row w of a table is the end of week w."""

    age: float
    stages: Array
    due: Array
    """By week and entry to the work-up."""
    next_visit: Array
    """The first week from this one on in which a test is due."""


class Cohort(Schema):
    age: float = Field(default=70, ge=18, le=100)
    """At surgery."""
    stage: Literal[1, 2, 3] | tuple[Share, Share, Share] | None = None
    """One stage, or the shares in stages I, II and III."""
    schedule: dict[str, str] = {}
    """When each of cea, ct and colonoscopy is done. A test that is left out is never done."""

    @field_validator("stage")
    @classmethod
    def _check_stage(cls, stage: object) -> object:
        if isinstance(stage, tuple) and abs(sum(stage) - 1) > 0.02:
            raise InputError(f"the shares sum to {sum(stage):g}. Make them sum to 1.")
        return stage

    @field_validator("schedule")
    @classmethod
    def _check_schedule(cls, schedule: dict[str, str]) -> dict[str, str]:
        for test, text in schedule.items():
            require_known("scheduled test", test, ENTRIES[1:])
            with located(test):
                visit_months(text, 12 * MOST_YEARS)
        return schedule

    def plan(self, years: int) -> Plan:
        weeks = years * WEEKS_PER_YEAR
        due = np.zeros((weeks + 1, len(ENTRIES)), bool)
        for test, text in self.schedule.items():
            months = visit_months(text, 12 * years)
            due[[max(round(m * WEEKS_PER_MONTH), 1) for m in months], ENTRIES.index(test)] = True
        visits = np.append(np.flatnonzero(due.any(axis=1)), weeks + 1)
        mix = self.stage if isinstance(self.stage, tuple) else np.equal(STAGES, self.stage or 0)
        following = visits[np.searchsorted(visits, np.arange(weeks + 2))]
        return Plan(float(self.age), np.divide(mix, sum(mix)), due, following)


class Part(Cohort):
    people: float = Field(gt=0)
    """Its weight in the pool."""


class Design(Cohort):
    years: int = Field(default=5, ge=1, le=MOST_YEARS)
    """Of follow-up."""
    pool: list[Part] = Field(default=[], max_length=100)
    """Cohorts that together make the arm, in place of its own age, stage and schedule."""
    control: Cohort | None = None
    """Half of the arm's people are then controls, and it has the differences from them."""
    workup: dict[str, Step]

    @field_validator("workup")
    @classmethod
    def _check_workup(cls, workup: dict[str, Step]) -> dict[str, Step]:
        check_workup(workup)
        return workup

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pool and self.schedule:
            raise InputError("give each cohort of the pool its schedule, and the arm none.")
        cohorts: list[Cohort | None] = [*self.pool, None if self.pool else self, self.control]
        if any(cohort and cohort.stage is None for cohort in cohorts):
            raise InputError("stage: give 1, 2 or 3, or their shares as in [0.3, 0.35, 0.35].")
        return self

    @cached_property
    def cohorts(self) -> list[tuple[float, Plan]]:
        """Each with its share."""
        total = sum(part.people for part in self.pool)
        parts = [(part.people / total, part.plan(self.years)) for part in self.pool]
        return parts or [(1.0, self.plan(self.years))]

    @cached_property
    def controls(self) -> list[tuple[float, Plan]]:
        return [(1.0, self.control.plan(self.years))] if self.control else []

    @cached_property
    def steps(self) -> Workup:
        return compile_workup(self.workup)
