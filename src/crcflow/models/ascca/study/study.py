"""An ASCCA study with its tables read: its stages, strategies and trials, under each variant."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

from crcflow.contract.arm import Arm
from crcflow.messages.errors import located
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.study.definition import ScreeningDefinition, Variant
from crcflow.numerics.distributions import Truncated
from crcflow.study.claims import PublishedNumber
from crcflow.study.definition import ArmDefinition
from crcflow.study.inputs import truncate
from crcflow.study.study import Study
from crcflow.study.targets import Target, TargetRow, select_targets

UNSCREENED = "no_screening"
SURVEY = ArmDefinition(design={"cohort": {"years": 0}, "screening": {"test": "colonoscopy"}})


class ScreeningClaim(PublishedNumber):
    variant: str | None = None
    arm: str
    outcome: str
    per: float | None = None
    """The number of people that a proportion is of, if not 100."""


@dataclass(frozen=True)
class ScreeningStudy(Study):
    """Its definition's `arms` include the trials, and its `priors` every calibrated parameter."""

    definition: ScreeningDefinition
    claims: Mapping[str, ScreeningClaim]  # type: ignore[assignment]

    def variant(self, name: str | None) -> Variant:
        return self.definition.variants[name] if name else Variant()

    def build_arm(self, arm: ArmDefinition, variant: str | None, place: str) -> Arm:
        """With only the tests that it uses, so that an edit to another does not rerun it."""
        built = super().build_arm(arm, variant, place)
        design = design_of(built)
        used = design.screening.tests if design.screening else []
        tests = {
            n: t.model_copy(update={"source": ""}) for n, t in design.tests.items() if n in used
        }
        return replace(built, design=design.model_copy(update={"tests": tests}))

    def arm(self, name: str, variant: str | None = None) -> Arm:
        if (name, variant or None) not in self._arms:
            self._arms[name, variant or None] = super().arm(name, variant)
        return self._arms[name, variant or None]

    @cached_property
    def _arms(self) -> dict[tuple[str, str | None], Arm]:
        return {}

    def strategies(self, variant: str | None = None) -> list[str]:
        """The arms that follow people for life, the unscreened one first."""
        chosen = self.variant(variant).strategies
        arms = {name: design_of(self.arm(name)) for name in self.definition.arms}
        return [UNSCREENED] + [
            name
            for name, design in arms.items()
            if design.screening and not design.is_round and name not in self.definition.trials
            if chosen is None or name in chosen
        ]

    def earlier(self, stage: str) -> list[str]:
        """The stages that this one uses, directly or not, in their order."""
        names, after = list(self.definition.stages), self.definition.stages[stage].after
        direct = names[: names.index(stage)] if after is None else after
        needed = {*direct, *(name for own in direct for name in self.earlier(own))}
        return [name for name in names if name in needed]

    def owner(self, stage: str, variant: str | None) -> str | None:
        """The variant if it calibrates this stage afresh; None if it takes the base case's."""
        listed = self.variant(variant).stages
        for name in (*self.earlier(stage), stage):
            parts = (self.stage_priors, self.stage_targets)
            if listed is None or name in listed or any(p(name, variant) != p(name) for p in parts):
                return variant
        return None

    def stage_priors(self, stage: str, variant: str | None = None) -> dict[str, Truncated]:
        """A parameter that the variant sets is not calibrated."""
        own, fixed = self.variant(variant).priors, self.arm(UNSCREENED, variant).pinned
        names = self.definition.stages[stage].parameters
        priors = {name: self.priors[name] for name in names if name not in own}
        for name, prior in own.items():
            if prior.stage == stage:
                with located(f"priors.{name}"):
                    priors[name] = truncate(prior, self.model, name)
        return {name: prior for name, prior in priors.items() if name not in fixed}

    def stage_targets(self, stage: str | None, variant: str | None = None) -> list[Target]:
        """Of one stage, or with None every calibration target."""
        rows = [row for row in self._rows(variant) if stage in (None, row.stage)]
        return select_targets(rows, self.definition.arms, "calibration")

    def _rows(self, variant: str | None) -> list[TargetRow]:
        changed, rows = self.variant(variant).targets, []
        for row in self.target_rows:
            if row.outcome not in changed or row.role != "calibration":
                rows.append(row)
            elif value := changed[row.outcome]:
                ends: dict[str, Any] = row.model_dump(include={"value", "low", "high"})
                rows.append(
                    row.model_copy(update={k: v * value / row.value for k, v in ends.items()})
                )
        return rows


def design_of(arm: Arm) -> Design:
    return cast(Design, arm.design)
