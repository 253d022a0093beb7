"""Global sensitivity: the share of an outcome's variance that each factor explains.

Sobol indices need independent factors. Calibrated sets are not independent within themselves, and
nor are estimates from records, correlated inputs or shares, so each of those is one factor.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.files.results import stack
from crcflow.numerics.arrays import INTERVAL, Array
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.uncertainty import Uncertainty

_RESAMPLES, _JOINT_DRAWS = 200, 8192


def factors_of(
    priors: Mapping[str, Truncated],
    inputs: Uncertainty,
    joint: Mapping[str, ParameterSets],
    seed: int,
) -> dict[str, Truncated | ParameterSets]:
    grouped = {name for names in inputs.groups.values() for name in names}
    alone = {name: shape for name, shape in inputs.marginals.items() if name not in grouped}
    draws = inputs.draw(range(_JOINT_DRAWS), seed) if grouped else {}
    groups = {
        label: ParameterSets.equal({n: draws[n] for n in names})
        for label, names in inputs.groups.items()
    }
    return {**priors, **alone, **groups, **joint}


def sobol_indices(
    arm: Arm,
    factors: Mapping[str, Truncated | ParameterSets],
    outcomes: Sequence[str],
    samples: int,
    seed: int,
) -> pd.DataFrame:
    """First-order and total indices, by Saltelli's design, with 95% bootstrap limits."""
    from scipy import stats

    count = len(factors)
    levels = stats.qmc.Sobol(2 * count, rng=seed).random_base2((samples - 1).bit_length())
    a, b = levels[:, :count], levels[:, count:]
    mixed = [np.where(np.arange(count) == column, b, a) for column in range(count)]
    means = [arm.mean(_values(factors, sample), derive(seed, "mean")) for sample in (a, b, *mixed)]
    rows = np.random.default_rng(seed).integers(len(a), size=(_RESAMPLES, len(a)))
    tables = {}
    for outcome in outcomes:
        values = np.array([outcomes_of_sample[outcome] for outcomes_of_sample in means])
        table = pd.DataFrame({"factor": list(factors)})
        limits = np.quantile([_indices(values[:, resample]) for resample in rows], INTERVAL, axis=0)
        for column, (name, found) in enumerate(
            zip(("first", "total"), _indices(values), strict=True)
        ):
            table[name], table[f"{name}_low"], table[f"{name}_high"] = found, *limits[:, column]
        tables[outcome] = table.sort_values("total", ascending=False, kind="stable")
    return stack(tables, "outcome")


def _values(factors: Mapping[str, Truncated | ParameterSets], levels: Array) -> dict[str, Array]:
    values: dict[str, Array] = {}
    for (name, factor), level in zip(factors.items(), levels.T, strict=True):
        if isinstance(factor, Truncated):
            values[name] = factor.quantile(level)
        else:
            edges = factor.weights.cumsum()
            values |= factor.rows(np.searchsorted(edges, level * edges[-1], "right"))
    return values


def _indices(values: Array) -> Array:
    """The estimators of Saltelli et al. (2010) and of Jansen, as in SciPy's `sobol_indices`."""
    a, b, *mixed = values - values[:2].mean()
    changes, variance = np.array(mixed) - a, np.var([a, b]) or np.inf
    return np.array([(b * changes).mean(axis=1), (changes**2).mean(axis=1) / 2]) / variance
