"""What both engines count, by sex and age. Every outcome is a function of these counts."""

import numpy as np

from crcflow.models.ascca.states import IS_ADVANCED, PATHWAYS, STAGES, states_of
from crcflow.numerics.arrays import Array

# Events in follow-up. Deaths from a test fall on a birthday, and other deaths in mid-year.
ENTERED, CENSORED, OTHER_DEATHS, TEST_DEATHS = range(4)
TESTS, COLONOSCOPIES, SURVEILLANCE, COMPLICATIONS, POLYPS_REMOVED = range(4, 9)
ADENOMA_YEARS = 9  # from onset to diagnosis, summed over the adenoma pathway's cancers
HALF_YEARS_DIAGNOSED = 10
CANCER_DEATHS = 11  # by pathway
SCREEN_DETECTED = CANCER_DEATHS + len(PATHWAYS)  # by pathway
CASES = SCREEN_DETECTED + len(PATHWAYS)  # by pathway, then stage
EVENTS = CASES + len(PATHWAYS) * len(STAGES)

# A ledger counts these too. Care is in quarters of a year, by phase and then stage.
POSITIVE_TESTS, POLYPECTOMIES, CARE = range(EVENTS, EVENTS + 3)
INITIAL, CONTINUING, TERMINAL, OTHER_TERMINAL, PHASES = range(5)
LEDGER = CARE + PHASES * len(STAGES)

# Findings of the round at entry: people with any of a group, and lesions of a group.
GROUPS = {
    "lesion": states_of("adenoma", "hp", "ssa", "cancer"),
    "neoplasia": states_of("adenoma", "cancer"),
    "advanced": IS_ADVANCED | states_of("cancer"),
    "cancer": states_of("cancer"),
    "adenoma": states_of("adenoma"),
    "serrated": states_of("hp", "ssa"),
    "hp": states_of("hp"),
    "ssa": states_of("ssa"),
    "diminutive": states_of("adenoma", size="diminutive"),
    "small": states_of("adenoma", size="small"),
    "large": states_of("adenoma", size="large"),
    "villous": states_of("adenoma", villous=True),
    "high_grade": states_of("adenoma", high_grade=True),
    "large_hp": states_of("hp", size="large"),
    "large_ssa": states_of("ssa", size="large"),
}
MEMBERS = np.array(list(GROUPS.values()))
MOST_COUNTED = 5  # people with more lesions are counted with those who have this many

Finding = tuple[str, str, int]
"""A kind of count, a group, and for the kind "exactly" a number of lesions."""

FINDINGS: list[Finding] = [
    *((kind, "", 0) for kind in ("attended", "positive", "examined")),
    *((kind, group, 0) for kind in ("any", "number") for group in GROUPS),
    *(("exactly", group, n) for group in PATHWAYS for n in range(1, MOST_COUNTED + 1)),
]
ATTENDED, POSITIVE, EXAMINED, ANY = range(4)
NUMBER, EXACTLY = ANY + len(GROUPS), ANY + 2 * len(GROUPS)


def cases(events: Array) -> Array:
    """With axes for pathway and stage in place of the last."""
    return events[..., CASES:EVENTS].reshape(*events.shape[:-1], len(PATHWAYS), len(STAGES))


def cancer_deaths(events: Array) -> Array:
    return events[..., CANCER_DEATHS:SCREEN_DETECTED]


def screen_detected(events: Array) -> Array:
    return events[..., SCREEN_DETECTED:CASES]


def person_years(events: Array) -> Array:
    """Of everyone alive, diagnosed or not, as in a registry's denominator."""
    deaths = events[..., OTHER_DEATHS] + cancer_deaths(events).sum(axis=-1)
    change = events[..., ENTERED] - events[..., CENSORED] - events[..., TEST_DEATHS] - deaths
    return change.cumsum(axis=-1) + deaths / 2
