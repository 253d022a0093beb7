"""Reads an ASCCA study, and checks every name in it against the rest."""

from pathlib import Path

from crcflow.contract.model import PROPORTION
from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError, located, require_known
from crcflow.models.ascca import MODEL
from crcflow.models.ascca.outcomes import RATIOS, RISKS, measured
from crcflow.models.ascca.study import population
from crcflow.models.ascca.study.definition import NO_STAGE, ScreeningDefinition
from crcflow.models.ascca.study.study import (
    SURVEY,
    UNSCREENED,
    ScreeningClaim,
    ScreeningStudy,
    design_of,
)
from crcflow.study.checks import check_arms, check_methods
from crcflow.study.definition import Prior
from crcflow.study.inputs import Input, read_inputs
from crcflow.study.loading import read_study
from crcflow.study.settings import Settings
from crcflow.study.targets import TargetRow, read_targets

AGAINST_CONTROLS = [f"{a}_{b}_ratio" for a in RISKS for b in ("risk", "rate")]


def load_screening_study(name: str, root: Path, settings: Settings) -> ScreeningStudy:
    path, data = read_study(name, root)
    with located(path):
        definition = ScreeningDefinition.parse(data)
    files = [path, root / definition.parameters, root / definition.targets]
    inputs = read_inputs(files[1], MODEL)
    with located(files[1]):
        MODEL.check({name: row.value for name, row in inputs.items()})
    with located(path):
        _check_names(definition)
        definition = definition.with_stages_joined()
        _check_order(definition)
        whole = {"priors": _priors(definition, inputs), "arms": definition.arms | definition.trials}
    targets = _targets(definition, root)
    tables = {
        "death": population.read_life_table(root, definition.life_table),
        "standard": population.read_standard(root, definition.standard_population),
        "sites": population.read_sites(root, definition.sites),
    }
    given = (definition.life_table, definition.standard_population, definition.sites)
    files += [root / file for own in (*given, definition.registry) if own for file in own.files]
    claims = {}
    if definition.claims:
        files.append(root / definition.claims)
        claims = read_rows(files[-1], ScreeningClaim)
    under = definition.design | {"tables": tables, "tests": data.get("tests", {})}
    definition = definition.model_copy(update=whole)
    study = ScreeningStudy(name, definition, settings, MODEL, inputs, targets, claims, files, under)
    with located(path):
        check_methods(study)
        check_arms(study)
        _check_arms(study)
        for variant in (None, *definition.variants):
            with located(f"variants.{variant}" if variant else "stages"):
                _check_stages(study, variant)
    with located(files[2]):
        _check_targets(study)
    _check_claims(study)
    return study


def _check_names(definition: ScreeningDefinition) -> None:
    stages = list(definition.stages)
    if UNSCREENED not in definition.arms:
        raise InputError(f"arms: add '{UNSCREENED}: {{}}', which the others are compared with.")
    if NO_STAGE in stages:
        raise InputError(f"stages: '{NO_STAGE}' marks targets that no stage fits. Rename this one.")
    if both := [name for name in definition.trials if name in definition.arms]:
        raise InputError(f"trials.{both[0]}: an arm has this name too. Rename one.")
    if registry := definition.registry:
        with located("registry.stage"):
            require_known("stage", registry.stage, stages)
        with located("registry.joined"):
            for name in registry.joined:
                require_known("stage", name, stages)
    for name, variant in definition.variants.items():
        with located(f"variants.{name}"):
            for named in (*(variant.stages or []), *(p.stage for p in variant.priors.values())):
                require_known("stage", named, stages)


def _check_order(definition: ScreeningDefinition) -> None:
    for position, (name, stage) in enumerate(definition.stages.items()):
        with located(f"stages.{name}.after"):
            for earlier in stage.after or []:
                require_known("earlier stage", earlier, list(definition.stages)[:position])


def _priors(definition: ScreeningDefinition, inputs: dict[str, Input]) -> dict[str, Prior]:
    priors: dict[str, Prior] = {}
    for stage, own in definition.stages.items():
        for name in own.parameters:
            with located(f"stages.{stage}"):
                require_known("parameter", name, inputs)
                if name in priors:
                    raise InputError(f"{name} is listed twice. Keep it in one stage.")
                priors[name] = definition.priors.get(name) or _range_as_prior(inputs[name])
    if idle := [name for name in definition.priors if name not in priors]:
        raise InputError(f"priors.{idle[0]}: no stage lists it. Add it to one, or remove this.")
    return priors


def _range_as_prior(row: Input) -> Prior:
    if not row.uncertainty:
        raise InputError(f"give {row.parameter} a low and a high in its table, or a prior.")
    return Prior(**row.uncertainty.model_dump(), basis=row.basis, source=row.source)


def _targets(definition: ScreeningDefinition, root: Path) -> list[TargetRow]:
    rows = read_targets(root / definition.targets, MODEL, definition.arms)
    if definition.registry:
        rows = [r for r in rows if r.arm != UNSCREENED or not r.outcome.startswith("incidence_")]
        rows = [r.model_copy(update={"stage": definition.stage_of(r.stage or "")}) for r in rows]
        rows += population.read_registry(root, definition.registry, UNSCREENED)
    for name, trial in definition.trials.items():
        for outcome, seen in trial.observed.items():
            given = seen.model_dump()
            given["source"] = seen.source or trial.source
            label = trial.label or name
            rows.append(
                TargetRow(trial=label, arm=name, outcome=outcome, role="validation", **given)
            )
    return rows


def _check_arms(study: ScreeningStudy) -> None:
    study.build_arm(SURVEY, None, "tests: the curves of prevalence need one named colonoscopy")
    unscreened = design_of(study.arm(UNSCREENED))
    if unscreened.screening or not unscreened.cohort.lifelong:
        raise InputError(f"arms.{UNSCREENED}: leave out its screening, ages and years.")
    for name, trial in study.definition.trials.items():
        design = design_of(study.arm(name))
        possible = [
            n for n in measured(design) if n in (*AGAINST_CONTROLS, *RISKS.values(), *RATIOS)
        ]
        with located(f"trials.{name}.observed"):
            for outcome, seen in trial.observed.items():
                require_known("outcome of this design", outcome, possible)
                if outcome in AGAINST_CONTROLS and not trial.controls:
                    raise InputError(f"{outcome} needs the trial's number of controls.")
                if study.model.outcome[outcome].unit == PROPORTION and seen.high > 1:
                    raise InputError(f"{outcome} is a proportion. Write 5 percent as 0.05.")
    for name, variant in study.definition.variants.items():
        with located(f"variants.{name}"):
            for strategy in variant.strategies or []:
                require_known("strategy", strategy, study.strategies())
            observed = [row.outcome for row in study.targets("calibration") if row.observed]
            for outcome, value in variant.targets.items():
                require_known("target", outcome, [n for n in observed if observed.count(n) == 1])
                if study.model.outcome[outcome].unit == PROPORTION and (value or 0) > 1:
                    raise InputError(f"{outcome} is a proportion. Write 15 percent as 0.15.")


def _check_stages(study: ScreeningStudy, variant: str | None) -> None:
    for stage in study.definition.stages:
        if not study.stage_priors(stage, variant):
            raise InputError(f"the stage {stage} has no parameter left to calibrate.")
        if not study.stage_targets(stage, variant):
            raise InputError(f"no target has the stage {stage}. Give it one, or remove the stage.")
    for name in study.variant(variant).priors:
        if sum(name in study.stage_priors(s, variant) for s in study.definition.stages) != 1:
            raise InputError(f"{name} has both a value and a prior. Keep one.")


def _check_targets(study: ScreeningStudy) -> None:
    for row in study.target_rows:
        if row.arm in study.definition.trials:
            continue
        with located(f"{row.outcome} of arm {row.arm}"):
            if row.role == "validation":
                raise InputError("put results to validate against under the study's `trials`.")
            require_known("stage", row.stage or "", [*study.definition.stages, NO_STAGE])
            if row.low is None:
                raise InputError("give both ends of its 95% interval, as low and high.")
            design = design_of(study.arm(row.arm))
            if not design.exact:
                raise InputError(
                    "a target needs the expected engine, which covers an unscreened lifetime, or "
                    "one round (years: 0) of a stool test or of colonoscopy."
                )
            require_known("outcome of this arm", row.outcome, measured(design, exact=True))


def _check_claims(study: ScreeningStudy) -> None:
    for place, claim in study.claims.items():
        with located(place):
            design = design_of(study.arm(claim.arm, claim.variant))
            simulated = claim.arm in study.strategies(claim.variant)
            if not (simulated or design.exact):
                raise InputError(f"the arm {claim.arm} is not among this variant's strategies.")
            require_known("outcome of this arm", claim.outcome, measured(design, not simulated))
