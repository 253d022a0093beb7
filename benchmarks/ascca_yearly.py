"""ASCCA as a plain compiled loop over people, years and lesions: a baseline and a test oracle.

It shares no code with the engines. It knows FIT and colonoscopy as the shipped study defines them.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from crcflow.numerics.arrays import Array

ADENOMA, HP, SSA = range(3)
_ADENOMA_AGES, _SERRATED_AGES = (20, 40, 50, 55, 60, 65, 70, 75), tuple(range(20, 90, 5))
COUNTS = (
    *("cancer_risk", "cancer_death_risk", "life_years", "serrated", "adenoma_years"),
    *("stage_1", "stage_2", "stage_3", "stage_4", "screen_detected"),
    *("tests", "colonoscopies", "polyps_removed", "test_deaths"),
)
CASE, DEATH, LIFE, SERRATED, DURATION, STAGE = range(6)
SCREENED, TESTS, COLONOSCOPIES, REMOVED, TEST_DEATH = range(9, 14)
KIND, SIZE, VILLOUS, HIGH_GRADE, TUMOUR, BORN = range(6)  # TUMOUR is 0, or a cancer's stage


class Programme(NamedTuple):
    """With surveillance after 6 years for 1 or 2 adenomas and after 3 for more, to 75."""

    start: int = 99
    stop: int = 0
    interval: int = 1
    fit: bool = False
    attendance: float = 1.0
    adherence: float = 1.0
    remove_serrated: bool = True


def simulate(
    one_set: Array, death: Array, programme: Programme, people: int, seed: int
) -> dict[str, tuple[float, float]]:
    """Each count's mean for a person, and its standard error."""
    p, onset = one_set[0], np.empty((2, 3, 70))
    for kind, name in enumerate(("adenoma", "hp", "ssa")):
        starts = _SERRATED_AGES if kind else _ADENOMA_AGES
        men = np.array(
            [p[f"{name}_onset_{max(a for a in starts if a <= age)}"] for age in range(20, 90)]
        )
        onset[:, kind] = -np.log(1 - np.array([men, men * p[f"{name}_onset_women"]]))
    stages = np.array(
        [
            [p[f"stage_{stage}_{name}"] for stage in (1, 2, 3, 4)]
            for name in ("dwell", "weight", "cured", "survival_scale", "survival_shape")
        ]
    )
    stages[1] /= np.cumsum(stages[1, ::-1])[::-1]
    mean, square = _people(one_set, onset, stages, death, programme, people, seed) / people
    error = np.sqrt((square - mean**2) / people)
    return dict(zip(COUNTS, zip(mean, error, strict=True), strict=True))


_compiled = numba.njit(cache=True, fastmath=True)
_inlined = numba.njit(fastmath=True, _nrt=False, forceinline=True)


@_inlined
def _chance(probability: float) -> bool:
    return probability > 0 and np.random.random() < probability  # noqa: NPY002


@_compiled
def _people(
    sets: Array, onset: Array, stages: Array, death: Array, plan: Programme, people: int, seed: int
) -> Array:
    np.random.seed(seed)  # noqa: NPY002
    sums, tally, lesions = (
        np.zeros((2, len(COUNTS))),
        np.zeros(len(COUNTS)),
        np.zeros((20, 6), np.int64),
    )
    for person in range(people):
        tally[:] = 0
        sex = person % 2
        _life(sets[0], sex, onset[sex], stages, death[sex], plan, lesions, tally)
        for count in range(len(tally)):
            sums[0, count] += tally[count]
            sums[1, count] += tally[count] ** 2
    return sums


@_inlined
def _life(
    p: Any,
    sex: int,
    onset: Array,
    stages: Array,
    death: Array,
    plan: Programme,
    lesions: Array,
    tally: Array,
) -> None:
    adenoma_risk = math.exp(p.adenoma_risk_sd * np.random.standard_normal())  # noqa: NPY002
    serrated_risk = math.exp(p.serrated_risk_sd * np.random.standard_normal())  # noqa: NPY002
    held, due, last_hazards, new_adenoma, new_serrated = 0, 0, (-1.0, -1.0), 0.0, 0.0
    found_stage, surfaced, cancer_death = 0, False, 999
    for age in range(20, 90):
        invited = plan.start <= age <= plan.stop and (age - plan.start) % plan.interval == 0
        if not tally[CASE] and (
            age == due <= 75
            or (invited and age >= due and _attends(p, sex, plan, lesions, held, tally))
        ):
            held, adenomas, found_stage = _colonoscopy(p, plan, lesions, held, age, tally)
            due = age + (3 if adenomas >= 3 else 6) if adenomas else 0
            if _chance(p.colonoscopy_death):
                tally[TEST_DEATH], tally[LIFE] = 1, age - 20
                return
        dies = _chance(death[age - 20])
        tally[LIFE] = age - 19.5
        if dies and _chance(0.5):
            return
        if not surfaced:
            adenomas = 0
            for place in range(held):
                adenomas += lesions[place, KIND] == ADENOMA
            room = adenomas < 10, held - adenomas < 10
            held, stage, first = _year(p, sex, stages, lesions, held)
            if stage:
                surfaced, cancer_death = True, age + _years_to_death(stages, found_stage or stage)
                if not found_stage:
                    _diagnose(lesions[first], stage, age, tally)
            hazards = onset[ADENOMA, age - 20], onset[HP, age - 20] + onset[SSA, age - 20]
            if hazards != last_hazards:
                new_adenoma = 1 - math.exp(-adenoma_risk * hazards[0])
                new_serrated, last_hazards = 1 - math.exp(-serrated_risk * hazards[1]), hazards
            if room[0] and _chance(new_adenoma):
                held = _add(lesions, held, ADENOMA, age)
            if room[1] and _chance(new_serrated):
                held = _add(lesions, held, HP + _chance(onset[SSA, age - 20] / hazards[1]), age)
        if age == cancer_death:
            tally[DEATH] = 1
        if dies or age == cancer_death:
            return
    tally[LIFE] = 70


@_inlined
def _add(lesions: Array, held: int, kind: int, age: int) -> int:
    for feature, value in enumerate((kind, int(kind != ADENOMA), 0, 0, 0, age)):
        lesions[held, feature] = value
    return held + 1


@_inlined
def _drop(lesions: Array, held: int, place: int) -> int:
    for feature in range(6):
        lesions[place, feature] = lesions[held - 1, feature]
    return held - 1


@_inlined
def _year(p: Any, sex: int, stages: Array, lesions: Array, held: int) -> tuple[int, int, int]:
    """Gives the number of lesions left, the stage of any diagnosis, and its lesion."""
    place, diagnosed, first = 0, 0, -1
    while place < held:
        lesion = lesions[place]
        stage = lesion[TUMOUR]
        if stage and _chance(1 / stages[0, stage - 1]):
            if _chance(stages[1, stage - 1]):
                diagnosed = max(diagnosed, stage)
                if first < 0 or (lesion[KIND] != ADENOMA, lesion[BORN]) < (
                    lesions[first, KIND] != ADENOMA,
                    lesions[first, BORN],
                ):
                    first = place
            else:
                lesion[TUMOUR] += 1
        elif not stage and lesion[KIND] == ADENOMA:
            _adenoma_year(p, sex, lesion)
        elif not stage and not _serrated_year(p, lesion):
            held = _drop(lesions, held, place)
            continue
        place += 1
    return held, diagnosed, first


@_inlined
def _adenoma_year(p: Any, sex: int, lesion: Array) -> None:
    size, plain = lesion[SIZE], not (lesion[VILLOUS] or lesion[HIGH_GRADE])
    if (size == 2 or not plain) and _chance(
        p.adenoma_progression_women if sex else p.adenoma_progression_men
    ):
        lesion[TUMOUR] = 1
        return
    draw = np.random.random()  # noqa: NPY002
    if draw < (p.diminutive_growth, p.small_growth, 0.0)[size]:
        lesion[SIZE] += 1
    elif plain and 1 - draw < (0.0, p.small_regression, p.large_regression)[size]:
        lesion[SIZE] -= 1
    if not lesion[VILLOUS]:
        lesion[VILLOUS] = _chance(
            (p.diminutive_villosity, p.small_villosity, p.large_villosity)[size]
        )
    if not lesion[HIGH_GRADE]:
        lesion[HIGH_GRADE] = _chance(
            (p.diminutive_dysplasia, p.small_dysplasia, p.large_dysplasia)[size]
        )


@_inlined
def _serrated_year(p: Any, lesion: Array) -> bool:
    """Gives whether it is still there."""
    hp = lesion[KIND] == HP
    if _chance(p.hp_to_ssa if hp else p.ssa_progression):
        lesion[KIND], lesion[TUMOUR] = SSA, not hp
    elif lesion[SIZE] == 2:
        lesion[SIZE] -= hp and _chance(p.large_hp_regression)
    else:
        draw = np.random.random()  # noqa: NPY002
        lesion[SIZE] += draw < p.serrated_growth
        return not (hp and 1 - draw < p.hp_regression)
    return True


@_inlined
def _years_to_death(stages: Array, stage: int) -> int:
    cured, scale, shape = stages[2, stage - 1], stages[3, stage - 1], stages[4, stage - 1]
    years = scale * np.random.weibull(shape)  # noqa: NPY002
    return 999 if _chance(cured) or years > 10 else int(0.5 + years)


@_inlined
def _diagnose(lesion: Array, stage: int, age: int, tally: Array) -> None:
    tally[CASE] = tally[STAGE + stage - 1] = 1
    tally[SERRATED] = lesion[KIND] != ADENOMA
    tally[DURATION] = (age - lesion[BORN]) * (lesion[KIND] == ADENOMA)


@_inlined
def _attends(p: Any, sex: int, plan: Programme, lesions: Array, held: int, tally: Array) -> bool:
    """Gives whether the invitation leads to a colonoscopy."""
    attends = _chance(plan.attendance)
    if not (attends and plan.fit):
        return attends
    tally[TESTS] += 1
    men = (p.fit_diminutive_men, p.fit_small_men, p.fit_large_men, p.fit_serrated_men)
    women = (p.fit_diminutive_women, p.fit_small_women, p.fit_large_women, p.fit_serrated_women)
    positive = not _chance(p.fit_specificity_women if sex else p.fit_specificity_men)
    for place in range(held):
        lesion = lesions[place]
        kind = lesion[SIZE] if lesion[KIND] == ADENOMA else 3
        positive |= _chance(p.fit_cancer if lesion[TUMOUR] else (women if sex else men)[kind])
    return positive and _chance(plan.adherence)


@_inlined
def _colonoscopy(
    p: Any, plan: Programme, lesions: Array, held: int, age: int, tally: Array
) -> tuple[int, int, int]:
    """Gives the number of lesions left, the adenomas found, and the stage of any cancer found."""
    tally[COLONOSCOPIES] += 1
    seen = (p.colonoscopy_diminutive, p.colonoscopy_small, p.colonoscopy_large)
    seen_serrated = (0.0, p.colonoscopy_small_serrated, p.colonoscopy_large_serrated)
    place, adenomas, stage, first = 0, 0, 0, -1
    while place < held:
        lesion = lesions[place]
        adenoma = lesion[KIND] == ADENOMA
        if lesion[TUMOUR]:
            if _chance(p.colonoscopy_cancer):
                stage = max(stage, lesion[TUMOUR])
                if first < 0 or (not adenoma, lesion[BORN]) < (
                    lesions[first, KIND] != ADENOMA,
                    lesions[first, BORN],
                ):
                    first = place
        elif (adenoma or plan.remove_serrated) and _chance(
            (seen if adenoma else seen_serrated)[lesion[SIZE]]
        ):
            adenomas += adenoma
            tally[REMOVED] += 1
            held = _drop(lesions, held, place)
            continue
        place += 1
    if stage:
        _diagnose(lesions[first], stage, age, tally)
        tally[SCREENED] = 1
    return held, adenomas, stage
