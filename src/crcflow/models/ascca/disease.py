"""Parameter sets as the yearly probabilities that both engines run on."""

from typing import Any, NamedTuple

import numpy as np

from crcflow.models.ascca.parameters import COLUMN, ONSET_AGES
from crcflow.models.ascca.states import (
    ADENOMA,
    CANCER,
    DIAGNOSED,
    FIRST_AGE,
    IS_ADVANCED,
    LARGE_HP,
    LARGE_SSA,
    LAST_AGE,
    NONE,
    ORIGINS,
    SMALL_HP,
    SMALL_SSA,
    STAGES,
    STATE_COUNT,
    YEARS,
    YEARS_AT_RISK,
)
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import helper, kernel

_ONSET = np.array(
    [
        [
            COLUMN[f"{origin}_onset_{max(start for start in ONSET_AGES[origin] if start <= age)}"]
            for age in range(FIRST_AGE, LAST_AGE)
        ]
        for origin in ORIGINS
    ]
)
_WOMEN = np.array([COLUMN[f"{origin}_onset_women"] for origin in ORIGINS])


class Disease(NamedTuple):
    """The first axis of each is the parameter set."""

    hazard: Array
    """By sex, origin and year: of a new lesion, in a person whose risk index is 1."""
    spread: Array
    """By pathway: the standard deviation of the log of that index."""
    moves: Array
    """By sex, from state to state in a year. The rows of diagnosed cancer are 0."""


def read_disease(sets: Array) -> Disease:
    hazard = np.empty((len(sets), 2, len(ORIGINS), YEARS))
    moves = np.zeros((len(sets), 2, STATE_COUNT, STATE_COUNT))
    _fill(sets, sets.view(np.float64).reshape(len(sets), -1), hazard, moves)
    spread = np.column_stack([sets["adenoma_risk_sd"], sets["serrated_risk_sd"]])
    return Disease(hazard, spread, moves)


def dead_of_cancer(sets: Array) -> Array:
    """By set, stage and year since a mid-year diagnosis: the share dead by that year's end."""
    cured, scale, shape = (
        np.column_stack([sets[f"stage_{stage}_{name}"] for stage in STAGES])[..., None]
        for name in ("cured", "survival_scale", "survival_shape")
    )
    years = np.minimum(np.arange(YEARS_AT_RISK + 1) + 0.5, YEARS_AT_RISK)
    return (1 - cured) * -np.expm1(-((years / scale) ** shape))


@kernel
def _fill(sets: Array, values: Array, hazard: Array, moves: Array) -> None:
    for index in range(len(sets)):
        row = sets[index]
        for sex in range(2):
            _onset(values[index], sex, hazard[index, sex])
            matrix = moves[index, sex]
            matrix[NONE, NONE] = 1.0
            _adenomas(row, sex, matrix)
            _serrated(row, matrix)
            _cancers(row, matrix)


@helper
def _onset(values: Array, sex: int, hazard: Array) -> None:
    """A risk index r makes the yearly probability 1 - (1 - p)^r, which stays below 1."""
    for origin in range(len(_ONSET)):
        factor = values[_WOMEN[origin]] if sex else 1.0
        for year in range(YEARS):
            if year and _ONSET[origin, year] == _ONSET[origin, year - 1]:
                hazard[origin, year] = hazard[origin, year - 1]
            else:
                hazard[origin, year] = -np.log1p(-factor * values[_ONSET[origin, year]])


@helper
def _adenoma(size: int, villous: int, high_grade: int) -> int:
    return ADENOMA + 4 * size + 2 * villous + high_grade


@helper
def _becomes(before: int, after: int, chance: float) -> float:
    """For a feature that is never lost."""
    if before:
        return float(after)
    return chance if after else 1 - chance


@helper
def _adenomas(row: Any, sex: int, moves: Array) -> None:
    """Unless it becomes a cancer, its size, villosity and dysplasia change independently."""
    growth = (row.diminutive_growth, row.small_growth, 0.0)
    regression = (0.0, row.small_regression, row.large_regression)
    villosity = (row.diminutive_villosity, row.small_villosity, row.large_villosity)
    dysplasia = (row.diminutive_dysplasia, row.small_dysplasia, row.large_dysplasia)
    progression = row.adenoma_progression_women if sex else row.adenoma_progression_men
    for state in range(ADENOMA, SMALL_HP):
        size = (state - ADENOMA) // 4
        villous = (state - ADENOMA) // 2 % 2
        high_grade = (state - ADENOMA) % 2
        cancer = progression if IS_ADVANCED[state] else 0.0
        moves[state, CANCER] = cancer
        shrinks = 0.0 if villous or high_grade else regression[size]
        sizes = (shrinks, 1 - shrinks - growth[size], growth[size])
        for new_size in range(max(size - 1, 0), min(size + 2, 3)):
            for new_villous in range(2):
                for new_grade in range(2):
                    moves[state, _adenoma(new_size, new_villous, new_grade)] = (
                        (1 - cancer)
                        * sizes[new_size - size + 1]
                        * _becomes(villous, new_villous, villosity[size])
                        * _becomes(high_grade, new_grade, dysplasia[size])
                    )


@helper
def _serrated(row: Any, moves: Array) -> None:
    """A lesion that changes its kind keeps its size for that year."""
    growth, stays_hp, stays_ssa = row.serrated_growth, 1 - row.hp_to_ssa, 1 - row.ssa_progression
    moves[SMALL_HP, SMALL_SSA] = moves[LARGE_HP, LARGE_SSA] = row.hp_to_ssa
    moves[SMALL_HP, NONE] = stays_hp * row.hp_regression
    moves[SMALL_HP, SMALL_HP] = stays_hp * (1 - row.hp_regression - growth)
    moves[SMALL_HP, LARGE_HP] = stays_hp * growth
    moves[LARGE_HP, SMALL_HP] = stays_hp * row.large_hp_regression
    moves[LARGE_HP, LARGE_HP] = stays_hp * (1 - row.large_hp_regression)
    moves[SMALL_SSA, CANCER] = moves[LARGE_SSA, CANCER] = row.ssa_progression
    moves[SMALL_SSA, SMALL_SSA] = stays_ssa * (1 - growth)
    moves[SMALL_SSA, LARGE_SSA] = stays_ssa * growth
    moves[LARGE_SSA, LARGE_SSA] = stays_ssa


@helper
def _cancers(row: Any, moves: Array) -> None:
    """A tumour leaves a stage after its mean dwell time, by diagnosis or for the next stage."""
    dwell = (row.stage_1_dwell, row.stage_2_dwell, row.stage_3_dwell, row.stage_4_dwell)
    weights = (row.stage_1_weight, row.stage_2_weight, row.stage_3_weight, row.stage_4_weight)
    later = 0.0
    for stage in range(3, -1, -1):
        state, leaves = CANCER + stage, 1 / dwell[stage]
        goes_on = later / (later + weights[stage]) if later else 0.0
        moves[state, state] = 1 - leaves
        moves[state, state + 1] += leaves * goes_on
        moves[state, DIAGNOSED + stage] += leaves * (1 - goes_on)
        later += weights[stage]
