"""The model's parameters: those of the paper's Tables 1 and 2, and survival after diagnosis."""

from collections.abc import Iterator, Mapping

from crcflow.contract.model import Parameter
from crcflow.contract.outcomes import PROPORTION
from crcflow.messages.errors import InputError
from crcflow.models.ascca.states import AGE_BANDS, LAST_AGE, SEXES, SIZES, STAGES

ONSET_AGES = {"adenoma": (20, 40, 50, 55, 60, 65, 70, 75), "hp": AGE_BANDS, "ssa": AGE_BANDS}
LESION_LABELS = {"adenoma": "Adenoma", "hp": "HP", "ssa": "SSA"}


def _yearly(name: str, label: str, high: float = 1.0) -> Parameter:
    return Parameter(name, label, "probability a year", 0, high)


def _share(name: str, label: str) -> Parameter:
    return Parameter(name, label, PROPORTION, 0, 1)


def _onset(origin: str) -> Iterator[Parameter]:
    ages, label = ONSET_AGES[origin], LESION_LABELS[origin]
    for age, end in zip(ages, (*ages[1:], LAST_AGE), strict=True):
        yield _yearly(f"{origin}_onset_{age}", f"{label} onset, {age} to {end - 1}", 0.45)
    yield Parameter(f"{origin}_onset_women", f"{label} onset, women to men", "ratio", 0, 2)


def _by_stage(name: str, label: str, unit: str, low: float, high: float) -> Iterator[Parameter]:
    for stage in STAGES:
        yield Parameter(f"stage_{stage}_{name}", f"Stage {stage}: {label}", unit, low, high)


# The bounds on growth and regression keep the two from summing to more than 1.
HISTORY = (
    *_onset("adenoma"),
    Parameter("adenoma_risk_sd", "Spread of the adenoma risk index", "SD of its log", 0, 2.5),
    _yearly("diminutive_growth", "Diminutive to small adenoma"),
    _yearly("small_growth", "Small to large adenoma", 0.3),
    _yearly("small_regression", "Small to diminutive adenoma", 0.7),
    _yearly("large_regression", "Large to small adenoma"),
    *(_yearly(f"{size}_dysplasia", f"To high grade, {size} adenoma") for size in SIZES),
    *(_yearly(f"{size}_villosity", f"To villous, {size} adenoma") for size in SIZES),
    *(_yearly(f"adenoma_progression_{s}", f"Advanced adenoma to cancer, {s}") for s in SEXES),
    *_onset("hp"),
    *_onset("ssa"),
    Parameter("serrated_risk_sd", "Spread of the serrated risk index", "SD of its log", 0, 2.5),
    _yearly("serrated_growth", "Small to large serrated lesion", 0.5),
    _yearly("hp_regression", "Small HP to no lesion", 0.5),
    _yearly("large_hp_regression", "Large to small HP"),
    _yearly("hp_to_ssa", "HP to SSA"),
    _yearly("ssa_progression", "SSA to cancer"),
    *_by_stage("dwell", "mean time undiagnosed", "years", 1, 30),
    *_by_stage("weight", "share of tumours that surface in it", "weight", 0, 100),
    *_by_stage("cured", "level that survival falls towards", PROPORTION, 0, 1),
    *_by_stage("survival_scale", "scale of survival", "years", 0.01, 100),
    *_by_stage("survival_shape", "shape of survival", "Weibull shape", 0.1, 10),
)

_SEEN_BY_FIT = {size: f"{size} adenoma" for size in SIZES} | {"serrated": "serrated lesion"}
_SEEN_BY_COLONOSCOPY = {size: f"{size} adenoma" for size in SIZES} | {
    "small_serrated": "small serrated lesion",
    "large_serrated": "large serrated lesion",
    "cancer": "cancer",
}
TESTS = (
    *(_share(f"fit_specificity_{sex}", f"FIT specificity, {sex}") for sex in SEXES),
    *(
        _share(f"fit_{name}_{sex}", f"FIT sensitivity, {label}, {sex}")
        for name, label in _SEEN_BY_FIT.items()
        for sex in SEXES
    ),
    _share("fit_cancer", "FIT sensitivity, cancer"),
    *(
        _share(f"colonoscopy_{name}", f"Colonoscopy sensitivity, {label}")
        for name, label in _SEEN_BY_COLONOSCOPY.items()
    ),
    _share("colonoscopy_complication", "Complication of a colonoscopy"),
    _share("colonoscopy_death", "Death from a colonoscopy"),
)

PARAMETERS = (*HISTORY, *TESTS)
COLUMN = {parameter.name: column for column, parameter in enumerate(PARAMETERS)}


def check_stages(values: Mapping[str, float]) -> None:
    if not any(values[f"stage_{stage}_weight"] for stage in STAGES):
        raise InputError("every stage has a weight of 0. Give at least one a weight above 0.")
