"""A study with its tables read, and every name in it checked against the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from crcflow.contract.arm import Arm
from crcflow.contract.model import Model
from crcflow.messages.errors import located, require_known
from crcflow.numerics.distributions import Truncated
from crcflow.schema import merged
from crcflow.study.claims import Claim
from crcflow.study.decision import Price
from crcflow.study.definition import ArmDefinition, Overlay, StudyDefinition
from crcflow.study.inputs import Input, truncate
from crcflow.study.settings import Settings
from crcflow.study.targets import Role, Target, TargetRow, select_targets


@dataclass(frozen=True)
class Study:
    name: str
    definition: StudyDefinition
    settings: Settings
    model: Model
    inputs: Mapping[str, Input]
    target_rows: list[TargetRow]
    claims: Mapping[str, Claim]
    files: list[Path]
    shared_design: Mapping[str, Any] = field(default_factory=dict)
    """Lies under every variant and arm."""
    prices: Sequence[Price] = ()

    @cached_property
    def priors(self) -> dict[str, Truncated]:
        priors = {}
        for name, prior in self.definition.priors.items():
            with located(f"priors.{name}"):
                priors[name] = truncate(prior, self.model, name)
        return priors

    @cached_property
    def uncertain_inputs(self) -> dict[str, Truncated]:
        """The inputs that have a range and are not calibrated."""
        return {
            name: truncate(row.uncertainty, self.model, name)
            for name, row in self.inputs.items()
            if row.uncertainty and name not in self.priors and name not in self.estimated
        }

    @cached_property
    def estimated(self) -> dict[str, str]:
        return self.definition.estimated()

    @property
    def stated(self) -> dict[str, float]:
        return {name: row.value for name, row in self.inputs.items()}

    def targets(self, role: Role) -> list[Target]:
        return select_targets(self.target_rows, self.definition.arms, role)

    def without_variants(self) -> Self:
        claims = {place: claim for place, claim in self.claims.items() if not claim.variant}
        definition = self.definition.model_copy(update={"variants": {}})
        return replace(self, definition=definition, claims=claims)

    def arm(self, name: str, variant: str | None = None) -> Arm:
        require_known("arm", name, self.definition.arms)
        return self.build_arm(self.definition.arms[name], variant, f"arms.{name}")

    def strategy(self, name: str) -> Arm:
        decision, place = self.definition.decision, f"decision.strategies.{name}"
        assert decision
        own, start = decision.strategies[name], ArmDefinition()
        if own.arm:
            with located(place):
                require_known("arm", own.arm, self.definition.arms)
            start = self.definition.arms[own.arm]
        design = merged(merged(start.design, decision.design), own.design)
        return self.build_arm(start.model_copy(update={"design": design}), None, place)

    def build_arm(self, arm: ArmDefinition, variant: str | None, place: str) -> Arm:
        """The arm's own design and values lie over the variant's. Errors name `place`."""
        under = Overlay()
        if variant:
            require_known("variant", variant, self.definition.variants)
            under = self.definition.variants[variant]
        with located(f"{place}: design"):
            design = self.model.design.parse(
                merged(merged(self.shared_design, under.design), arm.design)
            )
        pinned = {name: given.value for name, given in (under.set | arm.set).items()}
        cohort = self.settings.prediction.cohort
        with located(f"{place}: set"):
            return Arm(self.model, design, self.stated, {}, arm.people, cohort).pin(pinned)
