"""An arm's design: who is followed and for how long, and how they are screened."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self, cast

import numpy as np
from pydantic import Field, model_validator

from crcflow.contract.arm import Arm
from crcflow.messages.errors import InputError, located, require_known
from crcflow.models.ascca.accuracy import Test
from crcflow.models.ascca.states import FIRST_AGE, LAST_AGE, MOST_LESIONS, YEARS
from crcflow.numerics.arrays import Array
from crcflow.schema import Schema

Age = Annotated[int, Field(ge=FIRST_AGE, lt=LAST_AGE)]
Share = Annotated[float, Field(ge=0, le=1)]
Years = Annotated[int, Field(ge=1, le=YEARS)]
Count = Annotated[int, Field(ge=0, le=MOST_LESIONS)]


class Cohort(Schema):
    """People who are alive, and have had no diagnosis, at their age of entry."""

    ages: tuple[Age, Age] | dict[Age, Annotated[float, Field(gt=0)]] = (FIRST_AGE, FIRST_AGE)
    """The youngest and the oldest, with every age alike; or a weight for each age."""
    men: Share = 0.5
    years: float = Field(default=YEARS, ge=0, le=YEARS)
    """Of follow-up, which ends at 90. With 0, the arm is one round of screening."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.entry().any():
            raise InputError("ages: give the youngest and then the oldest, as in [55, 64].")
        return self

    def entry(self) -> Array:
        """The share who enter at each birthday."""
        ages = self.ages
        weights = ages if isinstance(ages, dict) else dict.fromkeys(range(ages[0], ages[1] + 1), 1)
        shares = np.array([weights.get(age, 0.0) for age in range(FIRST_AGE, LAST_AGE + 1)])
        return shares / (shares.sum() or 1)

    @cached_property
    def lifelong(self) -> bool:
        return self.years == YEARS and self.entry()[0] == 1


class Interval(Schema):
    """Applies after a visit that finds at least these."""

    years: Years
    adenomas: Count = 0
    advanced_adenomas: Count = 0
    ssas: Count = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.adenomas or self.advanced_adenomas or self.ssas):
            raise InputError("say what was found: adenomas, advanced_adenomas or ssas.")
        return self


class Surveillance(Schema):
    test: str = "colonoscopy"
    intervals: list[Interval] = Field(min_length=1)
    """The shortest that applies is used. A visit to which none applies is clear."""
    compliance: Share = 1.0
    """Someone who misses a visit is invited again after the same interval."""
    stop: Age = 75
    """The oldest age at a visit."""
    clear_visits: int = Field(default=1, ge=1, le=YEARS)
    """After this many in a row, a person goes back to screening."""


class SecondTest(Schema):
    test: str
    rule: Literal["cotest", "triage"]
    """Refer if either is positive; or test only the positives, and refer if both are."""
    offered: Share = 1.0
    """The share of people who are given it."""


class Screening(Schema):
    test: str
    second: SecondTest | None = None
    start: Age | None = None
    """The age at the first invitation. By default, the age of entry."""
    interval: Years | None = None
    """By default there is one invitation."""
    stop: Age | None = None
    """The oldest age at an invitation."""
    attendance: Share = 1.0
    persistence: Share = 0.0
    """The share of people who always or never attend. The rest decide afresh each time."""
    colonoscopy: str = "colonoscopy"
    """The test that follows a positive result."""
    adherence: Share = 1.0
    """The share of those referred who have it."""
    polypectomy: Literal["adenomas", "all", "none"] = "all"
    surveillance: Surveillance | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stop and self.stop < (self.start or FIRST_AGE):
            raise InputError(f"stop ({self.stop}) is before start ({self.start}).")
        if bool(self.stop) != bool(self.interval):
            raise InputError("give both interval and stop, or neither for a single invitation.")
        if self.second and self.colonoscopy in (self.test, self.second.test):
            raise InputError(
                f"second: {self.colonoscopy} cannot be one of two tests. It follows them anyway."
            )
        return self

    @property
    def tests(self) -> list[str | None]:
        """The first, the second, the colonoscopy and that of surveillance."""
        second, watch = (part and part.test for part in (self.second, self.surveillance))
        return [self.test, second, self.colonoscopy, watch]  # type: ignore[list-item]


class Tables(Schema):
    """Filled in from the study's files."""

    death: list[list[float]]
    """By sex and year: the chance of dying of other causes."""
    standard: list[list[float]]
    """By sex and year: weights of the standard population."""
    sites: list[list[float]]
    """By origin and site: shares of new lesions."""


class Design(Schema):
    cohort: Cohort = Cohort()
    screening: Screening | None = None
    tests: dict[str, Test] = {}
    tables: Tables
    only: list[str] = []
    """The outcomes to compute, where not all are needed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        screening, ages = self.screening, FIRST_AGE + np.flatnonzero(self.cohort.entry())
        if self.is_round and not (screening and screening.start is None and screening.attendance):
            raise InputError("with years: 0, give screening that has attenders and no start.")
        if not screening:
            return self
        with located("screening"):
            for name in filter(None, screening.tests):
                require_known("test", name, self.tests)
            if not self.tests[screening.colonoscopy].endoscopy:
                raise InputError(f"colonoscopy: give '{screening.colonoscopy}' endoscopy: true.")
            if self.cohort.lifelong and screening.start is None:
                raise InputError("start: give the age at the first invitation.")
            if (screening.stop or screening.start or LAST_AGE) < ages[0]:
                raise InputError(f"it ends before anyone enters the cohort, at {ages[0]}.")
        return self

    @property
    def is_round(self) -> bool:
        return self.cohort.years == 0

    @property
    def exact(self) -> bool:
        """Whether the expected engine covers it."""
        if not (screening := self.screening):
            return self.cohort.lifelong
        simple = screening.test == screening.colonoscopy or self.tests[screening.test].result_only
        return self.is_round and simple and not screening.second

    @cached_property
    def kept(self) -> dict[str, Any]:
        """What an engine has worked out from this design, for its next call."""
        return {}


def design_of(arm: Arm) -> Design:
    return cast(Design, arm.design)
