"""What each job of a three-state study is told. See `plan.py`."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from crcflow.digests import file_digest
from crcflow.models.three_state.simulation import TrueWait
from crcflow.models.three_state.study.study import Cell, VisitStudy, covariates_of
from crcflow.report.catalogue import figures_of

Wildcards = Mapping[str, str]
Spec = dict[str, Any]

FIT_METHODS = ("mle", "bootstrap")
FIT_TABLES = {
    "estimates": "Estimates",
    "ranking": "Specifications ranked",
    "dropped": "Covariates dropped",
    "shape_tests": "Tests of shape",
    "never_progress": "Adenomas that never progress",
    "omitted": "Records left out",
}
FIT_DIAGNOSTICS = ("cancer_share", "never_progress_profile")


class VisitPlan:
    def __init__(self, studies: Mapping[str, VisitStudy]) -> None:
        self._studies = studies
        self._shards = cache(lambda name: _shards(studies[name]))

    def study(self, wildcards: Wildcards) -> VisitStudy:
        return self._studies[wildcards["cohort"]]

    def visits(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        return {
            "path": str(study.files[1]),
            "digest": file_digest(study.files[1]),
            "reading": study.definition.reading.model_dump(),
            "covariates": covariates_of(study.definition),
        }

    def fit(self, wildcards: Wildcards) -> Spec:
        study = self.study(wildcards)
        return {"choice": study.definition.fit.model_dump()} | study.settings.bootstrap.model_dump()

    def curves(self, wildcards: Wildcards) -> Spec:
        return self.study(wildcards).definition.curves.model_dump()

    def labels(self, wildcards: Wildcards) -> Spec:
        return self.study(wildcards).definition.model_dump(include={"time_unit", "synthetic"})

    def published(self, wildcards: Wildcards) -> Spec:
        published = self.study(wildcards).published
        return published._asdict() if published else {}

    def claims(self, wildcards: Wildcards) -> list[Spec]:
        return [claim.model_dump() for claim in self.study(wildcards).claims.values()]

    def simulation_tables(self, wildcards: Wildcards) -> list[str]:
        return _simulation_tables(self.study(wildcards))

    def published_results(self, wildcards: Wildcards) -> list[Spec]:
        rows = self.study(wildcards).published_results
        return [row.model_dump(exclude={"source"}) for row in rows]

    def shards(self, wildcards: Wildcards) -> list[str]:
        count = len(self._shards(wildcards["cohort"]))
        return [f"results/{wildcards['cohort']}/replicates/{n}.parquet" for n in range(count)]

    def shard(self, wildcards: Wildcards) -> Spec:
        study, tasks = self.study(wildcards), []
        assert study.definition.simulation
        for cell, numbers in self._shards(study.name)[int(wildcards["shard"])].items():
            truth, keys = study.truths[cell.scenario, cell.model], set(TrueWait.model_fields)
            waits = [wait.model_dump(include=keys) for wait in (truth.first, truth.second)]
            tasks.append((tuple(cell), waits, numbers))
        return {"tasks": tasks, "schedule": study.definition.simulation.schedule.model_dump()}


def report_inputs(study: VisitStudy) -> list[str]:
    tables = [
        *FIT_TABLES,
        "incidence",
        "claims",
        "diagnostics/turnbull",
        "diagnostics/cancer_share",
    ]
    files = [f"{name}.csv" for name in tables] + ["parameter_sets/mle.json"]
    files += [
        f"figures/{n}.{suffix}" for n in figures_of(study) for suffix in ("png", "pdf", "csv")
    ]
    return [f"results/{study.name}/{file}" for file in files] + _simulation_tables(study)


def _simulation_tables(study: VisitStudy) -> list[str]:
    names = ("simulation", "simulation_success") if study.truths else ()
    return [f"results/{study.name}/{name}.csv" for name in names]


def _shards(study: VisitStudy) -> list[dict[Cell, tuple[int, int]]]:
    """Replicate by replicate, so that jobs take about as long as each other."""
    counts, size = study.replicates, study.settings.simulation.shard
    fits = ((cell, n) for n in range(max(counts.values())) for cell in counts if n < counts[cell])
    shards: list[dict[Cell, tuple[int, int]]] = []
    for place, (cell, number) in enumerate(fits):
        if place % size == 0:
            shards.append({})
        shards[-1][cell] = (shards[-1].get(cell, (number,))[0], number + 1)
    return shards
