"""The keys of a three-state study."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from crcflow.files.sheets import column_name
from crcflow.messages.errors import InputError
from crcflow.models.three_state.simulation import Schedule
from crcflow.models.three_state.study.options import Choice, VisitReading
from crcflow.schema import Schema
from crcflow.study.options import DistributionName


class CurvePlan(Schema):
    by: str | None = None
    """A categorical covariate, whose levels each get a curve."""
    times: list[Annotated[float, Field(gt=0)]] = []
    """When to tabulate incidence. By default, at the quartiles of follow-up."""
    truncation: float | None = Field(default=None, gt=0)
    """The mean time to cancer is of those who have it by then. By default, the longest gap."""


class PublishedFit(Schema):
    first: DistributionName
    second: DistributionName
    parameters: str
    """The table of its coefficients."""


class SimulationPlan(Schema):
    models: str
    """The table of true values."""
    people: list[Annotated[int, Field(ge=20, le=10**6)]] = Field(default=[1000, 5000], min_length=1)
    """The sizes of cohort."""
    schedule: Schedule = Schedule()
    published: str | None = None
    """The table of a paper's results, to show beside these."""


class Keys(Schema):
    visits: str
    """The table of visits. Paths start from the folder that holds config/."""
    source: str = ""
    """Where the visits come from."""
    synthetic: bool = False
    """True if they were simulated. Every figure then says so."""
    time_unit: str = "years"
    """The unit of the visits' times, for labels."""
    reading: VisitReading = VisitReading()
    fit: Choice = Choice(compare=True)
    curves: CurvePlan = CurvePlan()
    published: PublishedFit | None = None
    """A paper's estimates, to draw beside these and to check claims against."""
    simulation: SimulationPlan | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        by, covariates = self.curves.by, self.fit.covariates
        if by and by not in covariates and column_name(by) in map(column_name, covariates):
            raise InputError(f"curves.by: spell '{by}' as it is spelt in fit.")
        return self

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys([*self.fit.covariates, *filter(None, [self.curves.by])]))
