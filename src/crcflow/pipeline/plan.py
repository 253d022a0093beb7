"""What each job is told. Every method here takes a rule's wildcards.

A job gets only the part of the config that it uses, and a digest of the code that it runs.
Snakemake reruns a job when these change, so an edit reruns what depends on it and no more.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from crcflow.contract.arm import Arm
from crcflow.contract.registry import MODULES
from crcflow.digests import PACKAGE, code_digest, file_digest
from crcflow.models.ascca.report import layout
from crcflow.models.ascca.study.study import ScreeningStudy
from crcflow.models.three_state.report.description import describe as describe_visit_study
from crcflow.models.three_state.study.study import VisitStudy
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.pipeline import files, screening_plan, visit_plan
from crcflow.report.description import describe
from crcflow.report.labels import Labels
from crcflow.study.independence import validation_marks
from crcflow.study.project import Project
from crcflow.study.settings import STATED
from crcflow.study.study import Study

Wildcards = Mapping[str, str]
Spec = dict[str, Any]
_MOST_SCORED = 4000


class Plan:
    def __init__(self, project: Project, scripts: Path) -> None:
        self.project = project
        self._scripts = scripts

    def study(self, wildcards: Wildcards) -> Study:
        studies = {**self.project.studies, **self.project.screening_studies}
        return studies[files.study_name(wildcards)]

    def code(self, script: str, runs_model: bool = False) -> Callable[[Wildcards], str]:
        def digest(wildcards: Wildcards) -> str:
            models = [self.study(wildcards).model.name] if runs_model else []
            modules = [MODULES[name] for name in models if name in MODULES]
            own = [Path(name) for name in models if name not in MODULES]
            if script in ("calibrate", "merge_runs", "calibrate_stage"):
                modules.append(f"crcflow.calibration.{self.calibrator(wildcards)}")
            return code_digest(modules, [self._scripts / f"{script}.py", *own])

        return digest

    def seed(self, wildcards: Wildcards) -> int:
        """One for a whole study, so that its arms, methods and variants share random numbers."""
        return derive(self.project.config.seed, files.study_name(wildcards))

    def targets(self, wildcards: Wildcards) -> list[Spec]:
        role: Any = wildcards["role"]
        return [asdict(target) for target in self.study(wildcards).targets(role)]

    def marks(self, wildcards: Wildcards) -> list[Spec]:
        return validation_marks(self.study(wildcards))

    def calibration_targets(self, wildcards: Wildcards) -> str:
        return f"{files.folder(self.study(wildcards))}/targets/calibration.csv"

    def problem(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        arms = dict.fromkeys(target.arm for target in study.targets("calibration"))
        return {
            "arms": {a: self._arm(study, a, files.variant(wildcards), study.priors) for a in arms},
            "priors": {name: prior.model_dump() for name, prior in self._priors(wildcards).items()},
            "priority": study.definition.priority if wildcards.get("method") == "grid" else [],
        }

    def estimates(self, wildcards: Wildcards) -> list[str]:
        return files.estimates(self.study(wildcards))

    def best_fit(self, wildcards: Wildcards) -> list[str]:
        study = self.study(wildcards)
        return [f"{files.folder(study)}/diagnostics/best_fit.csv"] * bool(study.priors)

    def calibrator(self, wildcards: Wildcards) -> str:
        """The module of `calibration` that runs the method."""
        method, sampler = wildcards["method"], self.study(wildcards).definition.sampler
        return "guided" if (method, sampler) == ("mcmc", "guided") else method

    def scored_sets(self, wildcards: Wildcards) -> int:
        """The most that a diagnostic runs, so that fewer draws spare a slow model there too."""
        return min(self.study(wildcards).settings.prediction.draws, _MOST_SCORED)

    def method_settings(self, wildcards: Wildcards) -> Spec:
        settings = getattr(self.study(wildcards).settings, wildcards["method"])
        return dict(settings.model_dump(exclude={"runs", "largest"}))

    def calibration_runs(self, wildcards: Wildcards) -> list[str]:
        count = getattr(self.study(wildcards).settings, wildcards["method"]).runs
        stem = f"results/{wildcards['case']}/calibration/{wildcards['method']}"
        return [f"{stem}/{run}.parquet" for run in range(count)]

    def stated(self, wildcards: Wildcards) -> dict[str, float]:
        study = self.study(wildcards)
        return {name: study.inputs[name].value for name in study.priors}

    def primary(self, wildcards: Wildcards) -> str:
        return self.study(wildcards).definition.primary

    def method_files(self, wildcards: Wildcards) -> dict[str, list[str]]:
        study = self.study(wildcards)
        return {
            "sets": files.parameter_sets(study, "csv"),
            "records": files.parameter_sets(study, "json"),
        }

    def sets_to_run(self, wildcards: Wildcards) -> list[str]:
        path = f"results/{wildcards['case']}/parameter_sets/{wildcards['method']}.csv"
        return [] if wildcards["method"] == STATED else [path]

    def run(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        replaced = () if wildcards["method"] == STATED else study.priors
        return self._arm_and_inputs(study, wildcards["arm"], files.variant(wildcards), replaced) | {
            "draws": study.settings.prediction.draws,
            "shard": files.shard_ranges(study)[int(wildcards["shard"])],
        }

    def runs(self, wildcards: Wildcards) -> list[tuple[tuple[str, str, str], list[str]]]:
        return list(files.runs(self.study(wildcards)).items())

    def shards(self, wildcards: Wildcards) -> list[str]:
        return [path for _, paths in self.runs(wildcards) for path in paths]

    def sensitivity(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        assert study.definition.sensitivity
        spec = study.definition.sensitivity.model_dump()
        return spec | self._arm_and_inputs(study, spec["arm"], None, ())

    def sensitivity_files(self, wildcards: Wildcards) -> Spec:
        study, primary = self.study(wildcards), self.primary(wildcards)
        assert study.definition.sensitivity
        arm = study.definition.sensitivity.arm
        return {
            "sets": [f"{files.folder(study)}/parameter_sets/{primary}.csv"] * (primary != STATED),
            "stated": files.shards(study, "base", STATED, arm),
            "calibrated": files.shards(study, "base", primary, arm),
        }

    def claims(self, wildcards: Wildcards) -> list[tuple[Spec, Spec]]:
        study = self.study(wildcards)
        return [
            (
                own.model_dump(),
                {a: self._arm(study, a, own.variant) for a in (own.arm, own.against) if a},
            )
            for own in study.claims.values()
        ]

    def first_arm(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        fitted = [target.arm for target in study.targets("calibration")]
        return self._arm(study, next(iter(fitted or study.definition.arms)), None)

    def curves(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        assert study.definition.curves
        return study.definition.curves.model_dump() | {
            "shapes": list(map(asdict, study.model.curves))
        }

    def agreement(self, wildcards: Wildcards) -> Spec:
        return self.study(wildcards).definition.model_dump()["agreement"]

    def labels(self, wildcards: Wildcards) -> Spec:
        return asdict(Labels.of(self.study(wildcards)))

    def report_inputs(self, wildcards: Wildcards) -> list[str]:
        inputs = [*map(files.report_inputs, self.project.studies.values())]
        inputs += map(visit_plan.report_inputs, self.project.visit_studies.values())
        inputs += map(screening_plan.report_inputs, self.project.screening_studies.values())
        return [path for own in inputs for path in own]

    def report(self, wildcards: Wildcards) -> list[Spec]:
        return list(map(self._describe, self.project.every_study.values()))

    def templates(self, wildcards: Wildcards) -> list[str]:
        return [file_digest(path) for path in sorted((PACKAGE / "report/templates").iterdir())]

    def _describe(self, study: Study | VisitStudy) -> Spec:
        if isinstance(study, VisitStudy):
            return describe_visit_study(study)
        own = layout.of_page(study) if isinstance(study, ScreeningStudy) else {}
        return describe(study, files.folder(study), self._records(study)) | own

    def _records(self, study: Study) -> list[tuple[str, str, str]]:
        paths = files.parameter_sets(study, "json", variants=True)
        return [(*key, path) for key, path in zip(files.calibrations(study), paths, strict=True)]

    def _arm_and_inputs(self, study: Study, name: str, variant: str | None, replaced: Any) -> Spec:
        arm = study.arm(name, variant)
        inputs = {
            n: d.model_dump() for n, d in study.uncertain_inputs.items() if n not in arm.pinned
        }
        return {"arm": self._arm(study, name, variant, replaced), "inputs": inputs}

    def _arm(
        self, study: Study, name: str, variant: str | None, replaced: Collection[str] = ()
    ) -> Spec:
        return arm_spec(study, study.arm(name, variant), replaced)

    def _priors(self, wildcards: Wildcards) -> dict[str, Truncated]:
        """A parameter that a variant sets is not calibrated in it, unless no other is left."""
        study, variant = self.study(wildcards), files.variant(wildcards)
        fixed = study.definition.variants[variant].set if variant else {}
        return {
            name: own for name, own in study.priors.items() if name not in fixed
        } or study.priors


def arm_spec(study: Study, arm: Arm, replaced: Collection[str]) -> Spec:
    """For `load_arm`. `replaced` names the parameters that every set will give."""
    spec = arm.to_json([*replaced, *study.estimated])
    return spec | ({"estimates": files.estimates(study)[0]} if study.estimated else {})
