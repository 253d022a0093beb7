"""An arm's design: when each test is done, and the form of survival after diagnosis."""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from pydantic import field_validator

from crcflow.contract.schedule import visit_months
from crcflow.messages.errors import InputError, located, require_known
from crcflow.models.rose.declaration import CYCLES, MONTHS_PER_CYCLE, TESTS
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema


class Plan(NamedTuple):
    """A design as the kernels read it. Row k of a table is the end of cycle k."""

    due: Array
    """Whether each test is due, by cycle."""
    counts: Array
    """Tests done by someone who attends every visit up to a cycle: in all, then by test."""
    visits: Array
    """The cycles that have any test."""
    exponential_survival: bool


class Design(Schema):
    schedule: dict[str, str] = {}
    """For each test, when it is done. A test that is left out is never done."""
    survival: Literal["fixed", "exponential"] = "fixed"
    """Whether death follows diagnosis after exactly the stated time, or after that on average."""

    @field_validator("schedule")
    @classmethod
    def _check_schedule(cls, schedule: dict[str, str]) -> dict[str, str]:
        for test, text in schedule.items():
            require_known("test", test, TESTS)
            with located(test):
                _cycles(text)
        return schedule

    @cached_property
    def plan(self) -> Plan:
        due = np.zeros((CYCLES + 1, len(TESTS)), bool)
        for column, test in enumerate(TESTS):
            due[_cycles(self.schedule.get(test, "never")), column] = True
        counts = np.column_stack([due.sum(axis=1), due]).cumsum(axis=0).astype(float)
        return Plan(due, counts, np.flatnonzero(due.any(axis=1)), self.survival == "exponential")


def _cycles(schedule: str) -> list[int]:
    cycles = []
    for month in visit_months(schedule, CYCLES * MONTHS_PER_CYCLE):
        cycles.append(round(month / MONTHS_PER_CYCLE))
        if abs(cycles[-1] * MONTHS_PER_CYCLE - month) > 1e-6:
            raise InputError(
                f"'{schedule}' has a visit at month {month:g}. This model tests at the ends of "
                f"cycles, so use multiples of {MONTHS_PER_CYCLE} months."
            )
    return cycles
