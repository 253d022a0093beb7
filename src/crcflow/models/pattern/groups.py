"""Parameter sets as the hazards of groups of patients, and ledgers as outcomes."""

from typing import NamedTuple

import numpy as np

from crcflow.estimation.families import FAMILIES, GOMPERTZ, WEIBULL
from crcflow.estimation.hazards import Curve, log_survival
from crcflow.models.pattern import declaration as column
from crcflow.models.pattern.declaration import (
    BANDS,
    BIOMARKERS,
    COVARIATES,
    CURVE_MONTHS,
    DISTRIBUTIONS,
    EARLY_MONTHS,
    OLDEST,
    REFERENCE_AGE,
    TRANSITIONS,
)
from crcflow.models.pattern.design import SUBGROUPS, Design
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper

RECURRENCE, OTHER_CAUSE, AFTER_RECURRENCE = range(len(TRANSITIONS))
_NEWTON_STEPS, _NEWTON_GAP = 100, 1e-7  # it rises steadily; one more step squares the gap
_CLINICAL = SUBGROUPS[:: len(BIOMARKERS)]
_BAND = np.array([BANDS.index(group["age"]) for group in _CLINICAL])
AGES = np.array(BANDS)[_BAND] + 2.5
COVARIATE_VALUES = np.column_stack(
    [
        AGES - REFERENCE_AGE,
        _BAND[:, None] == np.arange(1, len(BANDS)),
        [
            (group["nodes"] == "10_or_more", group["pt"] == 4, group["side"] == "left")
            for group in _CLINICAL
        ],
    ]
)


class Groups(NamedTuple):
    """Patients in a group share three waiting times. Its members differ by a hazard ratio.

    The first axis of all but the last three is the parameter set.
    """

    family: Array
    """By transition."""
    shape: Array
    level: Array
    """By group and transition."""
    early: Array
    """By group: the chance of death within 90 days."""
    ratio: Array
    """By group and member, on the hazard of recurrence."""
    pooled: Array
    """Whether the wait for recurrence is that of a group's biomarkers together, when untreated."""
    untreated: Array
    """By biomarker: its ratio."""
    share: Array
    """By group and member."""
    mix: Array
    """By group and biomarker: the shares that are pooled."""
    last: Array
    """By group: the month in which all who are left die."""


def groups_of(sets: Array, design: Design) -> Groups:
    family, shape, level = (
        np.stack(part, axis=-1)
        for part in zip(*(_wait(sets, name) for name in TRANSITIONS), strict=True)
    )
    early = np.column_stack([sets[f"early_death_{age}"] for age in BANDS])[:, _BAND]
    treated = np.column_stack(
        [
            0 * sets["oxaliplatin"],
            sets["fluoropyrimidine"],
            sets["fluoropyrimidine"] + sets["oxaliplatin"],
        ]
    )
    untreated = _biomarkers(sets)
    ratio = untreated[:, None, :, None] * np.exp(design.effect[..., None] * treated[:, None, None])
    members = len(AGES), -1
    share = design.shares.reshape(members)
    arrays = (
        family,
        shape,
        level,
        early,
        ratio.reshape(len(sets), *members),
        sets["recurrence_pooled"] >= 0.5,
        untreated,
        share,
        design.biomarker_mix,
        last_months(AGES),
    )
    return Groups(*map(np.ascontiguousarray, arrays))


def last_months(ages: Array) -> Array:
    return np.maximum(np.round(12 * (OLDEST - ages)), 12).astype(np.int64)


def _wait(sets: Array, name: str) -> tuple[Array, Array, Array]:
    """The Gompertz rate is the hazard at time 0. For the rest it is 1 over the scale."""
    family, shape = sets[f"{name}_distribution"].astype(np.int64), sets[f"{name}_shape"]
    slopes = np.column_stack([sets[f"{name}_{covariate}"] for covariate in COVARIATES])
    if name == "recurrence":
        slopes[:, list(COVARIATES).index("pt4")] *= sets["pt4_update"]
    on_hazard = np.isin(
        family, [DISTRIBUTIONS.index(n) for n in DISTRIBUTIONS if FAMILIES[n].slope == "hazard"]
    )
    intercept = np.log(sets[f"{name}_rate"]) * np.where(family == GOMPERTZ, 1, shape)
    effects = (
        np.einsum("sc,gc->sg", slopes, COVARIATE_VALUES) * np.where(on_hazard, 1, -shape)[:, None]
    )
    return family, shape, intercept[:, None] + effects


def _biomarkers(sets: Array) -> Array:
    """Rescaled to keep their mean, since the two for MSS are each known only within 100-fold."""
    ratios = np.exp(np.column_stack([sets[name] for name in BIOMARKERS]))
    counts = np.column_stack([sets[f"{name}_patients"] for name in BIOMARKERS])
    return ratios * (sets["biomarker_mean"] / np.average(ratios, axis=1, weights=counts))[:, None]


@helper
def fill_hazards(groups: Groups, index: int, group: int, hazards: Array, levels: Array) -> None:
    """By transition and month from 1: the hazard over that month.

    `levels` says what `hazards` already holds, and starts as NaN.
    """
    for transition in range(3):
        curve = Curve(
            groups.family[index, transition],
            groups.shape[index, transition],
            groups.level[index, group, transition],
        )
        change, row = curve.level - levels[transition], hazards[transition]
        if abs(change) < 10 and curve.family in (WEIBULL, GOMPERTZ):
            factor = np.exp(change)
            for month in range(len(row) if change else 0):
                row[month] *= factor
        elif change:
            row[0] = before = 0.0
            for month in range(1, len(row)):
                total = -log_survival(curve, float(month))[0]
                row[month], before = total - before, total
        levels[transition] = curve.level
    if groups.pooled[index]:
        _unpool(hazards[RECURRENCE], groups.untreated[index], groups.mix[group])
        levels[RECURRENCE] = np.nan


@helper
def _unpool(hazards: Array, ratios: Array, mix: Array) -> None:
    """Replace a whole group's hazards by those that its members' ratios must multiply.

    Those at high risk recur first, so a mean ratio of 1 would still lower the group's incidence.
    The cumulative baseline B solves sum(mix * exp(-ratios * B)) = exp(-H), by Newton's method.
    """
    lowest, total, baseline = np.inf, 0.0, 0.0
    for member in range(len(ratios)):
        lowest = min(lowest, ratios[member])
    for month in range(1, len(hazards)):
        total, before = total + hazards[month], baseline
        for _ in range(_NEWTON_STEPS):
            free = slope = 0.0
            for member in range(len(ratios)):
                share = mix[member] * np.exp((lowest - ratios[member]) * baseline)
                free, slope = free + share, slope + share * ratios[member]
            gap = total - lowest * baseline + np.log(free)
            baseline += gap * free / slope
            if abs(gap) < _NEWTON_GAP:
                break
        hazards[month] = max(baseline - before, 0.0)


@helper
def early_hazard(groups: Groups, index: int, group: int) -> float:
    return -np.log1p(-groups.early[index, group]) / EARLY_MONTHS


def outcomes_of(ledger: Array, sets: Array, design: Design) -> dict[str, Array]:
    """`ledger` is by set, month and column. Life-years count half of the month of death."""
    alive, totals = ledger[..., column.FREE] + ledger[..., column.RECURRED], ledger.cumsum(axis=1)
    curves = {
        "recurrence": totals[..., column.RECURRENCES],
        "cancer_death": totals[..., column.CANCER_DEATHS],
        "alive": alive,
    }
    months = [month for month in CURVE_MONTHS if month <= design.months]
    values = {
        f"{name}_{month}": curve[:, month] for name, curve in curves.items() for month in months
    }
    values |= {name: curve[:, -1] for name, curve in curves.items()}
    values |= {
        "early_death": totals[:, -1, column.EARLY_DEATHS],
        "other_death": totals[:, -1, column.OTHER_DEATHS],
        "life_years": np.trapezoid(alive, axis=1) / 12,
        "treated": np.full(len(sets), design.shares[..., 1:].sum()),
    }
    return {name: value.copy() for name, value in values.items()} | _first_month(sets)


def _first_month(sets: Array) -> dict[str, Array]:
    """The last column of the paper's Table 3."""
    family, shape, level = _wait(sets, "other_cause")
    level = level[:, :: len(AGES) // len(BANDS)]
    chances = np.empty_like(level)
    for code in np.unique(family):
        distribution, rows = FAMILIES[DISTRIBUTIONS[code]], family == code
        chances[rows] = distribution.law(
            distribution.clock(shape[rows], np.ones(1))[:, None] + level[rows]
        )
    return {f"other_cause_{age}": chance for age, chance in zip(BANDS, chances.T, strict=True)}
