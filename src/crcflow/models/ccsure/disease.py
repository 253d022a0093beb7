"""What both engines make of a parameter set: hazards in weeks, sites, and test results.

Tests tell only four places apart, so a recurrence has one of 15 patterns of them. Pattern 0 is no
recurrence.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from crcflow.models.ccsure.declaration import (
    REFERENCE_AGE,
    REFERENCE_MONTH,
    RESECTABLE_SITES,
    RISK_MONTH,
    SITES,
    TESTS,
    WEEKS_PER_MONTH,
)
from crcflow.models.ccsure.workup import EQUIVOCAL, LIVER, NEGATIVE, POSITIVE, RESULTS, Workup
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, routine

PATTERNS = 16
_CHEST, _LIVER, _ABDOMEN, _LUMEN = 1, 2, 4, 8
_PLACES = (_ABDOMEN, _LUMEN, _CHEST, _LIVER, _ABDOMEN, _ABDOMEN)  # of each site
_CEA, _CT, _COLONOSCOPY, _MRI, _PET = range(len(TESTS))
_SITE_COUNT, _RESULT_COUNT = len(SITES), len(RESULTS)


class Disease(NamedTuple):
    """Times are in weeks."""

    knot: float
    shape_before: float
    shape_after: float
    recurrence: tuple[float, float, float]
    """The hazard at the knot, by stage."""
    resectable_share: float
    progression_scale: float
    """The cumulative hazard is this times t^shape."""
    progression_shape: float
    other_cause: float
    cancer: float
    after_surgery: float
    """The hazard of cancer death, which with other causes makes that of any death."""
    symptoms: float


class Tables(NamedTuple):
    patterns: Array
    """Their shares: of recurrences that start resectable, then of the rest."""
    results: Array
    """By step, result and pattern."""
    waits: Array
    """By step."""


@helper
def read_disease(row: Any, age: float) -> Disease:
    knot, before = row.recurrence_knot * WEEKS_PER_MONTH, row.recurrence_shape_before
    after, shape = row.recurrence_shape_after or 1e-12, row.progression_shape
    peak = abs(math.log1p(-row.recurrence_risk)) / exposure(
        knot, before, after, RISK_MONTH * WEEKS_PER_MONTH
    )
    other = row.other_cause_hazard * math.exp(row.other_cause_slope * (age - REFERENCE_AGE))
    return Disease(
        knot,
        before,
        after,
        (peak, peak * row.stage_2_ratio, peak * row.stage_3_ratio),
        row.resectable_share,
        row.progression_hazard
        * REFERENCE_MONTH
        / shape
        / (REFERENCE_MONTH * WEEKS_PER_MONTH) ** shape,
        shape,
        other / WEEKS_PER_MONTH,
        row.cancer_hazard / WEEKS_PER_MONTH,
        max(row.death_after_surgery - other, 0.0) / WEEKS_PER_MONTH,
        row.symptom_rate / WEEKS_PER_MONTH,
    )


@helper
def exposure(knot: float, before: float, after: float, time: float) -> float:
    """The cumulative hazard of recurrence, where the hazard at the knot is 1."""
    if time <= knot:
        return knot * (time / knot) ** before / before
    return knot * (1 / before + math.expm1(after * math.log(time / knot)) / after)


@helper
def time_of_exposure(disease: Disease, total: float) -> float:
    scaled, before, after = total / disease.knot, disease.shape_before, disease.shape_after
    if scaled <= 1 / before:
        return disease.knot * (scaled * before) ** (1 / before)
    growth = after * (scaled - 1 / before)
    return disease.knot * math.exp(math.log1p(growth) / after) if growth > -1 else math.inf


@routine
def read_tables(row: Any, values: Array, workup: Workup) -> Tables:
    """`values` is the same set as plain numbers."""
    steps = len(workup.test)
    tables = Tables(
        np.zeros((2, PATTERNS)), np.zeros((steps, _RESULT_COUNT, PATTERNS)), np.zeros(steps)
    )
    _fill_patterns(row, tables.patterns)
    for step in range(steps):
        if workup.wait[step] >= 0:
            tables.waits[step] = values[workup.wait[step]]
        for pattern in range(PATTERNS):
            test, results = workup.test[step], tables.results[step, :, pattern]
            equivocal = row.cea_equivocal if test == _CEA else row.ct_equivocal
            results[EQUIVOCAL] = equivocal * workup.hedges[step] * (pattern > 0)
            positive, liver = _chances(row, test, pattern)
            results[POSITIVE] = (1 - results[EQUIVOCAL]) * positive
            results[LIVER] = (1 - results[EQUIVOCAL]) * (1 - positive) * liver
            results[NEGATIVE] = (1 - results[EQUIVOCAL]) * (1 - positive) * (1 - liver)
    return tables


@helper
def _fill_patterns(row: Any, patterns: Array) -> None:
    """Sites are independent, given that there is a resectable one, or given that there is none."""
    local = (row.site_local, row.site_intraluminal)
    chances = local + (row.site_lung, row.site_liver, row.site_abdominal, row.site_other)  # noqa: RUF005
    resectable = 0.0
    for sites in range(1, 2**_SITE_COUNT):
        chance, pattern = 1.0, 0
        for site in range(_SITE_COUNT):
            chance *= chances[site] if sites >> site & 1 else 1 - chances[site]
            pattern |= _PLACES[site] * (sites >> site & 1)
        if sites % 2**RESECTABLE_SITES:
            patterns[0, pattern] += chance
            resectable += chance
    for pattern in range(PATTERNS):
        patterns[0, pattern] /= resectable
    patterns[1, _ABDOMEN] = 1.0


@helper
def _chances(row: Any, test: int, pattern: int) -> tuple[float, float]:
    """Of a positive result, and of one in the liver. CT is read in three places independently."""
    if test == _CEA:
        return _positive(pattern, row.cea_sensitivity, row.cea_specificity), 0.0
    if test == _COLONOSCOPY:
        return _positive(
            pattern & _LUMEN, row.colonoscopy_sensitivity, row.colonoscopy_specificity
        ), 0.0
    if test == _MRI:
        return _positive(pattern & _LIVER, row.mri_sensitivity, row.mri_specificity), 0.0
    if test == _PET:
        return _positive(pattern, row.pet_sensitivity, row.pet_specificity), 0.0
    chest = _positive(pattern & _CHEST, row.ct_chest_sensitivity, row.ct_chest_specificity)
    abdomen = _positive(pattern & _ABDOMEN, row.ct_abdomen_sensitivity, row.ct_abdomen_specificity)
    liver = _positive(pattern & _LIVER, row.ct_liver_sensitivity, row.ct_liver_specificity)
    return 1 - (1 - chest) * (1 - abdomen), liver


@helper
def _positive(present: int, sensitivity: float, specificity: float) -> float:
    return sensitivity if present else 1 - specificity


def as_numbers(sets: Array) -> Array:
    return sets.view(np.float64).reshape(len(sets), -1)
