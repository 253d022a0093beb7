"""What each job of an ASCCA study is told. See `plan.py`."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from crcflow.models.ascca.report import layout
from crcflow.models.ascca.study.study import SURVEY, ScreeningStudy
from crcflow.pipeline import files
from crcflow.report.catalogue import figures_of
from crcflow.study.targets import Target

Wildcards = Mapping[str, str]
Spec = dict[str, Any]


class ScreeningPlan:
    def __init__(self, studies: Mapping[str, ScreeningStudy]) -> None:
        self._studies = studies

    def study(self, wildcards: Wildcards) -> ScreeningStudy:
        return self._studies[files.study_name(wildcards)]

    def stage(self, wildcards: Wildcards) -> Spec:
        study, variant, stage = self.study(wildcards), files.variant(wildcards), wildcards["stage"]
        given = [stage, *study.earlier(stage)]
        problem = _problem(study, variant, study.stage_targets(stage, variant), given, [stage])
        method = wildcards["method"]
        return {
            "problem": problem | {"priority": study.definition.priority * (method == "grid")},
            "settings": getattr(study.settings, method).model_dump(exclude={"largest"}),
            "sets": study.settings.stages.sets,
        }

    def earlier_stages(self, wildcards: Wildcards) -> dict[str, list[str]]:
        return self._stage_files(wildcards, self.study(wildcards).earlier(wildcards["stage"]))

    def stages(self, wildcards: Wildcards) -> dict[str, list[str]]:
        return self._stage_files(wildcards, self.study(wildcards).definition.stages)

    def whole_problem(self, wildcards: Wildcards) -> Spec:
        study, variant = self.study(wildcards), files.variant(wildcards)
        stages = list(study.definition.stages)
        return _problem(study, variant, study.stage_targets(None, variant), stages, stages)

    def calibrated(self, wildcards: Wildcards) -> dict[str, str]:
        study = self.study(wildcards)
        return _calibrated(study, files.variant(wildcards) or "base")

    def survey(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        return study.build_arm(SURVEY, None, "tests").to_json(study.priors)

    def strategies(self, wildcards: Wildcards) -> Spec:
        study, variant = self.study(wildcards), files.variant(wildcards)
        arms = {a: study.arm(a, variant).to_json(study.priors) for a in study.strategies(variant)}
        first = wildcards["shard"] == "0"  # it also runs the best set
        return self._draws(wildcards) | {
            "arms": arms,
            "best": first * study.settings.screening.people,
        }

    def strategy_runs(self, wildcards: Wildcards) -> dict[str, list[str]]:
        study = self.study(wildcards)
        return {
            variant: _shards(study, f"{files.folder(study, variant)}/runs/strategies")
            for variant in ("base", *study.definition.variants)
        }

    def screening_inputs(self, wildcards: Wildcards) -> list[str]:
        return [path for paths in self.strategy_runs(wildcards).values() for path in paths]

    def trial(self, wildcards: Wildcards) -> Spec:
        study, name = self.study(wildcards), wildcards["arm"]
        trial = study.definition.trials[name]
        own = {"controls": trial.controls, "outcomes": list(trial.observed)}
        return self._draws(wildcards) | own | {"arm": study.arm(name).to_json(study.priors)}

    def trial_runs(self, wildcards: Wildcards) -> dict[str, list[str]]:
        study = self.study(wildcards)
        stem = f"{files.folder(study)}/runs/trials"
        return {name: _shards(study, f"{stem}/{name}") for name in study.definition.trials}

    def trial_inputs(self, wildcards: Wildcards) -> list[str]:
        return [path for paths in self.trial_runs(wildcards).values() for path in paths]

    def observed(self, wildcards: Wildcards) -> list[Spec]:
        return [asdict(target) for target in self.study(wildcards).targets("validation")]

    def claims(self, wildcards: Wildcards) -> list[tuple[Spec, Spec, str]]:
        study = self.study(wildcards)
        return [
            (
                claim.model_dump(),
                study.arm(claim.arm, claim.variant).to_json(study.priors),
                _calibrated(study, claim.variant or "base")["best"],
            )
            for claim in study.claims.values()
        ]

    def claimed_sets(self, wildcards: Wildcards) -> list[str]:
        return sorted({best for *_, best in self.claims(wildcards)})

    def fit(self, wildcards: Wildcards) -> dict[str, str]:
        study = self.study(wildcards)
        stem = f"{files.folder(study)}/diagnostics/{study.definition.primary}"
        return {name: f"{stem}/{name}.csv" for name in ("fit", "parameters")}

    def history_layout(self, wildcards: Wildcards) -> Spec:
        return layout.of_history(self.study(wildcards))

    def screening_layout(self, wildcards: Wildcards) -> list[layout.Line]:
        return layout.of_screening(self.study(wildcards))

    def _stage_files(self, wildcards: Wildcards, stages: Iterable[str]) -> dict[str, list[str]]:
        study, variant = self.study(wildcards), files.variant(wildcards)
        stems = [
            f"{files.folder(study, study.owner(stage, variant) or 'base')}/stages/"
            f"{wildcards['method']}/{stage}"
            for stage in stages
        ]
        return {"sets": [f"{s}.csv" for s in stems], "records": [f"{s}.json" for s in stems]}

    def _draws(self, wildcards: Wildcards) -> Spec:
        study, variant = self.study(wildcards), files.variant(wildcards)
        settings, own = study.settings.screening, study.variant(variant).priors
        start = int(wildcards["shard"]) * settings.shard
        return {
            "inputs": {
                n: d.model_dump() for n, d in study.uncertain_inputs.items() if n not in own
            },
            "sets": settings.sets,
            "shard": (start, min(start + settings.shard, settings.sets)),
            "people": settings.people_per_set,
        }


def report_inputs(study: ScreeningStudy) -> list[str]:
    base = [
        f"{name}.csv"
        for name in ("screening", "by_age", "validation", "claims", *files.decision_tables(study))
    ]
    base += [f"figures/{n}.{suffix}" for n in figures_of(study) for suffix in ("png", "pdf", "csv")]
    return [f"{files.folder(study)}/{file}" for file in base] + [
        f"{files.folder(study, variant)}/{file}"
        for variant, method in files.calibrations(study)
        for file in (
            f"parameter_sets/{method}.json",
            f"diagnostics/{method}/fit.csv",
            f"diagnostics/{method}/parameters.csv",
        )
    ]


def _calibrated(study: ScreeningStudy, variant: str) -> dict[str, str]:
    stem = f"{files.folder(study, variant)}/parameter_sets/{study.definition.primary}"
    return {"sets": f"{stem}.csv", "best": f"{stem}_best.csv"}


def _shards(study: ScreeningStudy, stem: str) -> list[str]:
    settings = study.settings.screening
    return [f"{stem}/{number}.parquet" for number in range(-(-settings.sets // settings.shard))]


def _problem(
    study: ScreeningStudy,
    variant: str | None,
    targets: list[Target],
    given: list[str],
    free: list[str],
) -> Spec:
    """Each arm computes only its targets. `given` are the stages that replace stated values."""
    replaced = [name for stage in given for name in study.stage_priors(stage, variant)]
    arms = {t.arm: study.arm(t.arm, variant).to_json(replaced) for t in targets}
    for name, arm in arms.items():
        arm["design"]["only"] = [target.outcome for target in targets if target.arm == name]
    priors = {
        n: p.model_dump() for stage in free for n, p in study.stage_priors(stage, variant).items()
    }
    return {"arms": arms, "priors": priors, "targets": [asdict(target) for target in targets]}
