"""Synthetic patients' hidden milestones, and their states over time."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.files.results import stack
from crcflow.numerics.arrays import Columns

_PEOPLE = 100_000
_SHOWN = 20


class People(NamedTuple):
    milestones: pd.DataFrame
    states: pd.DataFrame


def simulate_histories(arm: Arm, sets: Mapping[str, Columns], seed: int) -> People:
    """For each named set: the first people who reach the first milestone, and everyone's states."""
    assert arm.model.histories, f"{arm.model.name} has no histories"
    milestones, states = {}, {}
    for name, columns in sets.items():
        histories = arm.model.histories(arm.batch(columns), arm.design, _PEOPLE, seed)
        times = pd.DataFrame(histories.milestones)
        first = times.columns[0]
        shown = times[np.isfinite(times[first])].head(_SHOWN).sort_values(first)
        shown = shown.assign(patient=np.arange(len(shown)) + 1)
        milestones[name] = shown.melt("patient", var_name="milestone", value_name="years")
        shares = pd.DataFrame(histories.states).assign(years=histories.years)
        states[name] = shares.melt("years", var_name="state", value_name="share")
    return People(stack(milestones, "sets"), stack(states, "sets"))
