"""Screening designs as the arrays that the individual engine reads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crcflow.models.ascca.accuracy import chances
from crcflow.models.ascca.design import Design, Screening, Surveillance
from crcflow.models.ascca.person import NEVER
from crcflow.models.ascca.states import (
    ADENOMA,
    CANCER,
    FIRST_AGE,
    MOST_LESIONS,
    SITES,
    SMALL_HP,
    STATE_COUNT,
    YEARS,
)
from crcflow.numerics.arrays import Array

FIRST, SECOND, COLONOSCOPY, WATCH = range(4)  # the roles of `Screening.tests`
_REMOVED_BELOW = {"none": ADENOMA, "adenomas": SMALL_HP, "all": CANCER}  # states

_RULES = np.dtype(
    [
        *((name, np.int64) for name in ("start", "interval", "stop", "removed_below")),
        *((name, np.int64) for name in ("watch_stop", "clear_visits", "triage")),
        *((name, np.float64) for name in ("attendance", "persistence", "offered")),
        *((name, np.float64) for name in ("adherence", "compliance")),
    ]
)
_TEST = np.dtype(
    [
        *((name, np.int64) for name in ("result_only", "endoscopy", "is_colonoscopy", "adenomas")),
        *((name, np.float64) for name in ("complication", "death")),
    ]
)


class Strategies(NamedTuple):
    """The first axis of each is the strategy. Ages are in years since 20."""

    rules: Array
    tests: Array
    """By role."""
    specificity: Array
    """By role and sex."""
    sensitivity: Array
    """By role, sex, site and state; so are the next two."""
    referred: Array
    negative: Array
    """The chance that a lesion does not make the result positive."""
    intervals: Array
    """By the numbers of adenomas, advanced adenomas and SSAs found; 0 for no surveillance."""


def read_strategies(arms: Sequence[tuple[Array, Design]]) -> Strategies:
    """Each arm is one parameter set and a design that has screening."""
    size, table = len(arms), (len(arms), 4, 2, len(SITES), STATE_COUNT)
    rules, tests = np.zeros(size, _RULES), np.zeros((size, 4), _TEST)
    specificity = np.ones((size, 4, 2))
    sensitivity = np.zeros(table)
    referred = np.zeros(table, bool)
    intervals = np.zeros((size, *[MOST_LESIONS + 1] * 3), np.uint8)
    for row, (one_set, design) in enumerate(arms):
        assert design.screening
        rules[row] = _rules(design.screening)
        if design.screening.surveillance:
            intervals[row] = _intervals(design.screening.surveillance)
        for role, name in enumerate(design.screening.tests):
            if name:
                test = design.tests[name]
                kind = test.result_only, test.endoscopy, name == design.screening.colonoscopy
                harms = chances(one_set, test.complication, test.death)[0]
                tests[row, role] = (*kind, test.refer_adenomas or NEVER, *harms)
                specificity[row, role] = test.specificities(one_set)[0]
                sensitivity[row, role] = test.sensitivities(one_set)[0, test.lines]
                referred[row, role] = test.referred
    negative = 1 - sensitivity * referred
    return Strategies(rules, tests, specificity, sensitivity, referred, negative, intervals)


def _rules(screening: Screening) -> tuple[float, ...]:
    second, watch = screening.second, screening.surveillance
    return (
        screening.start - FIRST_AGE if screening.start else -1,
        screening.interval or NEVER,
        screening.stop - FIRST_AGE if screening.stop else YEARS,
        _REMOVED_BELOW[screening.polypectomy],
        watch.stop - FIRST_AGE if watch else 0,
        watch.clear_visits if watch else 0,
        bool(second and second.rule == "triage"),
        screening.attendance,
        screening.persistence,
        second.offered if second else 0.0,
        screening.adherence,
        watch.compliance if watch else 0.0,
    )


def _intervals(surveillance: Surveillance) -> Array:
    years = np.zeros([MOST_LESIONS + 1] * 3, np.uint8)
    for rule in sorted(surveillance.intervals, key=lambda rule: -rule.years):
        years[rule.adenomas :, rule.advanced_adenomas :, rule.ssas :] = rule.years
    return years
