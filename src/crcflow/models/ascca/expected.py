"""The expected engine: an unscreened lifetime, or one round of one test, without noise."""

import numpy as np

from crcflow.models.ascca import counters
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.disease import dead_of_cancer, read_disease
from crcflow.models.ascca.expected_round import Round
from crcflow.models.ascca.lesion_products import ORIGINS_OF, expect
from crcflow.models.ascca.outcomes import measured, of_follow_up
from crcflow.models.ascca.states import DIAGNOSED, STAGES, STATE_COUNT, YEARS
from crcflow.numerics.arrays import Array, Columns

_CHUNK = 256  # sets at a time, which bounds memory
# Product k is 1 for a person with no diagnosis, or with a new one in a stage up to k.
_UP_TO_STAGE = 1.0 * (np.arange(STATE_COUNT) < DIAGNOSED + np.arange(len(STAGES))[:, None])


def run(sets: Array, design: Design) -> Columns:
    if "expected" not in design.kept:
        names = measured(design, exact=True)
        design.kept["expected"] = names, Round(design, names) if design.is_round else None
    names, one_round = design.kept["expected"]
    parts = []
    for start in range(0, len(sets), _CHUNK):
        chunk = sets[start : start + _CHUNK]
        if one_round:
            parts.append(one_round.outcomes(chunk))
        else:
            events = lifetime(chunk, design)
            parts.append(of_follow_up(events, events, design))
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def lifetime(sets: Array, design: Design) -> Array:
    """Expected events for each person who enters: by set, sex, year and event."""
    diagnoses = _diagnoses(sets)
    dying = np.diff(dead_of_cancer(sets), prepend=0)
    deaths = np.zeros(diagnoses.shape[:-1])
    for lag in range(dying.shape[-1]):
        deaths[:, :, lag:] += (diagnoses[:, :, : YEARS - lag] @ dying[:, None, None, :, lag, None])[
            ..., 0
        ]

    # All so far is without other causes, which come before a cancer's event in half of ties.
    other = np.array(design.tables.death)
    entered = np.array([design.cohort.men, 1 - design.cohort.men])
    alive = entered[:, None] * np.cumprod(np.column_stack([np.ones(2), 1 - other]), axis=1)
    mid_year = (alive[:, :-1] * (1 - other / 2))[..., None]
    dead = deaths.sum(axis=-1)
    spared = 1 - dead.cumsum(axis=-1)

    events = np.zeros((len(sets), 2, YEARS + 1, counters.EVENTS))
    events[:, :, 0, counters.ENTERED] = entered
    events[:, :, YEARS, counters.CENSORED] = alive[:, -1] * spared[..., -1]
    during = events[:, :, :YEARS]
    during[..., counters.OTHER_DEATHS] = alive[:, :-1] * other * (spared + dead / 2)
    counters.cancer_deaths(during)[:] = mid_year * deaths
    during[..., counters.CASES :] = mid_year * diagnoses.reshape(len(sets), 2, YEARS, -1)
    return events


def _diagnoses(sets: Array) -> Array:
    """The chance of a first diagnosis, by set, sex, year, pathway and stage.

    Of two in one year, the later stage is recorded, and the adenoma pathway.
    """
    disease, birthdays, up_to = read_disease(sets), np.arange(YEARS + 1), []
    for pathway, origins in enumerate(ORIGINS_OF):
        shape = (len(sets), 2, len(STAGES), len(origins), STATE_COUNT)
        means = expect(disease, pathway, np.broadcast_to(_UP_TO_STAGE[:, None], shape), birthdays)
        any_stage = means[:, :, :1, :-1]  # which is to have had none a year before
        up_to.append(np.concatenate([means[..., 1:], any_stage], axis=2).swapaxes(2, 3))
    adenoma, serrated = up_to
    none = adenoma[..., :1]
    cumulative = np.stack([(adenoma - none) * serrated, none * serrated], axis=3)
    return np.maximum(np.diff(cumulative), 0)
