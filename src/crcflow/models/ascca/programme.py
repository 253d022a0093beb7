"""A strategy laid over one person's history: invitations, surveillance, and what they change."""

from typing import Any

from crcflow.models.ascca import counters
from crcflow.models.ascca.fate import Fate, first_cancer
from crcflow.models.ascca.person import NEVER, Body, Person, Population, admit
from crcflow.models.ascca.states import YEARS
from crcflow.models.ascca.strategy import FIRST, WATCH, Strategies
from crcflow.models.ascca.visit import (
    HABITS,
    Patient,
    attend,
    chance_negative,
    count_findings,
    luck,
    resect,
)
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper
from crcflow.numerics.streams import two_uniforms


@helper
def screen(
    population: Population,
    plans: Strategies,
    person: Person,
    body: Body,
    patient: Patient,
    fate: Fate,
    events: Array,
    findings: Array,
) -> Fate:
    """From the fate without screening to that with it. Counts tests on the way."""
    rules = plans.rules[patient.strategy]
    invited = person.entry if rules.start < 0 else rules.start
    last = min(person.death, max(person.exit - 1, person.entry))
    birthday, interval, clear = person.entry, 0, 0  # an interval above 0 means surveillance
    while True:
        end = min(last, fate.surfaces)
        if not interval:
            while invited < birthday:
                invited += rules.interval
            end = min(end, rules.stop)
            birthday = invited = _next_event(plans, person, body, patient, invited, end, events)
        if birthday > end:
            return fate
        if interval and birthday > rules.watch_stop:
            interval = 0
            continue
        if interval and luck(person, birthday, WATCH)[0] > rules.compliance:
            birthday += interval
            continue

        visit = attend(plans, person, body, patient, birthday, interval > 0, events)
        if rules.start < 0 and birthday == person.entry:
            count_findings(body, patient, birthday, visit, findings[birthday])
        found = resect(body, patient, birthday, rules.removed_below)
        events[birthday, counters.POLYPS_REMOVED] += found.removed
        if events.shape[1] > counters.EVENTS:
            events[birthday, counters.POLYPECTOMIES] += found.removed > 0
        death = birthday if visit.died else NEVER
        if found.stage >= 0:
            return Fate(fate.surfaces, found.cancer, found.stage, birthday, death)
        if visit.died:
            return Fate(NEVER, 0, 0, NEVER, death)
        if found.removed:
            lesions = _readmit(population, person, body, patient.lesions - found.removed, birthday)
            patient, fate = Patient(patient.strategy, 1, lesions), first_cancer(body, 1, lesions)

        advised = plans.intervals[patient.strategy, found.adenomas, found.advanced, found.ssas]
        if advised:
            interval, clear = int(advised), 0
        elif interval and (visit.examined or not visit.referred):
            clear += 1
            interval = interval if clear < rules.clear_visits else 0
        birthday += max(interval, 1)


@helper
def _next_event(
    plans: Strategies,
    person: Person,
    body: Body,
    patient: Patient,
    birthday: int,
    end: int,
    events: Array,
) -> int:
    """The next invitation that needs a full visit. Negative results are only counted."""
    rules = plans.rules[patient.strategy]
    quick = plans.tests[patient.strategy, FIRST].result_only and (rules.triage or not rules.offered)
    attendance = _attendance(rules, person)
    while birthday <= end:
        willing, result = luck(person, birthday, FIRST)
        attends = willing < attendance
        if quick and (rules.start >= 0 or birthday > person.entry):
            if attends & (result > chance_negative(plans, person, body, patient, birthday, FIRST)):
                break
            events[birthday, counters.TESTS] += attends
        elif attends:
            break
        birthday += rules.interval
    return birthday


@helper
def _attendance(rules: Any, person: Person) -> float:
    if rules.persistence:
        settled, willing = two_uniforms(person.stream, HABITS)
        if settled < rules.persistence:
            return 1.0 if willing < rules.attendance else 0.0
    return rules.attendance


@helper
def _readmit(population: Population, person: Person, body: Body, count: int, birthday: int) -> int:
    """Polypectomy has made room, so decide again which later onsets become lesions."""
    for pathway in range(2):
        if body.crowded[pathway]:
            lesions, kept = body.admitted[1], 0
            for place in range(count):
                lesion = lesions[place]
                lesions[kept] = lesion
                kept += (body.onset[lesion] < birthday) | (lesion // YEARS != pathway)
            count = admit(population, person, body, 1, kept, pathway, birthday)
    return count
