"""A study's YAML file."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from crcflow.numerics.distributions import Distribution
from crcflow.schema import Format, Name, Schema
from crcflow.study.decision import Decision, Sobol
from crcflow.study.settings import Method

Basis = Literal["published", "derived", "calibrated", "assumed"]


class Sourced(Schema):
    value: float
    basis: Basis = "assumed"
    source: str = ""


def _as_sourced(value: object) -> object:
    return value if isinstance(value, dict | Sourced) else {"value": value}


Value = Annotated[Sourced, BeforeValidator(_as_sourced, json_schema_input_type=float | Sourced)]


class Prior(Distribution):
    basis: Basis = "assumed"
    source: str = ""


class Overlay(Schema):
    label: str = ""
    """Its name in figures and the report."""
    design: dict[str, Any] = {}
    """What is not a number, such as a schedule. Each model defines its own keys."""
    set: dict[str, Value] = {}
    """Parameter values: a number, or a value with its basis and source."""
    source: str = ""
    """Where its design comes from."""


class ArmDefinition(Overlay):
    people: int | None = Field(default=None, ge=1, le=10**8)
    """The arm's real size, for its likelihood and its prediction intervals."""
    observed_as: Name | None = None
    """Another arm, whose validation targets this one is compared with."""
    blind: bool = True
    """False if any of its inputs came from the results that it is compared with."""
    why_not_independent: str = ""
    """Any reason that none of its validation targets is an independent test."""


class Sensitivity(Schema):
    arm: Name
    outcomes: list[str] = Field(min_length=1)
    groups: dict[str, list[str]] = {}
    """By label: inputs that move to their low or their high values together."""


class Curves(Schema):
    arms: list[Name] = Field(min_length=1)
    apart: bool = False
    """Whether each arm has its own panel."""


class Agreement(Schema):
    """The validation targets of these arms and outcomes."""

    arms: list[Name] = Field(min_length=1)
    outcomes: list[str] = Field(min_length=1)


class Heading(Schema):
    """What every kind of study has."""

    format: Format = 1
    """The version of the format of this file and its tables."""
    model: str
    title: str
    summary: str = ""
    """What the model is, for a reader of the report."""
    notes: list[str] = []
    """Limits, and departures from the paper, for the report."""
    references: list[str] = []
    claims: str | None = None
    """The table of a paper's numbers to recompute."""


class StudyDefinition(Heading):
    parameters: str
    """The table of stated values. Paths start from the folder that holds config/."""
    targets: str | None = None
    """The table of observed outcomes."""
    priors: dict[str, Prior] = {}
    """The parameters to calibrate. With none, the study runs at its stated values."""
    methods: list[Method] = Field(default=["grid", "optuna", "abc", "mcmc"], min_length=1)
    primary: Method = "mcmc"
    """The method behind validation.csv, the variants and the sensitivity analysis."""
    priority: list[str] = []
    """Outcomes in the order that the grid search filters on them. Any others follow."""
    sampler: Literal["ensemble", "guided"] = "ensemble"
    """For MCMC. Guided chains need far fewer runs of the model."""
    design: dict[str, Any] = {}
    """Lies under every variant and arm."""
    arms: dict[Name, ArmDefinition] = Field(min_length=1)
    variants: dict[Name, Overlay] = {}
    """Other structural assumptions. Each is laid under every arm, and calibrated afresh."""
    sensitivity: Sensitivity | None = None
    sobol: Sobol | None = None
    decision: Decision | None = None
    curves: Curves | None = None
    """The arms whose curves over time are drawn, if the model has any."""
    agreement: dict[str, Agreement] = {}
    """By title: a plot of observed against predicted, with its intercept and slope."""
    why_not_independent: str = ""
    """Any reason that no validation target or claim is, such as priors changed to suit them."""

    def estimated(self) -> dict[str, str]:
        """By parameter that is fitted to patient records: the name of those records."""
        return {}

    def record_names(self) -> dict[str, str]:
        """Of any patient records, by what they are for."""
        return {}

    def read_tables(self, root: Path) -> tuple[list[Path], dict[str, object]]:
        """Checks any files that only this model has. Returns them, and what they add to designs."""
        return [], {}
