"""Death from other causes. The model imports this, so an edit here reruns it."""

import numpy as np


def other_cause_death(sets, age):
    """The chance within a year, by a Gompertz law."""
    return -np.expm1(-sets["death_rate_70"] * np.exp(sets["ageing"] * (age - 70)))
