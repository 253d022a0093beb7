"""One simulated patient: hidden progression, then surveillance and work-ups laid over it.

Disease runs in continuous time. Tests are done at the ends of weeks.
"""

import math
from typing import NamedTuple

from crcflow.models.ccsure.declaration import FALSE_DIAGNOSES, FALSE_POSITIVES, FIRST_TEST
from crcflow.models.ccsure.design import Plan
from crcflow.models.ccsure.disease import PATTERNS, Disease, Tables, time_of_exposure
from crcflow.models.ccsure.workup import DIAGNOSIS, ENTRIES, MOST_STEPS, POSITIVE, Workup
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper
from crcflow.numerics.streams import Stream, exponential, two_uniforms

# Slots of a patient's random stream. Each week then has one for symptoms, and one for each test.
_RECURS, _SITES, _PROGRESSES, _OTHER_CAUSE, _CANCER, _AFTER_SURGERY, _WEEKLY = range(7)
_ENTRIES = len(ENTRIES)
_PER_WEEK = 1 + _ENTRIES * MOST_STEPS
_NEVER = 10**6  # a week


class Course(NamedTuple):
    """What would happen with no treatment. Times are weeks, and may be infinite."""

    onset: float
    pattern: int
    unresectable: float
    cancer_death: float
    other_death: float


class Patient(NamedTuple):
    course: Course
    diagnosis: float
    curative: bool
    cancer_death: float


class Setting(NamedTuple):
    disease: Disease
    tables: Tables
    workup: Workup
    plan: Plan


@helper
def follow_patient(setting: Setting, stage: int, stream: Stream, counts: Array) -> Patient:
    """Adds the patient's tests and false positives to `counts`."""
    course = _draw_course(setting.disease, setting.tables, stage, stream)
    diagnosis = _diagnosis(setting, course, stream, counts)
    curative, death = diagnosis < course.unresectable, course.cancer_death
    if curative:
        death = diagnosis + exponential(stream, _AFTER_SURGERY) / setting.disease.after_surgery
    return Patient(course, diagnosis, curative, death)


@helper
def _draw_course(disease: Disease, tables: Tables, stage: int, stream: Stream) -> Course:
    other_death = exponential(stream, _OTHER_CAUSE) / disease.other_cause
    onset = time_of_exposure(disease, exponential(stream, _RECURS) / disease.recurrence[stage])
    if onset >= other_death:
        return Course(math.inf, 0, math.inf, math.inf, other_death)
    kind, rest = two_uniforms(stream, _SITES)
    shares, pattern = tables.patterns[int(kind >= disease.resectable_share)], 0
    while rest > 0 and pattern < PATTERNS - 1:
        pattern += 1
        rest -= shares[pattern]
    unresectable, shape = onset, disease.progression_shape
    if kind < disease.resectable_share:
        further = exponential(stream, _PROGRESSES) / disease.progression_scale
        unresectable = (onset**shape + further) ** (1 / shape)
    cancer_death = unresectable + exponential(stream, _CANCER) / disease.cancer
    return Course(onset, pattern, unresectable, cancer_death, other_death)


@helper
def _diagnosis(setting: Setting, course: Course, stream: Stream, counts: Array) -> float:
    """Symptoms and scheduled tests start a work-up only in a patient who is not in one."""
    plan = setting.plan
    last = int(min(course.cancer_death, course.other_death, len(plan.due) - 1))
    week, symptoms = 1, _NEVER
    if course.onset <= last:
        symptoms = _next_symptoms(setting.disease, int(course.onset), stream)
    while week <= last:
        while symptoms < week:
            symptoms = _next_symptoms(setting.disease, symptoms, stream)
        week = min(symptoms, plan.next_visit[week])
        end = week
        for entry in range(_ENTRIES if week <= last else 0):
            if entry == 1:  # the week's tests are all done, though one's result may decide
                for due in range(1, _ENTRIES):
                    counts[FIRST_TEST + setting.workup.test[setting.workup.entry[due]]] += plan.due[
                        week, due
                    ]
            if plan.due[week, entry] if entry else symptoms == week:
                end, diagnosed = _work_up(setting, course, stream, entry, week, last, counts)
                if diagnosed:
                    return float(end)
                if end > week:
                    break
        week = max(end, week + 1)
    return math.inf


@helper
def _next_symptoms(disease: Disease, after: int, stream: Stream) -> int:
    weeks = exponential(stream, _WEEKLY + after * _PER_WEEK) / disease.symptoms
    return after + 1 + int(min(weeks, _NEVER))


@helper
def _work_up(
    setting: Setting,
    course: Course,
    stream: Stream,
    entry: int,
    week: int,
    last: int,
    counts: Array,
) -> tuple[int, bool]:
    """The week in which it ends, and whether with a diagnosis. A wait is rounded at random."""
    workup, tables = setting.workup, setting.tables
    step, first = workup.entry[entry], True
    while week <= last:
        counts[FIRST_TEST + workup.test[step]] += not (first and entry)
        slot = _WEEKLY + week * _PER_WEEK + 1 + entry * MOST_STEPS + step
        rest, rounding = two_uniforms(stream, slot)
        present, result = course.onset <= week, 0
        pattern = course.pattern if present else 0
        rest -= tables.results[step, 0, pattern]
        while rest > 0 and result < POSITIVE:
            result += 1
            rest -= tables.results[step, result, pattern]
        counts[FALSE_POSITIVES] += first and result > 0 and not present
        step, first = workup.following[step, result], False
        if step < 0:
            counts[FALSE_DIAGNOSES] += step == DIAGNOSIS and not present
            return week, step == DIAGNOSIS and present
        week += int(tables.waits[step] + rounding)
    return week, False
