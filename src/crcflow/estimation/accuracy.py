"""How well predicted risks rank, and match, censored times."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from crcflow.estimation.kaplan_meier import kaplan_meier
from crcflow.numerics.arrays import Array

_GROUPS, _FEWEST_EVENTS = 10, 5


class Calibration(NamedTuple):
    statistic: float
    p_value: float
    groups: Array
    """A row each: people, events, predicted risk, observed risk, and its 95% limits."""


def uno_c(time: Array, event: Array, risk: Array, until: float) -> float:
    """Concordance, weighted by the inverse square of the chance of follow-up (Uno et al. 2011)."""
    cases = np.flatnonzero(event & (time <= until))
    weights = kaplan_meier(time, ~event, time[cases], just_before=True).estimate ** -2.0
    order = np.argsort(time)
    later, risks = np.searchsorted(time[order], time[cases], "right"), risk[order]
    signs = np.array(
        [
            np.sign(risk[case] - risks[first:]).sum()
            for case, first in zip(cases, later, strict=True)
        ]
    )
    pairs = weights @ (len(time) - later)
    return float(0.5 + weights @ signs / pairs / 2) if pairs else np.nan


def greenwood_nam_dagostino(time: Array, event: Array, risk: Array, at: float) -> Calibration:
    """Over tenths of predicted risk, joined until each has 5 events (Demler et al. 2015)."""
    counted = event & (time <= at)

    def usable(group: Array) -> int:
        """Its events; none if everyone has had one, since its risk then has no variance."""
        return counted[group].sum() * (kaplan_meier(time[group], event[group], np.array(at))[0] > 0)

    edges = np.unique(np.quantile(risk, np.arange(1, _GROUPS) / _GROUPS, method="lower"))
    groups = [
        members
        for n in range(len(edges) + 1)
        if (members := np.searchsorted(edges, risk) == n).any()
    ]
    while (
        len(groups) > 1 and min(events := [usable(members) for members in groups]) < _FEWEST_EVENTS
    ):
        fewest = int(np.argmin(events))
        beside = [n for n in (fewest - 1, fewest + 1) if 0 <= n < len(groups)]
        groups[min(beside, key=events.__getitem__)] |= groups[fewest]
        del groups[fewest]
    rows, statistic = [], np.float64(0)
    for members in groups:
        found = kaplan_meier(time[members], event[members], np.array(at))
        observed, predicted = 1 - found.estimate, risk[members].mean()
        rows.append(
            (
                members.sum(),
                counted[members].sum(),
                predicted,
                observed,
                1 - found.high,
                1 - found.low,
            )
        )
        statistic += (observed - predicted) ** 2 / found.variance if found.variance else np.nan
    p_value = chdtrc(len(groups) - 1, statistic) if len(groups) > 1 else np.nan
    return Calibration(float(statistic), float(p_value), np.array(rows))
