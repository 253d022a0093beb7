"""The parameter sets that are simulated. A set's numbers do not depend on its shard."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from crcflow.analysis.runs import drawn_inputs
from crcflow.messages.progress import Progress
from crcflow.numerics.arrays import Columns, resample
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.study.parameter_sets import ParameterSets


class Draw(NamedTuple):
    number: int
    values: Columns
    seed: int


def draws(sets: ParameterSets, spec: Mapping[str, Any], seed: int) -> Iterator[Draw]:
    """Uncalibrated inputs that have a range are drawn too. Each set gets its own people."""
    shard, progress = range(*spec["shard"]), Progress(len(range(*spec["shard"])), "sets")
    inputs = {name: Truncated(**own) for name, own in spec["inputs"].items()}
    rows = resample(sets.weights, spec["sets"])[np.array(shard)]
    values = {**sets.rows(rows), **drawn_inputs(inputs, shard, seed)}
    for place, number in enumerate(shard):
        one = {name: column[place : place + 1] for name, column in values.items()}
        yield Draw(number, one, derive(seed, "people", number))
        progress.advance()
