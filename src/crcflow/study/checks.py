"""Checks every name in a study against the rest."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from crcflow.contract.user_models import blamed_on
from crcflow.messages.errors import InputError, located, require_known
from crcflow.numerics.arrays import Columns
from crcflow.study.claims import parse_assignments
from crcflow.study.study import Study

_RUNS, _PEOPLE = 8, 100  # enough that runs which ignore their seed do not all tie by chance


def check_study(study: Study) -> None:
    with located(study.files[0]):
        _check_calibration(study)
        with located("sensitivity"):
            _check_sensitivity(study)
        _check_figures(study)
        for row in study.target_rows:
            with located(f"the targets of arm {row.arm}"):
                require_outcome(study, row.arm, row.outcome)
    _check_claims(study)


def check_arms(study: Study) -> None:
    arms = study.definition.arms
    study.arm(first := next(iter(arms)))
    for variant in study.definition.variants:
        if variant == "base":
            raise InputError("variants: 'base' means no variant. Choose another name.")
        study.build_arm(arms[first], variant, f"variants.{variant}")
    validated = {target.arm for target in study.targets("validation")}
    for name, arm in arms.items():
        for variant in ("", *study.definition.variants):
            study.arm(name, variant)
        if arm.observed_as:
            with located(f"arms.{name}.observed_as"):
                require_known("arm", arm.observed_as, arms)
                if name not in validated:
                    raise InputError(f"{arm.observed_as} has no validation targets of its own.")
                if arm.people != arms[arm.observed_as].people:
                    raise InputError(f"give this arm as many people as {arm.observed_as}.")


def check_methods(study: Study) -> None:
    definition = study.definition
    if len(set(definition.methods)) < len(definition.methods):
        raise InputError("methods: a method is listed twice. Keep one.")
    if definition.primary not in definition.methods:
        raise InputError(f"primary: '{definition.primary}' is not in methods. Name one that is.")
    with located("priority"):
        for outcome in definition.priority:
            require_known("outcome", outcome, study.model.outcome)


def check_engines(study: Study, path: Path) -> None:
    """A trial run of a user's model, so that a slip shows before any job starts."""
    arm, seeds = study.arm(next(iter(study.definition.arms))), np.ones(_RUNS, np.uint64)
    model, results = study.model, dict[str, Any]()
    with located(path), blamed_on(path):
        exact = arm.exact
    if model.expected and exact:
        results["expected"] = model.expected(arm.batch({}, _RUNS), arm.design)
    if model.individual:
        results["individual"] = arm.simulate({}, _PEOPLE, seeds)
    with located(path), blamed_on(path):
        wanted = [name for name in model.outcome if name not in model.lacks(arm.design)]
        for engine, result in results.items():
            _check_result(engine, result if engine == "expected" else result.values, wanted)


def _check_result(engine: str, values: Columns, wanted: list[str]) -> None:
    if set(values) != set(wanted) or {np.shape(own) for own in values.values()} != {(_RUNS,)}:
        raise InputError(
            f"the {engine} engine must give a value for each parameter set of exactly "
            f"{', '.join(wanted)}. It gave {', '.join(values) or 'nothing'}."
        )
    if engine == "individual" and any(len(np.unique(own)) > 1 for own in values.values()):
        raise InputError("one seed gave two results. Draw every random number from the seed.")


def _check_calibration(study: Study) -> None:
    fitted = [study.definition.arms[target.arm] for target in study.targets("calibration")]
    if study.priors and not fitted:
        raise InputError(
            "no target has the role 'calibration'. Give one that role, or remove the priors."
        )
    for name in study.priors:
        if all(name in arm.set for arm in fitted):
            raise InputError(
                f"priors.{name}: every calibration arm sets {name}, so no target can inform it. "
                "Remove the prior or the value."
            )


def _check_sensitivity(study: Study) -> None:
    if not (plan := study.definition.sensitivity):
        return
    pinned = study.arm(plan.arm).pinned
    varied = [name for name in study.uncertain_inputs if name not in pinned]
    if len(varied) < 2:
        raise InputError("this needs two inputs with a low and a high. Add them, or remove this.")
    for outcome in plan.outcomes:
        require_outcome(study, plan.arm, outcome)
    for names in plan.groups.values():
        for name in names:
            require_known("input with a range", name, varied)


def _check_claims(study: Study) -> None:
    for place, claim in study.claims.items():
        with located(place):
            arm = study.arm(claim.arm, claim.variant)
            require_outcome(study, claim.arm, claim.outcome)
            arm.pin(parse_assignments(claim.set) | parse_assignments(claim.change))
            if claim.against:
                require_outcome(study, claim.against, claim.outcome)
            if claim.sets == "best_fit" and claim.variant:
                raise InputError("a best_fit claim is of the base case. Remove its variant.")


def _check_figures(study: Study) -> None:
    definition = study.definition
    with located("curves"):
        if definition.curves and not study.model.curves:
            raise InputError("this model has none. Remove this.")
        for arm in definition.curves.arms if definition.curves else []:
            require_known("arm", arm, definition.arms)
    observed = {(target.arm, target.outcome) for target in study.targets("validation")}
    for title, plot in definition.agreement.items():
        with located(f"agreement.{title}"):
            for arm, outcome in product(plot.arms, plot.outcomes):
                require_outcome(study, arm, outcome)
            if len(observed & set(product(plot.arms, plot.outcomes))) < 3:
                raise InputError("a line needs three validation targets. Add some, or remove this.")
            if len({study.model.outcome[outcome].unit for outcome in plot.outcomes}) > 1:
                raise InputError("give outcomes that have one unit.")


def require_outcome(study: Study, arm: str, outcome: str) -> None:
    require_known("outcome", outcome, study.model.outcome)
    if outcome in study.model.lacks(study.arm(arm).design):
        raise InputError(f"the design of arm {arm} does not give {outcome}.")
