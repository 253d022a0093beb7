"""The individual engine: patients one at a time, on the cohort's monthly cycles."""

import numpy as np
from numba import prange

from crcflow.contract.model import Simulated
from crcflow.models.pattern import declaration as column
from crcflow.models.pattern.declaration import EARLY_MONTHS
from crcflow.models.pattern.design import Design
from crcflow.models.pattern.groups import (
    AFTER_RECURRENCE,
    OTHER_CAUSE,
    RECURRENCE,
    Groups,
    early_hazard,
    fill_hazards,
    groups_of,
    outcomes_of,
)
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, kernel
from crcflow.numerics.streams import Stream, exponential, person_stream, uniform

_CHUNK = 256
_SUBGROUP, _FIRST_EVENT, _WHICH, _DEATH, _CAUSE = range(5)  # slots of a patient's random stream


def run(sets: Array, design: Design, people: int, seeds: Array) -> Simulated:
    parts, spreads = [], []
    for start in range(0, len(sets), _CHUNK):
        chunk = sets[start : start + _CHUNK]
        groups = groups_of(chunk, design)
        ledger = np.zeros((len(chunk), design.months + 1, column.COLUMNS))
        _simulate(groups, design.recurrence_at == "middle", people, seeds[start:], ledger)
        ledger[..., [column.FREE, column.RECURRED]] = ledger[
            ..., [column.FREE, column.RECURRED]
        ].cumsum(axis=1)
        parts.append(outcomes_of(ledger / people, chunk, design))
        spreads.append(_spread_of_life_years(ledger / people))
    values = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    counted = [name for name in values if not name.startswith(("treated", "other_cause"))]
    errors = {
        name: np.sqrt(np.abs(v * (1 - v)) / people) * (name in counted)
        for name, v in values.items()
    }
    return Simulated(values, errors | {"life_years": np.concatenate(spreads) / np.sqrt(people)})


def _spread_of_life_years(ledger: Array) -> Array:
    deaths = ledger[..., column.EARLY_DEATHS :].sum(axis=-1)
    shares = np.column_stack([deaths, 1 - deaths.sum(axis=1)])
    years = np.append(np.arange(deaths.shape[1]) - 0.5, deaths.shape[1] - 1) / 12
    return np.sqrt(np.maximum(shares @ years**2 - (shares @ years) ** 2, 0))


@kernel
def _simulate(groups: Groups, midway: bool, people: int, seeds: Array, ledger: Array) -> None:
    """The two living states get their changes, not their totals."""
    edges, members = np.cumsum(groups.share.ravel()), groups.share.shape[1]
    for index in prange(len(ledger)):
        hazards, levels = np.empty((len(groups.last), 3, ledger.shape[1])), np.full(3, np.nan)
        for group in range(len(groups.last)):
            hazards[group] = hazards[max(group - 1, 0)]
            fill_hazards(groups, index, group, hazards[group], levels)
        for person in range(people):
            stream = person_stream(seeds[index], person)
            group, member = divmod(
                np.searchsorted(edges, uniform(stream, _SUBGROUP) * edges[-1]), members
            )
            ratio, early = groups.ratio[index, group, member], early_hazard(groups, index, group)
            month = _first_event(
                hazards[group], ratio, early, groups.last[group], stream, ledger[index]
            )
            if month:
                _after_recurrence(
                    hazards[group], month, groups.last[group], midway, stream, ledger[index]
                )


@helper
def _first_event(
    hazards: Array, ratio: float, early: float, last: int, stream: Stream, ledger: Array
) -> int:
    """The month of recurrence, or 0."""
    left = exponential(stream, _FIRST_EVENT)
    ledger[0, column.FREE] += 1
    for month in range(1, len(ledger)):
        hazard = ratio * hazards[RECURRENCE, month]
        total = hazard + (early if month <= EARLY_MONTHS else hazards[OTHER_CAUSE, month])
        left -= total
        if left < 0 or month == last:
            recurs = left < 0 and uniform(stream, _WHICH) * total < hazard
            death = column.EARLY_DEATHS if month <= EARLY_MONTHS else column.OTHER_DEATHS
            ledger[month, column.FREE] -= 1
            ledger[month, column.RECURRENCES if recurs else death] += 1
            return month * recurs
    return 0


@helper
def _after_recurrence(
    hazards: Array, start: int, last: int, midway: bool, stream: Stream, ledger: Array
) -> None:
    left = exponential(stream, _DEATH)
    ledger[start, column.RECURRED] += 1
    for month in range(start, len(ledger)):
        hazard = hazards[AFTER_RECURRENCE, month - start]
        other = hazards[OTHER_CAUSE, month] * (month > start)
        if midway:
            hazard = (hazard + hazards[AFTER_RECURRENCE, month - start + 1]) / 2
        left -= max(hazard, other)
        if left < 0 or month == last:
            of_cancer = left < 0 and uniform(stream, _CAUSE) * np.expm1(-hazard) < np.expm1(-other)
            ledger[month, column.RECURRED] -= 1
            ledger[month, column.CANCER_DEATHS if of_cancer else column.OTHER_DEATHS] += 1
            return
