"""Reads a study, with its tables."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from crcflow.contract.registry import FITTED_TO_VISITS, MODULES, load_model
from crcflow.contract.user_models import is_own
from crcflow.files.tables import read_rows
from crcflow.files.yaml_files import read_yaml
from crcflow.messages.errors import InputError, located, require_known
from crcflow.schema import merged
from crcflow.study.checks import check_arms, check_engines, check_methods, check_study
from crcflow.study.claims import Claim
from crcflow.study.definition import StudyDefinition
from crcflow.study.inputs import read_inputs
from crcflow.study.settings import STATED, Settings
from crcflow.study.study import Study
from crcflow.study.targets import read_targets

STUDIES = Path("config/studies")


def study_names(root: Path) -> list[str]:
    return sorted(path.stem for path in (root / STUDIES).glob("*.yaml"))


def read_study(name: str, root: Path) -> tuple[Path, dict[str, Any]]:
    with located(root / STUDIES):
        require_known("study", name, study_names(root))
    path = root / STUDIES / f"{name}.yaml"
    data = read_yaml(path)
    if isinstance(data.get("model"), str) and not is_own(data["model"]):
        with located(path):
            require_known("model", data["model"], [*MODULES, FITTED_TO_VISITS])
    return path, data


def load_study(
    name: str, root: Path, settings: Settings, schema: type[StudyDefinition] = StudyDefinition
) -> Study:
    path, data = read_study(name, root)
    with located(path):
        if data.get("model") == FITTED_TO_VISITS:
            raise InputError("this model has no arms to simulate. Use `crcflow fit three-state`.")
        definition = schema.parse(data)
    model = load_model(definition.model, root)
    tables = (definition.parameters, definition.targets, definition.claims)
    inputs = read_inputs(root / definition.parameters, model)
    with located(root / definition.parameters):
        model.check({name: row.value for name, row in inputs.items()})
    targets = (
        read_targets(root / definition.targets, model, definition.arms)
        if definition.targets
        else []
    )
    claims = read_rows(root / definition.claims, Claim) if definition.claims else {}
    own_files, design = definition.read_tables(root)
    files = [path, *(root / table for table in tables if table), *own_files]
    files += [root / model.name] * is_own(model.name)
    study = Study(
        name,
        definition,
        settings,
        model,
        inputs,
        targets,
        claims,
        files,
        merged(design, definition.design),
    )
    with located(path):
        check_methods(study)
        study = _without_estimated(study)
        check_arms(study)
    check_study(study)
    if is_own(model.name):
        check_engines(study, files[-1])
    return study


def _without_estimated(study: Study) -> Study:
    """What records estimate is neither calibrated nor varied alone.

    If no prior is left, the stated values stand for the primary method.
    """
    estimated = study.definition.estimated()
    priors = {name: own for name, own in study.definition.priors.items() if name not in estimated}
    changes: dict[str, Any] = {"priors": priors} | (
        {} if priors else {"methods": [], "primary": STATED}
    )
    if plan := study.definition.sensitivity:
        left = {label: [n for n in own if n not in estimated] for label, own in plan.groups.items()}
        groups = {label: own for label, own in left.items() if own}
        changes["sensitivity"] = plan.model_copy(update={"groups": groups})
    rows = [row for row in study.target_rows if priors or row.role == "validation"]
    return replace(study, definition=study.definition.model_copy(update=changes), target_rows=rows)
