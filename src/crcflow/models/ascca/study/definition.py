"""The YAML file of an ASCCA study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crcflow.messages.errors import InputError
from crcflow.models.ascca.accuracy import Test
from crcflow.models.ascca.design import Age
from crcflow.schema import Name, Schema
from crcflow.study.definition import Agreement, ArmDefinition, Overlay, Prior, StudyDefinition
from crcflow.study.population.sources import Source, Table, TableFile
from crcflow.study.settings import Method

NO_STAGE = "none"  # for a target that is compared with the sets, and that no stage fits


class Registry(TableFile):
    """Its rates by age and sex replace the standardised incidence as targets."""

    person_years: Source | None = None
    """A table of the population, if the registry's own has only cases."""
    label: str = "Registry"
    source: str = ""
    stage: Name = "cancer"
    joined: list[Name] = ["adenomas"]
    """Stages that are merged into that one, so that the rates by age can move their parameters."""
    ages: tuple[Age, Age] = (40, 84)
    """The youngest and the oldest that are fitted."""
    discrepancy: float = Field(default=0.05, ge=0, le=1)
    """How far a right model could be from each rate, as a relative standard deviation."""

    @property
    def files(self) -> list[str]:
        return [self.file, *(self.person_years.files if self.person_years else [])]


class Stage(Schema):
    label: str = ""
    parameters: list[str] = Field(min_length=1)
    """Each has its range in the table of parameters as its prior, unless `priors` gives one."""
    after: list[Name] | None = None
    """The stages whose results it uses. By default, all before it."""


class StagedPrior(Prior):
    stage: Name


class Variant(Overlay):
    stages: list[Name] | None = None
    """Those to calibrate afresh, with all that come after them. By default, every stage."""
    priors: dict[str, StagedPrior] = {}
    """Further parameters to calibrate, or other priors."""
    targets: dict[str, Annotated[float, Field(gt=0)] | None] = {}
    """By outcome: another value, to which its interval is scaled; or null to leave it out."""
    strategies: list[Name] | None = None
    """The screening arms to run. By default, all."""
    curves: bool = False
    """Whether the figure of incidence by age shows them."""


class Observation(Schema):
    value: float
    low: float
    high: float
    source: str = ""
    why_not_independent: str = ""
    """Any reason that it is no independent test."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (0 <= self.low <= self.value <= self.high and self.low < self.high):
            raise InputError("low must be 0 or more and below high, and the value between them.")
        return self


class Trial(ArmDefinition):
    people: int = Field(ge=1, le=10**8)
    """Those who were invited."""
    controls: int | None = Field(default=None, ge=1, le=10**8)
    observed: dict[str, Observation] = Field(min_length=1)
    """By outcome, with 95% intervals. No calibrator sees them."""


class ScreeningDefinition(StudyDefinition):
    targets: str
    life_table: Source
    standard_population: Source
    sites: Table
    registry: Registry | None = None
    stages: dict[Name, Stage] = Field(min_length=1)
    priors: dict[str, Prior] = {}
    """In place of a range in the table of parameters."""
    methods: list[Method] = Field(default=["mcmc"], min_length=1)
    tests: dict[str, Test] = {}
    """For every arm and trial."""
    variants: dict[Name, Variant] = {}  # type: ignore[assignment]
    trials: dict[Name, Trial] = {}
    sampler: Literal["guided"] = "guided"
    sensitivity: None = None
    curves: None = None
    agreement: dict[str, Agreement] = Field(default={}, max_length=0)

    def stage_of(self, name: str) -> str:
        """The stage itself, unless the registry's has taken it in."""
        return self.registry.stage if self.registry and name in self.registry.joined else name

    def with_stages_joined(self) -> Self:
        if not self.registry:
            return self
        stages: dict[str, Stage] = {}
        for name, stage in self.stages.items():
            if self.stage_of(name) == name:
                parts = [own for key, own in self.stages.items() if self.stage_of(key) == name]
                after = [self.stage_of(key) for part in parts for key in part.after or []]
                stages[name] = Stage(
                    label="; ".join(part.label for part in parts if part.label),
                    parameters=[parameter for part in parts for parameter in part.parameters],
                    after=None if stage.after is None else [key for key in after if key != name],
                )
        variants = {name: self._renamed(variant) for name, variant in self.variants.items()}
        return self.model_copy(update={"stages": stages, "variants": variants})

    def _renamed(self, variant: Variant) -> Variant:
        priors = {
            name: prior.model_copy(update={"stage": self.stage_of(prior.stage)})
            for name, prior in variant.priors.items()
        }
        stages = variant.stages and list(map(self.stage_of, variant.stages))
        return variant.model_copy(update={"stages": stages, "priors": priors})
