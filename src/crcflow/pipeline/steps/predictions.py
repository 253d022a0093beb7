"""From parameter sets to predictions, validation, sensitivity and the paper's numbers."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from crcflow.analysis import claims, runs, sensitivity, sobol, strategies, validation
from crcflow.files.results import read_shards, stack
from crcflow.numerics.seeds import derive
from crcflow.pipeline.case import Case, shards
from crcflow.pipeline.extras import model_outputs
from crcflow.pipeline.tasks import later
from crcflow.study.claims import Claim
from crcflow.study.independence import validation_marks
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.settings import STATED
from crcflow.study.study import BASE
from crcflow.study.targets import Role


def run_model(case: Case, method: str, arm: str, shard: str) -> pd.DataFrame:
    study, part = case.study, _shards(case, arm)[int(shard)]
    ready = case.arm(arm, () if method == STATED else case.calibrated)
    inputs = case.uncertainty.without(study.arm(arm, case.variant).fixed)
    sets, estimates = case.sets(method), case.estimates()
    if not _has_trial_engine(case, arm):
        draws = study.settings.prediction.draws
        return later(runs.run_draws, ready, sets, inputs, draws, part, case.seed, estimates)
    trial, sizes = study.definition.trials[arm], study.settings.screening
    values = later(runs.drawn_values, sets, inputs, estimates, sizes.sets, part, case.seed)
    people, first = 2 * sizes.people_per_set, list(trial.observed)
    return later(
        strategies.run_trial, ready, trial.controls or 0, first, values, part, people, case.seed
    )


def run_strategies(case: Case, shard: str) -> pd.DataFrame:
    """The first shard also runs the best set."""
    sizes, arms = case.study.settings.screening, case.arms(case.study.strategies(case.variant))
    part = shards(sizes.sets, sizes.shard)[int(shard)]
    values = case.values(sizes.sets, part, case.seed)
    best = (case.best(), sizes.people) if shard == "0" else None
    return later(
        strategies.run_strategies, arms, values, part, sizes.people_per_set, case.seed, best
    )


def validate(case: Case) -> Mapping[str, Any]:
    targets = [case.table(f"targets/{role}") for role in get_args(Role)]
    marks = validation_marks(case.study)
    return later(
        validation.validate, list(_every_run(case)), targets, marks, case.primary, case.seed
    )


def analyse_sensitivity(case: Case) -> Mapping[str, Any]:
    plan = case.study.definition.sensitivity
    assert plan
    sets = later(
        ParameterSets.draw, case.sets(case.primary), case.scored_sets // sensitivity.FEWER_SETS
    )
    return later(
        sensitivity.analyse,
        case.arm(plan.arm),
        {STATED: {}} | {case.primary: sets},
        case.study.swept,
        plan,
        later(runs.read_draws, _shard_files(case, STATED, plan.arm)),
        later(runs.read_draws, _shard_files(case, case.primary, plan.arm)),
        derive(case.seed, "mean"),
    )


def find_sobol_indices(case: Case) -> pd.DataFrame:
    study, plan = case.study, case.study.definition.sobol
    assert plan
    fixed, seed = study.arm(plan.arm).fixed, derive(case.seed, "sobol")
    priors = {n: p for n, p in study.priors.items() if plan.over == "priors" and n not in fixed}
    joint = {}
    if study.priors and plan.over == "calibrated":
        joint["The calibrated parameters"] = case.sets(case.primary)
    if study.estimated:
        joint["The estimates from records"] = case.estimates()
    factors = later(sobol.factors_of, priors, case.uncertainty.without(fixed), joint, seed)
    arm, samples = case.arm(plan.arm, study.priors), study.settings.sobol.samples
    return later(sobol.sobol_indices, arm, factors, plan.outcomes, samples, seed)


def check_claims(case: Case) -> pd.DataFrame:
    if (theirs := model_outputs(case).claims) is not None:
        return theirs
    found = [(claim, _reproduced(case, claim)) for claim in case.study.arm_claims.values()]
    return later(claims.claim_table, found)


def strategy_table(case: Case) -> pd.DataFrame:
    parts = {
        name: later(strategies.summarise, _strategy_runs(each))
        for name, each in case.with_variants.items()
    }
    return later(stack, parts, "variant")


def _reproduced(base: Case, claim: Claim) -> float:
    """From the large cohort, where that has the outcome and no engine gives it without noise."""
    case, study = base.under(claim.variant), base.study
    names = list(filter(None, (claim.arm, claim.against)))
    arms = [study.arm(name, case.variant) for name in names]
    exact = all(arm.exact and claim.outcome in arm.outcomes for arm in arms)
    unit = study.model.any_outcome[claim.outcome].unit
    if claim.is_at_best_fit and not exact and set(names) <= set(study.strategies(case.variant)):
        return later(claims.from_strategies, claim, unit, base.table("screening"))
    best = case.best() if claim.sets == "best_fit" else {}
    return later(
        claims.from_arms, claim, {n: case.arm(n) for n in names}, best, derive(case.seed, "mean")
    )


def _every_run(base: Case) -> Iterator[validation.ArmRuns]:
    """Strategies, and trials that the model itself simulates, are run for the primary method."""
    cases, study = base.with_variants, base.study
    pairs = [(variant, STATED) for variant in cases]
    pairs += [(variant, method) for variant, case in cases.items() for method in case.methods]
    for variant, method in pairs:
        case, is_primary = cases[variant], method == base.primary
        whole = variant == BASE or study.variant(variant).strategies is None
        for name, arm in study.definition.arms.items():
            if is_primary and name in study.strategies(case.variant):
                known = study.arm(name, case.variant).outcomes
                read = partial(strategies.read_draws, arm=name, outcomes=known)
                yield later(
                    validation.ArmRuns, variant, method, name, None, _strategy_files(case), read
                )
            elif (
                whole
                and name not in study.strategies()
                and (is_primary or not _has_trial_engine(case, name))
            ):
                files = _shard_files(case, method, name)
                yield later(
                    validation.ArmRuns, variant, method, name, arm.people, files, runs.read_draws
                )


def _has_trial_engine(case: Case, arm: str) -> bool:
    trial = case.study.definition.trials.get(arm)
    return bool(case.study.model.trials and trial and not trial.control)


def _shards(case: Case, arm: str) -> list[range]:
    settings = case.study.settings
    if _has_trial_engine(case, arm):
        return shards(settings.screening.sets, settings.screening.shard)
    return shards(settings.prediction.draws, settings.prediction.shard)


def _shard_files(case: Case, method: str, arm: str) -> list[Path]:
    return [case.file(f"runs/{method}/{arm}/{n}.parquet") for n in range(len(_shards(case, arm)))]


def _strategy_files(case: Case) -> list[Path]:
    sizes = case.study.settings.screening
    count = len(shards(sizes.sets, sizes.shard))
    return [case.file(f"runs/strategies/{number}.parquet") for number in range(count)]


def _strategy_runs(case: Case) -> pd.DataFrame:
    return later(read_shards, _strategy_files(case))
