"""What the jobs that compare strategies, and find Sobol indices, are told. See `plan.py`."""

from collections.abc import Mapping
from typing import Any

from crcflow.models.ascca.study.study import ScreeningStudy
from crcflow.pipeline import files
from crcflow.pipeline.plan import Plan, arm_spec
from crcflow.report.description import decision_words
from crcflow.study.decision import Decision
from crcflow.study.study import Study

Wildcards = Mapping[str, str]
Spec = dict[str, Any]


class DecisionPlan:
    def __init__(self, plan: Plan) -> None:
        self._study = plan.study

    def parameters(self, wildcards: Wildcards) -> dict[str, list[str]]:
        study = self._study(wildcards)
        stem = f"{files.folder(study)}/parameter_sets/{study.definition.primary}"
        return {"sets": [f"{stem}.csv"] * bool(study.priors), "estimates": files.estimates(study)}

    def best(self, wildcards: Wildcards) -> list[str]:
        study = self._study(wildcards)
        own = f"parameter_sets/{study.definition.primary}_best"
        name = own if isinstance(study, ScreeningStudy) else "diagnostics/best_fit"
        return [f"{files.folder(study)}/{name}.csv"] * bool(study.priors)

    def run(self, wildcards: Wildcards) -> Spec:
        study, decision = self._study(wildcards), self._decision(wildcards)
        settings = study.settings.decision
        start = int(wildcards["shard"]) * settings.shard
        return {
            "arms": {
                name: arm_spec(study, study.strategy(name), study.priors)
                for name in decision.strategies
            },
            "inputs": _inputs(study),
            "discounts": decision.model_dump(
                include={"discount_costs", "discount_effects", "discount_from"}
            ),
            "draws": settings.draws,
            "people": settings.people,
            "shard": (start, min(start + settings.shard, settings.draws)),
        }

    def shards(self, wildcards: Wildcards) -> list[str]:
        study = self._study(wildcards)
        count = -(-study.settings.decision.draws // study.settings.decision.shard)
        return [f"{files.folder(study)}/runs/decision/{number}.parquet" for number in range(count)]

    def comparison(self, wildcards: Wildcards) -> Spec:
        study = self._study(wildcards)
        groups = {
            "Calibrated parameters": list(study.priors),
            "Estimates from records": list(study.estimated),
            "Other inputs": list(study.uncertain_inputs),
            "Costs": [own.name for own in study.prices if own.measure == "cost"],
            "Utilities": [own.name for own in study.prices if own.measure == "qalys"],
        }
        return {
            "words": decision_words(study),
            "prices": [own.model_dump() | {"source": ""} for own in study.prices],
            "resource": self._decision(wildcards).resource.items,
            "groups": groups,
        }

    def search(self, wildcards: Wildcards) -> Spec:
        study, decision = self._study(wildcards), self._decision(wildcards)
        assert decision.search
        resource = decision.search.resource or decision.resource
        return {
            "arm": arm_spec(study, study.strategy(decision.search.guideline), study.priors),
            "inputs": _inputs(study),
            "plan": decision.search.model_dump() | {"resource": resource.model_dump()},
            "sizes": study.settings.decision.model_dump(
                include={"people", "search_people", "rescored"}
            ),
        }

    def sobol(self, wildcards: Wildcards) -> Spec:
        study = self._study(wildcards)
        assert study.definition.sobol
        own, arm = study.definition.sobol, study.arm(study.definition.sobol.arm)
        priors = {n: p.model_dump() for n, p in study.priors.items() if own.over == "priors"}
        return own.model_dump() | {
            "arm": arm_spec(study, arm, study.priors),
            "inputs": {n: d for n, d in (priors | _inputs(study)).items() if n not in arm.pinned},
            "samples": study.settings.sobol.samples,
        }

    def _decision(self, wildcards: Wildcards) -> Decision:
        decision = self._study(wildcards).definition.decision
        assert decision
        return decision


def _inputs(study: Study) -> Spec:
    return {name: own.model_dump() for name, own in study.uncertain_inputs.items()}
