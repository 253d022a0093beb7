"""The Kaplan-Meier estimate of survival."""

from typing import NamedTuple

import numpy as np

from crcflow.numerics.arrays import Z_95, Array


class Survival(NamedTuple):
    estimate: Array
    variance: Array
    """Greenwood's."""
    low: Array
    """Of the 95% interval, on the log-log scale. With no event yet, it is exact."""
    high: Array
    at_risk: Array


def kaplan_meier(time: Array, event: Array, at: Array, just_before: bool = False) -> Survival:
    ordered = np.sort(time)
    moments, events = np.unique(time[event], return_counts=True)
    exposed = len(time) - np.searchsorted(ordered, moments)
    reached = np.searchsorted(moments, at, "left" if just_before else "right")
    at_risk = len(time) - np.searchsorted(ordered, at)
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate = np.append(1, np.cumprod(1 - events / exposed))[reached]
        greenwood = np.append(0, np.cumsum(events / (exposed * (exposed - events))))[reached]
        reach = np.exp(Z_95 * np.sqrt(greenwood) / np.log(estimate))
        low = np.where(reached > 0, estimate ** (1 / reach), 0.025 ** (1 / np.maximum(at_risk, 1)))
        high = np.where(estimate > 0, estimate**reach, 1 - 0.025 ** (1 / len(time)))
        return Survival(
            estimate, np.nan_to_num(estimate**2 * greenwood), np.nan_to_num(low), high, at_risk
        )
