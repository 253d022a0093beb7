"""PATTERN as a dense transition matrix with explicit tunnel states, stepped in NumPy.

It is the baseline for speed, and an oracle for the engines. It has only the published forms.
"""

from collections.abc import Mapping

import numpy as np

from crcflow.numerics.arrays import Array

FREE, EARLY, OTHER, CANCER, TUNNEL = range(5)


def lifetime(p: Mapping[str, float], subgroup: Mapping, log_ratio: float) -> dict[str, float]:
    """One subgroup. `log_ratio` is its treatment's."""
    band = subgroup["age"]
    months = round(12 * (110 - band - 2.5))
    effects = (
        p["recurrence_nodes"] * (subgroup["nodes"] == "10_or_more")
        + p["recurrence_pt4"] * p["pt4_update"] * (subgroup["pt"] == 4)
        + p["recurrence_left"] * (subgroup["side"] == "left")
        + p[subgroup["biomarker"]]
    )
    times = np.arange(months + 1)
    recurs = _gompertz(p, "recurrence", effects + log_ratio, times)
    other = _gompertz(p, "other_cause", p.get(f"other_cause_age_{band}", 0), times)
    scale = np.exp(p["after_recurrence_age"] * (band + 2.5 - 70)) / p["after_recurrence_rate"]
    survival = 1 / (1 + (times / scale) ** p["after_recurrence_shape"])
    dies, tunnel = 1 - survival[1:] / survival[:-1], TUNNEL + np.arange(months)

    state, matrix = np.eye(TUNNEL + months + 1)[FREE], np.zeros((TUNNEL + months + 1,) * 2)
    matrix[[EARLY, OTHER, CANCER], [EARLY, OTHER, CANCER]] = 1
    found, recurrences, alive = {}, 0.0, 1.0
    lived = 0.0
    for month in range(months):
        rival = -np.log(1 - p[f"early_death_{band}"]) / 3 if month < 3 else other[month]
        total = recurs[month] + rival
        matrix[FREE, :TUNNEL] = np.exp(-total), 0, 0, 0
        matrix[FREE, [TUNNEL, EARLY if month < 3 else OTHER]] = (
            (1 - np.exp(-total)) * np.array([recurs[month], rival]) / total
        )
        matrix[tunnel, OTHER] = background = 1 - np.exp(-other[month])
        matrix[tunnel, CANCER] = cancer = np.maximum(dies - background, 0)
        matrix[tunnel, tunnel + 1] = 1 - background - cancer
        recurrences += state[FREE] * matrix[FREE, TUNNEL]
        state, before = state @ matrix, alive
        alive = (state[FREE] + state[TUNNEL:].sum()) * (month < months - 1)
        lived += (before + alive) / 24
        if month == 59:
            found = {
                "recurrence_60": recurrences,
                "cancer_death_60": state[CANCER],
                "alive_60": alive,
            }
    return found | {"recurrence": recurrences, "cancer_death": state[CANCER], "life_years": lived}


def _gompertz(p: Mapping[str, float], name: str, effects: float, times: Array) -> Array:
    shape = p[f"{name}_shape"]
    return np.diff(p[f"{name}_rate"] * np.exp(effects + shape * times) / shape)
