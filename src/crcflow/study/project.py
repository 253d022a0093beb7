"""The config with its studies, checked whole before any job starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from crcflow.contract.registry import FITTED_TO_VISITS, SCREENED
from crcflow.files.yaml_files import read_yaml, require_utf_8
from crcflow.messages.errors import InputError, located, require_known
from crcflow.models.ascca.study.loading import load_screening_study
from crcflow.models.ascca.study.study import ScreeningStudy
from crcflow.models.ccsure.study import CcsureDefinition
from crcflow.models.pattern.study.definition import PatternDefinition
from crcflow.models.three_state.study.study import VisitStudy, load_visit_study
from crcflow.schema import merged
from crcflow.study.config import Config
from crcflow.study.decision_checks import with_decision
from crcflow.study.definition import StudyDefinition
from crcflow.study.independence import with_claims_judged
from crcflow.study.loading import load_study, read_study, study_names
from crcflow.study.settings import Settings
from crcflow.study.study import Study

DEFAULT_CONFIG = Path("config/config.yaml")
DEFINITIONS: dict[str, type[StudyDefinition]] = {
    "ccsure": CcsureDefinition,
    "pattern": PatternDefinition,
}


@dataclass(frozen=True)
class Project:
    config: Config
    studies: Mapping[str, Study]
    """Those that are calibrated to targets."""
    visit_studies: Mapping[str, VisitStudy]
    """Those that are fitted to patients' visits."""
    screening_studies: Mapping[str, ScreeningStudy]
    """Those that are calibrated in stages."""

    @property
    def every_study(self) -> dict[str, Study | VisitStudy]:
        """In the config's order."""
        studies: dict[str, Study | VisitStudy] = {
            **self.studies,
            **self.visit_studies,
            **self.screening_studies,
        }
        return {name: studies[name] for name in self.config.studies}

    @property
    def files(self) -> list[Path]:
        return [path for study in self.every_study.values() for path in study.files]


def read_config(files: Sequence[Path]) -> dict[str, Any]:
    """Later files lie over earlier ones, as in Snakemake. A mistake is blamed on its own file."""
    for path in files:
        require_utf_8(path)
    layers = [read_yaml(path) for path in files]
    for path, layer in zip(files, layers, strict=True):
        with located(path):
            Config.parse({"studies": ["any"]} | layer)
    return reduce(merged, layers, {})


def load_project(data: Mapping[str, Any], root: Path = Path()) -> Project:
    with located("config"):
        config = Config.parse(data)
        with located("study_settings"):
            for name in config.study_settings:
                require_known("study", name, study_names(root))
    studies, visit_studies, screening_studies = {}, {}, {}
    for name in config.studies:
        if read_study(name, root)[1].get("model") == FITTED_TO_VISITS:
            visit_studies[name] = load_visit_study(name, root, config.settings_of(name))
            continue
        study = load_simulated(name, root, config.settings_of(name))
        with located(f"config, settings for {name}"):
            if isinstance(study, ScreeningStudy):
                screening_studies[name] = study
                stages = study.definition.stages.values()
                _check_sizes(study, max(len(stage.parameters) for stage in stages))
            else:
                studies[name] = study
                _check_sizes(study, len(study.priors))
    return Project(config, studies, visit_studies, screening_studies)


def load_simulated(name: str, root: Path, settings: Settings) -> Study:
    """A study of either kind that has arms."""
    model = str(read_study(name, root)[1].get("model"))
    if model == SCREENED:
        study: Study = load_screening_study(name, root, settings)
    else:
        study = load_study(name, root, settings, DEFINITIONS.get(model, StudyDefinition))
    study = with_claims_judged(with_decision(study, root))
    return study if settings.variants else study.without_variants()


def _check_sizes(study: Study, free: int) -> None:
    methods = study.definition.methods
    grid, mcmc, abc = study.settings.grid, study.settings.mcmc, study.settings.abc
    if "grid" in methods and grid.points**free > grid.largest:
        raise InputError(
            f"grid.points: {grid.points:,} values of each of {free} parameters make "
            f"{grid.points**free:,} sets a round, and the limit is {grid.largest:,}. "
            "Use fewer points or another method, or raise grid.largest."
        )
    if "mcmc" in methods and mcmc.walkers < 2 * free and study.definition.sampler == "ensemble":
        raise InputError(f"mcmc.walkers: {free} parameters need at least {2 * free} walkers.")
    if "abc" in methods and abc.particles < 5 * free:
        raise InputError(f"abc.particles: {free} parameters need at least {5 * free} particles.")
    if "abc" in methods and abc.simulations < 4 * abc.particles:
        raise InputError(f"abc.simulations: allow at least {4 * abc.particles:,}, 4 a particle.")
