"""The expected value of perfect information, about everything (EVPI) or some parameters (EVPPI)."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.frontier import net_benefit
from crcflow.analysis.decisions.ledgers import Draws
from crcflow.numerics.arrays import Array

_KNOTS = (1 / 3, 2 / 3)  # quantiles
_DRAWS_PER_TERM = 10


def evpi(benefit: Array) -> float:
    """`benefit` is by draw and strategy."""
    return max(float(benefit.max(axis=1).mean() - benefit.mean(axis=0).max()), 0.0)


def evppi(benefit: Array, parameters: Array) -> float:
    """By regression (Strong, Oakley and Brennan 2014), on a sum of cubic splines.

    With too few draws for splines, each parameter gets a line. Each fit is shrunk to its adjusted
    R squared, so that noise is not taken for information. It is at most the EVPI.
    """
    standard = (parameters - parameters.mean(axis=0)) / parameters.std(axis=0)
    terms = [standard, standard**2, standard**3]
    terms += [
        np.maximum(standard - np.quantile(standard, level, axis=0), 0) ** 3 for level in _KNOTS
    ]
    design = np.hstack(
        terms if len(terms) * standard.shape[1] * _DRAWS_PER_TERM <= len(benefit) else terms[:1]
    )
    gains = benefit - benefit[:, [benefit.mean(axis=0).argmax()]]
    centred, design = gains - gains.mean(axis=0), design - design.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(design, centred)
    if rank >= len(benefit) - 1:
        return np.nan
    fitted = design @ slopes
    explained = (fitted**2).sum(axis=0)
    by_chance = rank * ((centred - fitted) ** 2).sum(axis=0) / (len(benefit) - 1 - rank)
    kept = np.sqrt(np.maximum(1 - by_chance / np.maximum(explained, 1e-300), 0))
    return min(evpi(gains.mean(axis=0) + kept * fitted), evpi(benefit))


def by_threshold(draws: Draws, thresholds: Array) -> pd.DataFrame:
    values = [evpi(net_benefit(draws, threshold).to_numpy()) for threshold in thresholds]
    return pd.DataFrame({"threshold": thresholds, "evpi": values})


def by_parameter(
    draws: Draws, threshold: float, groups: Mapping[str, Sequence[str]]
) -> pd.DataFrame:
    benefit = net_benefit(draws, threshold).to_numpy()
    varying = draws.parameters.loc[:, draws.parameters.nunique() > 1]
    chosen = {
        ("group", label): [name for name in names if name in varying]
        for label, names in groups.items()
    }
    chosen |= {("parameter", name): [name] for name in varying}
    rows = [
        (*key, evppi(benefit, varying[names].to_numpy())) for key, names in chosen.items() if names
    ]
    table = pd.DataFrame(rows, columns=["kind", "about", "evppi"]).assign(
        threshold=threshold, evpi=evpi(benefit)
    )
    return table.sort_values(["kind", "evppi"], ascending=[True, False], kind="stable")
