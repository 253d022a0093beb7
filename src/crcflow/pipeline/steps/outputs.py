"""A study's figures, and the tables that follow from other results. Each is one job."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import pandas as pd

from crcflow.analysis import histories, validation
from crcflow.numerics.arrays import Columns
from crcflow.numerics.seeds import derive
from crcflow.pipeline.case import Case
from crcflow.pipeline.extras import Figure, Table, model_outputs
from crcflow.pipeline.steps.decisions import decision_figures
from crcflow.pipeline.steps.predictions import strategy_table
from crcflow.pipeline.steps.records import recovery_outputs
from crcflow.pipeline.tasks import later
from crcflow.report.description import stated_ranges
from crcflow.report.figures import calibration, curves, posterior, sensitivity, stages
from crcflow.report.figures import histories as history_figures
from crcflow.report.figures import validation as validation_figures
from crcflow.report.figures.style import SERIES, Drawn
from crcflow.study.definition import Curves
from crcflow.study.settings import SAMPLERS, STATED
from crcflow.study.study import BASE

Figures = Iterator[tuple[str, str, Drawn]]
"""Each with its name and its title."""


def tabulate(case: Case, table: str) -> Any:
    return tables_of(case)[table].content


def plot(case: Case, figure: str) -> Drawn:
    return figures_of(case)[figure].drawn


@cache
def tables_of(case: Case) -> dict[str, Table]:
    definition, tables = case.study.definition, recovery_outputs(case)[0]
    if definition.strategies:
        tables["screening.csv"] = Table("Strategies in the same people", strategy_table(case))
    if definition.agreement:
        lines = later(validation.agreement_lines, _agreement(case))
        tables["agreement.csv"] = Table("Calibration plots: intercept and slope", lines)
    return tables | dict(model_outputs(case).tables)


@cache
def figures_of(case: Case) -> dict[str, Figure]:
    kinds = (_calibration, _validation, _sensitivity, _histories, _curves)
    shared = {name: Figure(title, drawn) for kind in kinds for name, title, drawn in kind(case)}
    return (
        shared
        | decision_figures(case)
        | recovery_outputs(case)[1]
        | dict(model_outputs(case).figures)
    )


def _calibration(case: Case) -> Figures:
    if not (priors := case.study.priors):
        return
    labels, sets = case.labels, {method: case.sets(method) for method in case.methods}
    fit, parameters, coverage, correlations = (
        case.table(f"diagnostics/{name}")
        for name in ("fit", "parameters", "prior_coverage", "correlations")
    )
    records = {method: case.record(method) for method in case.methods}
    yield "fit", "Fit to the calibration targets", later(calibration.fit, fit, labels)
    yield (
        "prior_coverage",
        "What the prior can reach",
        later(calibration.prior_coverage, coverage, labels),
    )
    yield (
        "methods",
        "Parameters by method",
        later(calibration.methods, parameters, sets, priors, labels),
    )
    yield "convergence", "Progress of each method", later(calibration.convergence, records, labels)
    if set(case.methods) & set(SAMPLERS):
        stated = {name: case.study.stated[name] for name in priors}
        yield (
            "posterior",
            "Prior and posterior",
            later(posterior.densities, sets, priors, stated, labels),
        )
        yield (
            "correlations",
            "Correlations between parameters",
            later(posterior.correlations, correlations, labels),
        )
    if case.study.definition.stages:
        fit, parameters = (
            case.table(f"diagnostics/{case.primary}/{n}") for n in ("fit", "parameters")
        )
        yield "targets", "Each target, on one scale", later(stages.targets, fit, labels)
        if ranges := stated_ranges(case.study):
            yield (
                "ranges",
                "Each parameter against its stated range",
                later(stages.ranges, parameters, ranges, labels),
            )


def _validation(case: Case) -> Figures:
    definition, labels, draw = case.study.definition, case.labels, validation_figures
    arms = list(dict.fromkeys(target.arm for target in case.study.targets("validation")))
    if others := [arm for arm in arms if arm not in definition.trials]:
        rows = later(validation.held_back, case.table("predictions"), others)
        yield "validation", "Predicted and observed", later(draw.validation, rows, labels)
        yield (
            "uncertainty",
            "Parameter and sampling uncertainty",
            later(draw.uncertainty, rows, labels),
        )
        yield "variants", "Predictions by structural variant", later(draw.variants, rows, labels)
        yield (
            "method_predictions",
            "Predictions by method",
            later(draw.method_predictions, rows, labels),
        )
    if definition.trials:
        drawn = later(draw.trials, case.table("validation"), list(definition.trials), labels)
        yield "trials", "Predicted and observed in trials", drawn
    if definition.agreement:
        points = _agreement(case)
        drawn = later(curves.agreement, points, later(validation.agreement_lines, points), labels)
        yield "agreement", "Observed against predicted", drawn


def _agreement(case: Case) -> pd.DataFrame:
    return later(
        validation.agreement_points, case.table("validation"), case.study.definition.agreement
    )


def _sensitivity(case: Case) -> Figures:
    kinds = {
        "tornado": ("One input at a time", sensitivity.tornado, "one_way"),
        "multi_way": ("Groups of inputs", sensitivity.multi_way, "multi_way"),
        "two_way": ("The two most influential inputs", sensitivity.two_way, "two_way"),
        "probabilistic": (
            "Probabilistic sensitivity analysis",
            sensitivity.probabilistic,
            "probabilistic",
        ),
    }
    for name, (title, draw, table) in kinds.items() if case.study.definition.sensitivity else ():
        yield name, title, later(draw, case.table(f"sensitivity/{table}"), case.labels)
    if case.study.definition.sobol:
        indices = later(pd.read_parquet, case.file("runs/sobol.parquet"))
        yield (
            "sobol",
            "What the variance comes from",
            later(sensitivity.sobol, indices, case.labels),
        )


def _histories(case: Case) -> Figures:
    study = case.study
    if not study.model.histories:
        return
    fitted = [target.arm for target in study.targets("calibration")]
    sets: dict[str, Columns] = {STATED: {}, **({"best_fit": case.best()} if study.priors else {})}
    arm, seed = (
        case.arm(next(iter(fitted or study.definition.arms))),
        derive(case.seed, "histories"),
    )
    people = later(histories.simulate_histories, arm, sets, seed)
    yield (
        "timelines",
        "Hidden milestones of synthetic patients",
        later(history_figures.timelines, people, case.labels),
    )
    yield "states", "States over time", later(history_figures.states, people, case.labels)


def _curves(case: Case) -> Figures:
    definition, model = case.study.definition, case.study.model
    plan = definition.curves
    if "curves" not in definition.model_fields_set and any(len(each.at) for each in model.outcomes):
        plan = Curves(arms=list(definition.arms)[: len(SERIES)])
    if plan:
        variants = [
            BASE,
            *(name for name, variant in definition.variants.items() if variant.curves),
        ]
        drawn = later(
            curves.curves,
            case.table("predictions"),
            list(model.curve.values()),
            plan,
            variants,
            case.labels,
        )
        yield "curves", "Over time or age", drawn
