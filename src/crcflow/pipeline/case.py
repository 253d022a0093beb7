"""A case is a study or one of its variants. Its methods give parts of tasks: see `tasks.py`."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from crcflow.analysis.runs import drawn_values
from crcflow.calibration.diagnostics import best_set
from crcflow.calibration.problem import Problem
from crcflow.contract.arm import Arm
from crcflow.files.results import read_json, read_table
from crcflow.numerics.arrays import Columns
from crcflow.numerics.seeds import derive
from crcflow.pipeline.tasks import later, result
from crcflow.report.labels import Labels
from crcflow.study.parameter_sets import ParameterSets, read_columns, with_estimates
from crcflow.study.settings import STATED
from crcflow.study.study import BASE, Study
from crcflow.study.uncertainty import Uncertainty

_MOST_SCORED = 4000


@dataclass(frozen=True, eq=False)
class Case:
    study: Study
    seed: int
    variant: str | None = None
    _others: dict[str | None, "Case"] = field(default_factory=dict)

    def under(self, variant: str | None) -> "Case":
        """The same study in this variant, or in the base case."""
        self._others.setdefault(self.variant, self)
        variant = None if variant in ("", BASE) else variant
        return self._others.setdefault(variant, replace(self, variant=variant))

    @property
    def with_variants(self) -> dict[str, "Case"]:
        return {name: self.under(name) for name in (BASE, *self.study.definition.variants)}

    @property
    def folder(self) -> str:
        return f"results/{self.study.name}" + f"/variants/{self.variant}" * bool(self.variant)

    @property
    def primary(self) -> str:
        return self.study.definition.primary

    @property
    def methods(self) -> list[str]:
        """Only the base case is calibrated by them all."""
        methods = self.study.definition.methods
        return [self.primary] if self.variant and methods else list(methods)

    @cached_property
    def calibrated(self) -> list[str]:
        study = self.study
        return [name for stage in study.stages for name in study.stage_priors(stage, self.variant)]

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(self.study)

    @property
    def scored_sets(self) -> int:
        """The most that a diagnostic runs, so that fewer draws spare a slow model there too."""
        return min(self.study.settings.prediction.draws, _MOST_SCORED)

    @property
    def uncertainty(self) -> Uncertainty:
        return self.study.uncertainty.without(self.calibrated)

    def file(self, name: str) -> Path:
        return result(f"{self.folder}/{name}")

    def table(self, name: str) -> pd.DataFrame:
        return later(read_table, self.file(f"{name}.csv"))

    def record(self, method: str) -> dict[str, Any]:
        return later(read_json, self.file(f"parameter_sets/{method}.json"))

    def sets(self, method: str) -> ParameterSets:
        if method == STATED:
            return later(ParameterSets.stated)
        return later(ParameterSets.read, self.file(f"parameter_sets/{method}.csv"))

    def estimates(self, name: str = "mle_draws") -> ParameterSets:
        """Those from any patient records."""
        return self.under(BASE).sets(name if self.study.estimated else STATED)

    def best(self) -> Columns:
        """The primary method's, if there are stages or this is a variant; or else any method's."""
        if not self.calibrated:
            return {}
        if self.study.definition.stages:
            return later(read_columns, self.file(f"parameter_sets/{self.primary}_best.csv"))
        if not self.variant:
            return later(read_columns, self.file("diagnostics/best_fit.csv"))
        seed = derive(self.seed, "mean")
        return later(best_set, self.problem(), self.sets(self.primary), seed, self.scored_sets)

    def values(self, draws: int, shard: range, seed: int) -> Columns:
        """Every parameter that varies, in these of so many draws."""
        sets, estimates = self.sets(self.primary), self.estimates()
        return later(drawn_values, sets, self.uncertainty, estimates, draws, shard, seed)

    def arm(self, name: str, replaced: Collection[str] = ()) -> Arm:
        return self.ready(self.study.arm(name, self.variant), replaced)

    def arms(self, names: Iterable[str]) -> dict[str, Arm]:
        """To be run at calibrated sets."""
        return {name: self.arm(name, self.calibrated) for name in names}

    def ready(self, arm: Arm, replaced: Collection[str] = ()) -> Arm:
        """With any estimates from records. `replaced` names what every set will give."""
        arm = arm.bare([*replaced, *self.study.estimated])
        return later(with_estimates, arm, self.estimates("mle")) if self.study.estimated else arm

    def problem(self, stage: str | None = None, method: str = "") -> Problem:
        """Of one stage, or with None of them all. It holds no validation target."""
        study, variant = self.study, self.variant
        free = list(study.stages) if stage is None else [stage]
        given = free if stage is None else [stage, *study.earlier(stage)]
        replaced = [name for each in given for name in study.stage_priors(each, variant)]
        targets, arms = study.stage_targets(stage, variant), {}
        for name in dict.fromkeys(target.arm for target in targets):
            arm = study.arm(name, variant)
            wanted = [
                target.outcome for target in targets if target.arm == name and not arm.control
            ]
            arms[name] = self.ready(
                replace(arm, design=study.trimmed(arm.design, wanted)), replaced
            )
        priors = {n: p for each in free for n, p in study.stage_priors(each, variant).items()}
        return later(Problem, arms, priors, targets, study.definition.priority * (method == "grid"))


def shards(count: int, size: int) -> list[range]:
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
