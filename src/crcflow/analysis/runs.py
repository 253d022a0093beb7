"""Runs of one arm over draws of its parameters. A draw's numbers do not depend on its shard."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.contract.model import PROPORTION
from crcflow.numerics.arrays import Array, Columns, resample
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive, numbered
from crcflow.study.parameter_sets import ParameterSets


def run_draws(
    arm: Arm,
    sets: ParameterSets,
    inputs: Mapping[str, Truncated],
    draws: int,
    shard: range,
    seed: int,
    estimates: ParameterSets | None = None,
) -> pd.DataFrame:
    """A row a draw. Every arm is given the same sets, inputs and patients. Columns come in parts:

    value   each parameter that varies
    base    the outcomes of the draw's set, with the other inputs at their stated values
    mean    the outcomes with those inputs, and any estimates from patient records, drawn too
    trial   one trial of the arm's real size at that mean
    """
    numbers = np.arange(shard.start, shard.stop)
    distinct, repeats = np.unique(resample(sets.weights, draws)[numbers], return_inverse=True)
    drawn = {**drawn_inputs(inputs, shard, seed), **drawn_estimates(estimates, numbers)}
    values = {**sets.rows(distinct[repeats]), **drawn}
    base = arm.mean(sets.rows(distinct), derive(seed, "mean"))
    base = {name: column[repeats] for name, column in base.items()}
    mean = arm.mean(values, derive(seed, "mean")) if drawn else base
    if arm.has_trial:
        trial = arm.trials(values, numbered(derive(seed, "trial"), numbers))
    else:
        trial = _binomial_trials(arm, mean, shard, seed)
    varying = {name: column for name, column in values.items() if name not in arm.pinned}
    parts = {"value": varying, "base": base, "mean": mean, "trial": trial}
    columns = {f"{part}.{name}": own[name] for part, own in parts.items() for name in own}
    return pd.DataFrame(columns, index=pd.Index(numbers, name="draw"))


def drawn_values(
    files: Any, inputs: Mapping[str, Any], draws: int, shard: range, seed: int
) -> Columns:
    """Every parameter that varies. `files` has the paths of any `sets`, and of any `estimates`."""
    sets, numbers = ParameterSets.read_or_stated(files.sets), np.array(shard)
    return {
        **sets.rows(resample(sets.weights, draws)[numbers]),
        **drawn_inputs({name: Truncated(**own) for name, own in inputs.items()}, shard, seed),
        **drawn_estimates(ParameterSets.read_or_stated(files.estimates[1:]), numbers),
    }


def drawn_inputs(inputs: Mapping[str, Truncated], shard: range, seed: int) -> Columns:
    return {
        name: distribution.quantile(_levels(derive(seed, "input", name), shard))
        for name, distribution in inputs.items()
    }


def drawn_estimates(estimates: ParameterSets | None, numbers: Array) -> Columns:
    return estimates.rows(numbers % len(estimates.weights)) if estimates else {}


def read_draws(shards: Sequence[str]) -> pd.DataFrame:
    return pd.concat(map(pd.read_parquet, shards)).sort_index()


def part(draws: pd.DataFrame, name: str) -> pd.DataFrame:
    columns = [column for column in draws if column.startswith(f"{name}.")]
    return draws[columns].rename(columns=lambda column: column.partition(".")[2])


def _levels(seed: int, shard: range) -> Array:
    return np.random.Generator(np.random.PCG64(seed).advance(shard.start)).random(len(shard))


def _binomial_trials(arm: Arm, mean: Columns, shard: range, seed: int) -> Columns:
    """With no individual engine, each proportion is a binomial count."""
    from scipy import stats  # slow, and most runs do not need it

    if arm.people is None:
        return {}
    return {
        name: stats.binom.ppf(_levels(derive(seed, "trial", name), shard), arm.people, chance)
        / arm.people
        for name, chance in mean.items()
        if arm.model.outcome[name].unit == PROPORTION
    }
