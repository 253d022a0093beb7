"""The outcomes, and how each follows from the counts. Counts may have any leading axes."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from crcflow.contract.outcomes import Curve, Outcome
from crcflow.models.ascca import counters
from crcflow.models.ascca.counters import MOST_COUNTED, Finding
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.states import AGE_BANDS, FIRST_AGE, PATHWAYS, SEXES, STAGES, YEARS
from crcflow.numerics.arrays import Array

RATE, PER = "per 100,000 a year", 100_000
USE = {
    "tests": (counters.TESTS, "Tests other than colonoscopy"),
    "colonoscopies": (counters.COLONOSCOPIES, "Colonoscopies"),
    "surveillance_colonoscopies": (counters.SURVEILLANCE, "Colonoscopies in surveillance"),
    "polyps_removed": (counters.POLYPS_REMOVED, "Polyps removed"),
    "complications": (counters.COMPLICATIONS, "Complications"),
    "test_deaths": (counters.TEST_DEATHS, "Deaths from a test"),
}
RISKS = {"incidence": "cancer_risk", "mortality": "cancer_death_risk"}
AGAINST_CONTROLS = [f"{name}_{kind}_ratio" for name in RISKS for kind in ("risk", "rate")]
_MEASURES = {"incidence": "Cancer incidence", "mortality": "Cancer mortality"}

FOLLOW_UP = (
    Outcome("cancer_risk", "Diagnosed with cancer"),
    Outcome("cancer_death_risk", "Died of cancer"),
    Outcome("life_years", "Life-years", "years a person"),
    *(Outcome(f"cancer_risk_{sex}", f"Diagnosed with cancer, {sex}") for sex in SEXES),
    *(Outcome(f"cancer_death_risk_{sex}", f"Died of cancer, {sex}") for sex in SEXES),
    *(Outcome(f"stage_{stage}_share", f"Cancers in stage {stage}") for stage in STAGES),
)
LIFELONG = (
    Outcome("serrated_share", "Standardised incidence from the serrated pathway"),
    *(
        Outcome(f"{name}_{sex}", f"{label}, {sex}, standardised", RATE)
        for name, label in _MEASURES.items()
        for sex in SEXES
    ),
    *(
        Outcome(
            f"incidence_{sex}_{age}",
            f"Cancer incidence, {sex}, {age} to {age + 4}",
            RATE,
            listed=False,
        )
        for sex in SEXES
        for age in AGE_BANDS
    ),
)
DURATION = Outcome("years_adenoma_to_crc", "From an adenoma's onset to diagnosis", "years")
SCREENED = (
    *(
        Outcome(f"{name}_reduction", f"{label}: reduction", no_effect=0)
        for name, label in _MEASURES.items()
    ),
    *(
        Outcome(f"{name}_{kind}_ratio", f"{label}: {kind} ratio", "ratio", no_effect=1)
        for name, label in _MEASURES.items()
        for kind in ("risk", "rate")
    ),
    Outcome("life_years_gained", "Life-years gained", "years a person", no_effect=0),
    Outcome("screen_detected_share", "Cancers found by screening or surveillance"),
    *(Outcome(name, label, "number a person") for name, (_, label) in USE.items()),
)


class Ratio(NamedTuple):
    """An outcome of one round: one finding over another, in part of the cohort."""

    label: str
    top: Finding
    bottom: Finding = ("attended", "", 0)
    part: str = ""

    @property
    def weights(self) -> Array:
        """By sex and year of entry: 1 within the part."""
        return _PARTS[self.part]


_OLDER = np.arange(YEARS + 1) >= 60 - FIRST_AGE
_PARTS = {
    "": np.ones((len(SEXES), YEARS + 1)),
    **{sex: np.outer(np.eye(2)[row], np.ones(YEARS + 1)) for row, sex in enumerate(SEXES)},
    "under_60": np.outer(np.ones(2), ~_OLDER),
    "from_60": np.outer(np.ones(2), _OLDER),
}
_DETECTED = {
    "lesion": "Any lesion or cancer",
    "neoplasia": "Adenoma or cancer",
    "advanced": "Advanced adenoma or cancer",
    "cancer": "Cancer",
    "adenoma": "Adenoma",
    "hp": "HP",
    "ssa": "SSA",
}
_SHARES = {
    "diminutive": ("adenoma", "Adenomas that are diminutive"),
    "small": ("adenoma", "Adenomas that are small"),
    "large": ("adenoma", "Adenomas that are large"),
    "villous": ("adenoma", "Adenomas that are villous"),
    "high_grade": ("adenoma", "Adenomas that are high grade"),
    "large_hp": ("hp", "HPs that are large"),
    "large_ssa": ("ssa", "SSAs that are large"),
}


def _ratios() -> Iterator[tuple[str, Ratio]]:
    for part in _PARTS:
        label = f"Referred, {part.replace('_', ' ')}".rstrip(", ")
        yield f"positivity_{part}".rstrip("_"), Ratio(label, ("positive", "", 0), part=part)
    for group, label in _DETECTED.items():
        for part in ("", *SEXES):
            ratio = Ratio(f"{label} found, {part}".rstrip(", "), ("any", group, 0), part=part)
            yield f"{group}_detection_{part}".rstrip("_"), ratio
    for group in ("advanced", "cancer"):
        label = f"{_DETECTED[group]}: predictive value"
        yield f"{group}_ppv", Ratio(label, ("any", group, 0), ("examined", "", 0))
    for group, (whole, label) in _SHARES.items():
        yield f"{group}_share", Ratio(label, ("number", group, 0), ("number", whole, 0))
    for group in PATHWAYS:
        for n in range(1, MOST_COUNTED + 1):
            label = f"{n}{' or more' * (n == MOST_COUNTED)} found, of people with {group} lesions"
            yield f"{group}_count_{n}", Ratio(label, ("exactly", group, n), ("any", group, 0))


RATIOS = dict(_ratios())
ROUND = tuple(Outcome(name, ratio.label) for name, ratio in RATIOS.items())
PHASES = {  # in the order of the counters
    "initial_years": "Year of initial care",
    "continuing_years": "Year of continuing care",
    "terminal_years": "Last year before a cancer death",
    "other_terminal_years": "Last year before another death",
}
CARE = {
    f"{name}_stage_{n}": f"{label}, stage {n}" for name, label in PHASES.items() for n in STAGES
}
ITEMS = {
    "life_years": "Year of life",
    "years_diagnosed": "Year after a diagnosis",
    **{f"stage_{stage}_cancers": f"Cancer in stage {stage}" for stage in STAGES},
    "cancer_deaths": "Cancer death",
    **{name: label for name, (_, label) in USE.items()},
    "positive_tests": "Positive tests other than colonoscopy",
    "polypectomies": "Endoscopies with polypectomy",
    "symptomatic_cancers": "Cancer diagnosed from symptoms",
    **CARE,
}
OUTCOMES = (*FOLLOW_UP, DURATION, *LIFELONG, *SCREENED, *ROUND)
CURVES = tuple(
    Curve(
        f"incidence_{sex}",
        f"Cancer incidence, {sex}",
        "Age (start of a five-year band)",
        {f"incidence_{sex}_{age}": age for age in AGE_BANDS},
    )
    for sex in SEXES
)


def measured(design: Design, exact: bool = False) -> list[str]:
    """The outcomes that a design gives; if `exact`, those that the expected engine gives."""
    screening = design.screening
    groups = (
        (FOLLOW_UP, not design.is_round),
        ((DURATION,), not design.is_round and not exact),
        (LIFELONG, design.cohort.lifelong),
        (SCREENED, screening and not design.is_round),
        (ROUND, screening and screening.start is None),
    )
    names = [outcome.name for group, given in groups if given for outcome in group]
    return [name for name in names if not design.only or name in design.only]


def of_round(findings: Mapping[Finding, Array], names: list[str], years: Array) -> dict[str, Array]:
    """Each finding's last axes are sex and these years of entry."""
    values = {}
    for name in filter(RATIOS.__contains__, names):
        ratio = RATIOS[name]
        part = ratio.weights[:, years]
        top, bottom = ((findings[key] * part).sum(axis=(-2, -1)) for key in ratio[1:3])
        values[name] = _divide(top, bottom)
    return values


def of_follow_up(events: Array, unscreened: Array, design: Design) -> dict[str, Array]:
    """The last axes are sex, year and event."""
    total = events.sum(axis=(-3, -2))
    people, cases = total[..., counters.ENTERED], counters.cases(total)
    screened, control = _risks(events), _risks(unscreened)
    values = {
        "cancer_risk": screened["incidence_risk"],
        "cancer_death_risk": screened["mortality_risk"],
        "life_years": screened["life_years"],
        "life_years_gained": screened["life_years"] - control["life_years"],
        DURATION.name: _divide(total[..., counters.ADENOMA_YEARS], cases[..., 0, :].sum(axis=-1)),
    }
    every_case = cases.sum(axis=(-2, -1))
    for column, stage in enumerate(STAGES):
        values[f"stage_{stage}_share"] = _divide(cases[..., column].sum(axis=-1), every_case)
    for row, sex in enumerate(SEXES):
        risks = _risks(events[..., row : row + 1, :, :])
        values[f"cancer_risk_{sex}"] = risks["incidence_risk"]
        values[f"cancer_death_risk_{sex}"] = risks["mortality_risk"]
    for name in _MEASURES:
        for kind in (f"{name}_risk", f"{name}_rate"):
            values[f"{kind}_ratio"] = _divide(screened[kind], control[kind])
        values[f"{name}_reduction"] = 1 - values[f"{name}_risk_ratio"]
    found = counters.screen_detected(total).sum(axis=-1)
    values["screen_detected_share"] = _divide(found, every_case)
    values |= {name: _divide(total[..., column], people) for name, (column, _) in USE.items()}
    return values | (_rates(events, design) if design.cohort.lifelong else {})


def incidence_by_age(events: Array) -> dict[str, Array]:
    """In both sexes together, for the bands in which anyone is at risk."""
    both = events.sum(axis=-3)
    cases = in_bands(counters.cases(both).sum(axis=(-2, -1)))
    years = in_bands(counters.person_years(both))
    return {
        f"incidence_{age}": PER * cases[..., band] / years[..., band]
        for band, age in enumerate(AGE_BANDS)
        if years[..., band].all()
    }


def in_bands(counts: Array) -> Array:
    """Sums the last axis, of years, into five-year bands."""
    return counts[..., :YEARS].reshape(*counts.shape[:-1], len(AGE_BANDS), -1).sum(axis=-1)


def _risks(events: Array) -> dict[str, Array]:
    """Incidence as a rate is among those not yet diagnosed, as a trial's hazard ratio is."""
    total, years = events.sum(axis=(-3, -2)), counters.person_years(events).sum(axis=(-2, -1))
    people, cases = total[..., counters.ENTERED], counters.cases(total).sum(axis=(-2, -1))
    deaths = counters.cancer_deaths(total).sum(axis=-1)
    return {
        "incidence_risk": _divide(cases, people),
        "incidence_rate": _divide(cases, years - total[..., counters.HALF_YEARS_DIAGNOSED] / 2),
        "mortality_risk": _divide(deaths, people),
        "mortality_rate": _divide(deaths, years),
        "life_years": _divide(years, people),
    }


def _rates(events: Array, design: Design) -> dict[str, Array]:
    years, by_pathway = counters.person_years(events), counters.cases(events).sum(axis=-1)
    cases, deaths = by_pathway.sum(axis=-1), counters.cancer_deaths(events).sum(axis=-1)
    weights = _divide(np.array(design.tables.standard), years[..., :YEARS])
    incidence, mortality, serrated = (
        PER * (counts[..., :YEARS] * weights).sum(axis=-1)
        for counts in (cases, deaths, by_pathway[..., 1])
    )
    bands = PER * _divide(in_bands(cases), in_bands(years))
    values = {"serrated_share": _divide(np.nansum(serrated, -1), np.nansum(incidence, -1))}
    for row, sex in enumerate(SEXES):
        values |= {f"incidence_{sex}": incidence[..., row], f"mortality_{sex}": mortality[..., row]}
        values |= {f"incidence_{sex}_{a}": bands[..., row, n] for n, a in enumerate(AGE_BANDS)}
    return values


def _divide(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 0, bottom, np.nan)
