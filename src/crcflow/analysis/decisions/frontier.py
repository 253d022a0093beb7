"""Dominance, incremental ratios and net benefit."""

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.pricing import Draws
from crcflow.numerics.arrays import INTERVAL, Array

EFFICIENT, DOMINATED, EXTENDED = "efficient", "dominated", "extended_dominated"


def frontier(costs: Array, effects: Array) -> tuple[Array, Array]:
    """Each option's status and, if it is efficient, its ratio against the next cheaper such one.

    Of two that are alike, the later counts as dominated.
    """
    status, ratios = np.full(len(costs), DOMINATED, object), np.full(len(costs), np.nan)
    kept: list[int] = []

    def ratio(cheaper: int, dearer: int) -> float:
        return (costs[dearer] - costs[cheaper]) / (effects[dearer] - effects[cheaper])

    for option in np.lexsort((-effects, costs)):
        if kept and effects[option] <= effects[kept[-1]]:
            continue
        while len(kept) > 1 and ratio(kept[-2], kept[-1]) > ratio(kept[-1], option):
            status[kept.pop()] = EXTENDED
        kept.append(option)
    status[kept] = EFFICIENT
    ratios[kept[1:]] = list(map(ratio, kept, kept[1:]))
    return status, ratios


def net_benefit(draws: Draws, threshold: float) -> pd.DataFrame:
    return threshold * draws.qalys - draws.cost


def compare(draws: Draws, threshold: float) -> pd.DataFrame:
    """By rising cost, for each person. Gains are over the first strategy, draw by draw."""
    benefit = net_benefit(draws, threshold)
    table = pd.DataFrame({"cost": draws.cost.mean(), "qalys": draws.qalys.mean()})
    table["status"], table["icer"] = frontier(table["cost"].to_numpy(), table["qalys"].to_numpy())
    table["life_years"], table["net_benefit"] = draws.life_years.mean(), benefit.mean()
    table["probability_best"] = _best_shares(benefit)
    gains = {
        "extra_cost": draws.cost,
        "qalys_gained": draws.qalys,
        "undiscounted_life_years_gained": draws.undiscounted,
        "extra_resource": draws.resource,
    }
    for name, totals in gains.items():
        gain = totals.sub(totals.iloc[:, 0], axis=0)
        table[name] = gain.mean()
        table[f"{name}_low"], table[f"{name}_high"] = (gain.quantile(level) for level in INTERVAL)
    return table.sort_values("cost", kind="stable").rename_axis("strategy").reset_index()


def acceptability(draws: Draws, thresholds: Array) -> pd.DataFrame:
    """The frontier follows the highest expected net benefit, not the likeliest best."""
    tables = []
    for threshold in thresholds:
        benefit = net_benefit(draws, threshold)
        table = pd.DataFrame(
            {
                "threshold": threshold,
                "strategy": benefit.columns,
                "probability": _best_shares(benefit),
            }
        )
        tables.append(table.assign(on_frontier=benefit.columns == benefit.mean().idxmax()))
    return pd.concat(tables, ignore_index=True)


def _best_shares(benefit: pd.DataFrame) -> Array:
    return np.bincount(benefit.to_numpy().argmax(axis=1), minlength=benefit.shape[1]) / len(benefit)
