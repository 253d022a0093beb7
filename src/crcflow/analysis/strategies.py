"""Arms that are simulated in a large cohort for each of a few parameter sets.

Each set gets its own people, whom the arms share. A set's numbers do not depend on its shard.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from crcflow.contract.arm import Arm, in_same_people
from crcflow.contract.model import TrialSize
from crcflow.messages.progress import Progress
from crcflow.numerics.arrays import INTERVAL, Columns
from crcflow.numerics.seeds import derive

BEST = -1  # stands where the number of a set does
COPIES = 100  # of a trial, for each parameter set


def run_strategies(
    arms: Mapping[str, Arm],
    values: Columns,
    shard: range,
    people: int,
    seed: int,
    best: tuple[Columns, int] | None = None,
) -> pd.DataFrame:
    """A row for each set, arm and outcome. `best` is the best set, with its number of people."""
    runs = [(BEST, *best, derive(seed, "best"))] if best else []
    runs += [
        (number, one_set, people, its_seed)
        for number, one_set, its_seed in _sets(values, shard, seed)
    ]
    rows, progress = [], Progress(len(runs), "sets")
    for number, one_set, size, its_seed in runs:
        results = in_same_people(list(arms.values()), one_set, size, its_seed, number == BEST)
        for name, (found, errors) in zip(arms, results, strict=True):
            rows += [(number, name, n, found[n][0], errors.get(n, [np.nan])[0]) for n in found]
        progress.advance()
    return pd.DataFrame(rows, columns=["set", "arm", "outcome", "value", "standard_error"])


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each arm and outcome: the best set's value, and the spread over the sets."""
    keys = ["arm", "outcome"]
    best = runs[runs["set"] == BEST].set_index(keys)[["value", "standard_error"]]
    drawn = runs[runs["set"] != BEST].groupby(keys)["value"]
    low, high = (drawn.quantile(level) for level in INTERVAL)
    return (
        best.rename(columns={"value": "best"})
        .assign(mean=drawn.mean(), low=low, high=high)
        .reset_index()
    )


def read_draws(shards: Sequence[Path], arm: str, outcomes: Collection[str]) -> pd.DataFrame:
    """One arm's, with the parts that `runs.run_draws` gives for an arm with no size."""
    wanted = [("arm", "==", arm), ("set", "!=", BEST)]
    runs = pd.concat(pd.read_parquet(path, filters=wanted) for path in shards)
    means = runs.pivot(index="set", columns="outcome", values="value").reindex(columns=outcomes)
    return pd.concat([means.add_prefix("base."), means.add_prefix("mean.")], axis=1)


def run_trial(
    arm: Arm,
    controls: int,
    first: Sequence[str],
    values: Columns,
    shard: range,
    people: int,
    seed: int,
) -> pd.DataFrame:
    """A row for each synthetic trial, by the model's own engine. The outcomes in `first` lead."""
    assert arm.model.trials and arm.people
    size = TrialSize(arm.people, controls, COPIES)
    tables = []
    progress = Progress(len(shard), "sets")
    for number, one_set, its_seed in _sets(values, shard, seed):
        means, copies = arm.model.trials(arm.batch(one_set), arm.design, people, its_seed, size)
        names = dict.fromkeys([*first, *means])
        columns = {f"{part}.{name}": means[name][0] for part in ("base", "mean") for name in names}
        columns |= {f"trial.{name}": trials for name, trials in copies.items()}
        tables.append(pd.DataFrame(columns, index=number * COPIES + np.arange(COPIES)))
        progress.advance()
    return pd.concat(tables)


def _sets(values: Columns, shard: range, seed: int) -> Iterator[tuple[int, Columns, int]]:
    for place, number in enumerate(shard):
        one_set = {name: column[place : place + 1] for name, column in values.items()}
        yield number, one_set, derive(seed, "people", number)
