"""What both engines make of a parameter set: progression in cycles, sites, and test results."""

import math
from typing import Any, NamedTuple

import numpy as np

from crcflow.models.rose.declaration import (
    CYCLES,
    MONTHS_PER_CYCLE,
    READINGS,
    SITES,
    TESTS,
    WEEKS_PER_CYCLE,
)
from crcflow.models.rose.design import Plan
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, routine

SITE_COUNT = len(SITES)
NO_DISEASE = SITE_COUNT  # the last row of a table by site

_SEEN_BY = {
    "examination": tuple(SITES),
    "cea": tuple(SITES),
    "ultrasound": ("liver",),
    "ct_liver": ("liver",),
    "ct_abdomen": ("local", "anastomotic", "intraluminal", "other"),
    "chest_xray": ("lung",),
    "chest_ct": ("lung",),
    "colonoscopy": ("anastomotic", "intraluminal"),
}
_COVERS = np.array([[site in _SEEN_BY[r] for site in (*SITES, None)] for r in READINGS])
_TEST_OF = np.array([list(TESTS).index(r if r in TESTS else "abdominal_ct") for r in READINGS])


class Window(NamedTuple):
    baseline: float
    log_growth: float


class Disease(NamedTuple):
    """All times are in cycles."""

    recurrence_probability: float
    detectability_rate: float
    resectable: Window
    presymptomatic: Window
    symptom_sd: float
    other_cause_rate: float
    survival_after_salvage: float
    survival_unresectable: float


class Sites(NamedTuple):
    share: Array
    operable: Array
    negative: Array
    """By site and cycle: the chance that all tests then due are negative."""


@helper
def window_end(window: Window, detectable: float) -> float:
    """D + x (1 + r)^D: the paper's U, and its S before the error term."""
    return detectable + window.baseline * math.exp(window.log_growth * detectable)


@helper
def read_disease(row: Any) -> Disease:
    return Disease(
        row.recurrence_probability,
        row.detectability_rate,
        Window(row.resectable_window / WEEKS_PER_CYCLE, math.log1p(row.resectable_growth)),
        Window(row.presymptomatic_window / WEEKS_PER_CYCLE, math.log1p(row.presymptomatic_growth)),
        max(row.symptom_sd / WEEKS_PER_CYCLE, 1e-9),
        abs(math.log1p(-row.other_cause_mortality)) / CYCLES,
        _cycles(row.survival_after_salvage),
        _cycles(row.survival_unresectable),
    )


@helper
def _cycles(months: float) -> float:
    """Whole cycles stay whole, because a death may fall exactly on the end of a year."""
    cycles = months / MONTHS_PER_CYCLE
    return float(round(cycles)) if abs(cycles - round(cycles)) < 1e-9 else cycles


@routine
def read_sites(row: Any, plan: Plan) -> Sites:
    local = (row.site_local, row.site_anastomotic, row.site_intraluminal)
    counts = np.array(local + (row.site_liver, row.site_lung, row.site_other))  # noqa: RUF005
    operable = np.full(SITE_COUNT, row.operable_local)
    operable[3] = row.operable_liver
    operable[4] = row.operable_lung
    operable[5] = row.operable_other
    negative = np.ones((SITE_COUNT + 1, CYCLES + 1))
    for reading, (sensitivity, specificity) in enumerate(_accuracy(row)):
        for cycle in plan.visits:
            if plan.due[cycle, _TEST_OF[reading]]:
                for site in range(SITE_COUNT + 1):
                    covered = _COVERS[reading, site]
                    negative[site, cycle] *= 1.0 - sensitivity if covered else specificity
    return Sites(counts / counts.sum(), operable, negative)


@helper
def _accuracy(row: Any) -> tuple[tuple[float, float], ...]:
    """In the order of READINGS."""
    return (
        (row.examination_sensitivity, row.examination_specificity),
        (row.cea_sensitivity, row.cea_specificity),
        (row.ultrasound_sensitivity, row.ultrasound_specificity),
        (row.ct_liver_sensitivity, row.ct_liver_specificity),
        (row.ct_abdomen_sensitivity, row.ct_abdomen_specificity),
        (row.chest_xray_sensitivity, row.chest_xray_specificity),
        (row.chest_ct_sensitivity, row.chest_ct_specificity),
        (row.colonoscopy_sensitivity, row.colonoscopy_specificity),
    )
