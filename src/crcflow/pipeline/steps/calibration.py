"""From targets to parameter sets. A step is a method or, in a study with stages, method/stage."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from crcflow.calibration import diagnostics, methods, stages
from crcflow.calibration.result import Run
from crcflow.calibration.stages import Staged
from crcflow.numerics.seeds import derive
from crcflow.pipeline.case import Case
from crcflow.pipeline.tasks import CHECKPOINT, later, needing
from crcflow.study.parameter_sets import read_columns
from crcflow.study.settings import MethodSettings
from crcflow.study.targets import Role, TargetTable


def prepare_targets(case: Case, role: Role) -> TargetTable:
    return later(TargetTable, case.study.targets(role))


def check_prior(case: Case) -> pd.DataFrame:
    return later(
        diagnostics.prior_coverage, case.problem(), derive(case.seed, "prior"), case.scored_sets
    )


def calibrate(case: Case, step: str, run: str) -> Run:
    method, _, stage = step.partition("/")
    given: MethodSettings = getattr(case.study.settings, method)
    settings = type(given)(**given.model_dump(exclude={"runs", "largest"}))
    problem, seed = case.problem(stage, method), derive(_seed(case, stage), method, run)
    if earlier := _stages(case, method, case.study.earlier(stage)):
        problem = later(stages.at_best, problem, earlier)
    return later(methods.run_method, _calibrator(case, method), problem, settings, seed, CHECKPOINT)


def merge_runs(case: Case, folder: str, step: str) -> Mapping[str, Any]:
    method, _, stage = step.partition("/")
    count, seed = getattr(case.study.settings, method).runs, _seed(case, stage)
    runs = [later(Run.read, case.file(f"calibration/{step}/{run}.parquet")) for run in range(count)]
    calibrator, problem = _calibrator(case, method), case.problem(stage, method)
    if not stage:
        return later(methods.parameter_sets, calibrator, problem, runs, seed)
    earlier = _stages(case, method, case.study.earlier(stage))
    size = case.study.settings.stages.sets
    return later(Staged.files, later(stages.finish, calibrator, problem, runs, earlier, size, seed))


def join_stages(case: Case, method: str) -> Mapping[str, Any]:
    return later(stages.whole_sets, case.problem(), _stages(case, method, case.study.stages))


def diagnose(case: Case) -> Mapping[str, Any]:
    staged = case.methods if case.study.definition.stages else []
    return later(
        diagnostics.diagnose,
        case.problem(),
        {name: case.study.stated[name] for name in case.calibrated},
        {method: case.sets(method) for method in case.methods},
        {method: case.record(method) for method in case.methods},
        derive(case.seed, "mean"),
        case.scored_sets,
        {m: later(read_columns, case.file(f"parameter_sets/{m}_best.csv")) for m in staged},
    )


def _seed(case: Case, stage: str) -> int:
    return derive(case.seed, stage) if stage else case.seed


def _calibrator(case: Case, method: str) -> str:
    """The module of `calibration` that runs the method."""
    name = "guided" if (method, case.study.definition.sampler) == ("mcmc", "guided") else method
    return needing(name, modules=[f"crcflow.calibration.{name}"])


def _stages(case: Case, method: str, names: Iterable[str]) -> dict[str, Staged]:
    """A variant takes those that it leaves alone from the base case."""
    found = {}
    for stage in names:
        owner, stem = case.under(case.study.owner(stage, case.variant)), f"stages/{method}/{stage}"
        found[stage] = later(Staged.read, owner.file(f"{stem}.csv"), owner.file(f"{stem}.json"))
    return found
