"""From parameter sets to costs and QALYs, the strategy that is worth it, and better designs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from crcflow.analysis.decisions import (
    base_case,
    budget,
    comparison,
    information,
    ledgers,
    one_way,
    pricing,
    search,
    sweeps,
    trial_value,
)
from crcflow.analysis.decisions.ledgers import Strategies, Timing
from crcflow.analysis.decisions.pricing import Draws, Pricing
from crcflow.analysis.runs import read_draws
from crcflow.contract.model import COST, LIFE_YEARS, QALYS
from crcflow.contract.outcomes import PROPORTION
from crcflow.messages.errors import InputError
from crcflow.numerics.seeds import derive
from crcflow.pipeline.case import Case, shards
from crcflow.pipeline.steps.emulation import shard_paths
from crcflow.pipeline.steps.predictions import same_arm
from crcflow.pipeline.tasks import later, needing, result
from crcflow.report.decisions.inputs import words_of
from crcflow.study.decision import Decision, Resource
from crcflow.study.prices import is_time
from crcflow.study.settings import SAMPLERS
from crcflow.study.study import BASE

BASE_CASE, ONE_WAY, TRIAL = "base_case", "one_way", "trial_"  # stand where a shard does
_SPARED_RUNS = 12  # for the base case of a slow and noisy model


def run_decision(case: Case, shard: str) -> pd.DataFrame:
    if shard in (BASE_CASE, ONE_WAY):
        return _run_base_case(case) if shard == BASE_CASE else _run_sweep(case)
    sizes, timing = case.study.settings.decision, _timing(case)
    part = shards(sizes.draws, sizes.shard)[int(shard.removeprefix(TRIAL))]
    if shard.startswith(TRIAL):
        return _run_trial(case, part)
    values, strategies = case.values(sizes.draws, part, case.seed), _strategies(case)
    names = decision_of(case).strategies
    repeated = range(0) if case.study.sparing else ledgers.repeated_draws(sizes.draws)
    task = later(ledgers.run_ledgers, strategies, values, part, case.seed, timing, repeated)
    return needing(task, results=_arm_runs(case, [same_arm(case, n) for n in names]))


def compare_strategies(case: Case) -> Mapping[str, Any]:
    study, decision = case.study, decision_of(case)
    groups = {
        "Calibrated parameters": list(study.priors),
        "Estimates from records": list(study.estimated),
        "Other inputs": list(study.uncertainty.marginals),
        "Costs": [price.name for price in study.prices if price.measure == COST],
        "Utilities": [price.name for price in study.prices if price.measure == QALYS],
    } | study.uncertainty.groups
    if study.definition.sensitivity:
        groups = study.definition.sensitivity.groups | groups
    people = information.beneficiaries(decision.population, decision.discount_costs)
    return later(
        comparison.compare_strategies,
        draws(case),
        decision.threshold,
        groups,
        people,
        _caveats(case),
    )


def analyse_base_case(case: Case) -> Mapping[str, Any]:
    study, decision = case.study, decision_of(case)
    inputs = later(
        one_way.Inputs,
        dict.fromkeys(study.priors, "calibrated") | dict.fromkeys(study.estimated, "estimated"),
        {name: (each.low, each.high) for name, each in study.model.parameter.items()},
        decision.ranges,
        decision.two_way,
    )
    return later(
        one_way.analyse_base_case,
        _runs(case, BASE_CASE),
        _runs(case, ONE_WAY),
        _pricing(case),
        _timing(case),
        inputs,
        words_of(study).illustrative,
    )


def search_designs(case: Case) -> Mapping[str, Any]:
    plan = decision_of(case).search
    sizes = case.study.settings.decision
    seed = derive(case.seed, "search")
    assert plan
    resource = decision_of(case).searched_resource
    return later(
        search.search,
        case.ready(case.study.strategy(plan.guideline), case.calibrated),
        plan.model_copy(update={"resource": resource}),
        case.best(),
        case.values(sizes.rescored, range(sizes.rescored), seed),
        search.Sizes(sizes.search_people, sizes.people, sizes.rescored),
        seed,
        outcomes_as_items(case, resource),
    )


def tables(case: Case) -> dict[str, pd.DataFrame]:
    """Those that wait for more than the base case's runs, or that not every decision has."""
    if not (decision := case.study.definition.decision):
        return {}
    variants = {
        name: (case.labels.variant[name], _runs(case.under(name), BASE_CASE))
        for name in case.study.definition.variants
    }
    base, priced, timing = _runs(case, BASE_CASE), _pricing(case), _timing(case)
    scenarios = later(base_case.scenario_table, base, decision.scenarios, variants, priced, timing)
    found = {"scenarios.csv": scenarios}
    if (population := decision.population) and (decision.prices or population.by_year):
        counted = _counted(case)
        found["budget_impact.csv"] = later(
            budget.budget_impact, base, priced, population, counted, decision.discount_from
        )
    marks = {"illustrative": words_of(case.study).illustrative}
    found = {name: later(pd.DataFrame.assign, table, **marks) for name, table in found.items()}
    return found | ({"evsi.csv": _value_of_trial(case)} if decision.trial else {})


def draws(case: Case) -> Draws:
    decision, study = decision_of(case), case.study
    resource = decision.resource.items if decision.resource else []
    noisy = study.sparing and not all(study.strategy(name).exact for name in decision.strategies)
    return later(pricing.priced, _shards(case), _pricing(case), resource, case.seed, noisy)


def outcomes_as_items(case: Case, resource: Resource | None) -> list[str]:
    """In a decision with no prices."""
    if decision_of(case).prices:
        return []
    lived = [LIFE_YEARS] * (LIFE_YEARS in case.study.model.outcome)
    return list(dict.fromkeys([COST, QALYS, *lived, *(resource.items if resource else [])]))


def decision_of(case: Case) -> Decision:
    assert case.study.definition.decision
    return case.study.definition.decision


def base_cohorts(case: Case) -> int:
    spared = max(2, _SPARED_RUNS // len(decision_of(case).strategies))
    return spared if case.study.sparing else base_case.COHORTS


def run_scenarios(case: Case) -> list[str]:
    """The base case, and those that need runs of their own."""
    scenarios = {} if case.variant else decision_of(case).scenarios or {}
    return [BASE, *(name for name, each in scenarios.items() if each.set or each.design)]


def _strategies(case: Case, scenario: str = BASE, more: Sequence[str] = ()) -> Strategies:
    study, decision = case.study, decision_of(case)
    arms = {
        name: case.ready(study.strategy(name, case.variant, scenario), case.calibrated)
        for name in decision.strategies
    }
    outcomes = outcomes_as_items(case, decision.resource)
    return later(Strategies, arms, study.settings.decision.people, outcomes and [*outcomes, *more])


def _run_base_case(case: Case) -> pd.DataFrame:
    points = [point for points in _counted(case).values() for point in points]
    try:
        strategies = {name: _strategies(case, name, points) for name in run_scenarios(case)}
    except InputError:  # a variant's design need not suit every strategy; its results are blank
        strategies = {}
    return later(base_case.run_base_case, strategies, case.best(), base_cohorts(case), case.seed)


def _run_sweep(case: Case) -> pd.DataFrame:
    study, decision = case.study, decision_of(case)
    joint = [case.sets(case.primary)] * bool(study.priors and case.primary in SAMPLERS)
    joint += [case.estimates()] * bool(study.estimated)
    ranges = {name: ends for name, ends in decision.ranges.items() if name in study.model.parameter}
    sweep = later(sweeps.Sweep, _strategies(case), case.best(), joint, case.uncertainty, ranges)
    evaluate = later(sweeps.by_model, sweep, _timing(case), case.seed)
    if study.sparing:
        spans = {name: shape.span for name, shape in study.uncertainty.marginals.items()}
        spans |= {name: (*ends, False) for name, ends in ranges.items()}
        evaluate = later(sweeps.by_emulator, sweep, _shards(case), spans)
    ranking = None if decision.prices else _pricing(case)
    return later(sweeps.run_sweep, sweep, evaluate, decision.two_way, ranking)


def _run_trial(case: Case, part: range) -> pd.DataFrame:
    study, decision, sizes = case.study, decision_of(case), case.study.settings.decision
    assert decision.trial
    arms = {name: study.trial_arm(name) for name in decision.trial_arms}
    arms = {n: replace(arm, cohort=max(arm.cohort, sizes.people)) for n, arm in arms.items()}
    task = later(
        trial_value.run_trial_arms,
        {name: case.ready(arm, case.calibrated) for name, arm in arms.items()},
        decision.trial.outcomes,
        case.values(sizes.draws, part, case.seed),
        part,
        case.seed,
        not study.sparing,
    )
    if not study.sparing:
        return task
    stored = _arm_runs(case, [n for n in decision.trial.arms if n in study.definition.arms])
    return needing(task, results=[*stored, *_shard_paths(case)])


def _value_of_trial(case: Case) -> pd.DataFrame:
    study, decision = case.study, decision_of(case)
    trial = decision.trial
    assert trial
    measured = later(
        trial_value.Measured,
        [name for name in trial.outcomes if study.model.outcome[name].unit == PROPORTION],
        not all(study.trial_arm(name).exact for name in decision.trial_arms),
    )
    return later(
        trial_value.value_of_trial,
        draws(case),
        _shards(case, TRIAL),
        decision.threshold,
        trial,
        measured,
        information.beneficiaries(decision.population, decision.discount_costs, trial.delay),
        case.seed,
        _caveats(case),
    )


def _counted(case: Case) -> dict[str, list[str]]:
    """What the budget counts by year, each with its items. By default, every event."""
    decision, model = decision_of(case), case.study.model
    named = decision.population.by_year if decision.population else []
    if not decision.prices:
        return {name: list(model.curve[name].times) for name in named}
    return {name: [name] for name in named or model.items if named or not is_time(name)}


def _timing(case: Case) -> Timing:
    """With no prices, the model has done its own discounting."""
    if not (decision := decision_of(case)).prices:
        return Timing()
    ageing = decision.utility_by_age and decision.utility_by_age.model_copy(update={"source": ""})
    rates = decision.discount_costs, decision.discount_effects
    return Timing(*rates, decision.discount_from, decision.horizon, ageing)


def _pricing(case: Case) -> Pricing:
    prices = [price.model_copy(update={"source": ""}) for price in case.study.prices]
    return later(Pricing, list(decision_of(case).strategies), prices, decision_of(case).threshold)


def _caveats(case: Case) -> comparison.Caveats:
    words = words_of(case.study)
    return later(comparison.Caveats, words.illustrative, len(words.fixed))


def _arm_runs(case: Case, arms: Sequence[str | None]) -> list[str]:
    """A job that waits for these finds the arms' runs stored."""
    alone = [arm for arm in arms if arm and arm not in case.study.strategies()]
    return [path for arm in alone for path in shard_paths(case, case.primary, arm)]


def _runs(case: Case, name: str) -> pd.DataFrame:
    return later(pd.read_parquet, case.file(f"runs/decision/{name}.parquet"))


def _shard_paths(case: Case, prefix: str = "") -> list[str]:
    sizes = case.study.settings.decision
    count = len(shards(sizes.draws, sizes.shard))
    return [f"{case.folder}/runs/decision/{prefix}{n}.parquet" for n in range(count)]


def _shards(case: Case, prefix: str = "") -> pd.DataFrame:
    return later(read_draws, list(map(result, _shard_paths(case, prefix))))
