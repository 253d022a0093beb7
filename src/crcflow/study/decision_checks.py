"""Reads a study's prices, and checks its strategies and its search."""

from dataclasses import replace
from pathlib import Path

from crcflow.contract.model import COST, LIFE_YEARS, QALYS
from crcflow.messages.errors import InputError, located, require_known
from crcflow.schema import changed
from crcflow.study.decision import DISCOUNTS, Decision, read_prices
from crcflow.study.study import Study


def with_decision(study: Study, root: Path) -> Study:
    if not (decision := study.definition.decision):
        return study
    with located(study.files[0]):
        _check_strategies(study, decision)
    if not decision.prices:
        return study
    prices = read_prices(root / decision.prices, study.model, decision.strategies)
    return replace(study, prices=prices, files=[*study.files, root / decision.prices])


def _check_strategies(study: Study, decision: Decision) -> None:
    arms, search = {name: study.strategy(name) for name in decision.strategies}, decision.search
    outcomes = [n for n in study.model.outcome if all(n in arm.outcomes for arm in arms.values())]
    with located("decision"):
        _check_worth(study, decision, outcomes)
        kind, known = (
            ("item", list(study.model.items)) if decision.prices else ("outcome", outcomes)
        )
        for resource in filter(None, (decision.resource, search.resource if search else None)):
            for item in resource.items:
                require_known(kind, item, known)
    if not search:
        return
    with located("decision.search"):
        require_known("strategy", search.guideline, arms)
        if decision.prices and not (search.resource or decision.resource):
            raise InputError("give it a resource to spend, with a label and items.")
        if decision.prices and LIFE_YEARS not in known:
            raise InputError(f"it scores the item {LIFE_YEARS}. Add that to the model's items.")
        for key, values in (search.options | search.groups).items():
            for value in values:
                with located(f"{key}: {value}, in the guideline"):
                    changed(arms[search.guideline].design, {key: value})


def _check_worth(study: Study, decision: Decision, outcomes: list[str]) -> None:
    """Costs and QALYs come from priced items, or else are outcomes."""
    if decision.prices:
        if not study.model.items:
            raise InputError(
                "prices: this model has no items to price. Give it some; or remove this, and give "
                f"it the outcomes {COST} and {QALYS}."
            )
    elif not {COST, QALYS} <= set(outcomes):
        raise InputError(
            "name a table of prices for the model's items, or give the model the outcomes "
            f"{COST} and {QALYS}, in lower case."
        )
    elif given := [key for key in DISCOUNTS if key in decision.model_fields_set]:
        raise InputError(
            f"{given[0]} applies to priced items. The outcomes {COST} and {QALYS} are taken as the "
            "model has discounted them, so remove this."
        )
