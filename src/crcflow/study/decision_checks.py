"""Reads a study's prices, and checks its strategies, its search and its Sobol analysis."""

from dataclasses import replace
from pathlib import Path

from crcflow.messages.errors import InputError, located, require_known
from crcflow.study.checks import require_outcome
from crcflow.study.decision import Decision, changed, read_prices
from crcflow.study.study import Study


def with_decision(study: Study, root: Path) -> Study:
    decision = study.definition.decision
    with located(study.files[0]):
        with located("sobol"):
            _check_sobol(study)
        if not decision:
            return study
        _check_strategies(study, decision)
    prices = read_prices(root / decision.prices, study.model.items, decision.strategies)
    return replace(study, prices=prices, files=[*study.files, root / decision.prices])


def _check_strategies(study: Study, decision: Decision) -> None:
    if not study.model.ledger:
        raise InputError("decision: this model has no ledger of events and time in state.")
    arms, search = {name: study.strategy(name) for name in decision.strategies}, decision.search
    with located("decision"):
        for resource in filter(None, (decision.resource, search.resource if search else None)):
            for item in resource.items:
                require_known("item", item, study.model.items)
    if not search:
        return
    with located("decision.search"):
        require_known("strategy", search.guideline, arms)
        design = arms[search.guideline].design.model_dump(mode="json")
        for key, values in (search.options | search.groups).items():
            for value in values:
                with located(f"{key}: {value}, in the guideline"):
                    study.model.design.parse(changed(design, {key: value}))


def _check_sobol(study: Study) -> None:
    if not (plan := study.definition.sobol):
        return
    for outcome in plan.outcomes:
        require_outcome(study, plan.arm, outcome)
    if not (study.priors or study.uncertain_inputs or study.estimated):
        raise InputError("no parameter varies. Give some a range, or remove this.")
