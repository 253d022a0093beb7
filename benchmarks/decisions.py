"""The value of information against the normal closed form, over many samples of draws.

The incremental net benefit is 0.2, plus an effect with an SD of 1, plus another input with an SD of
0.5. A trial measures the effect, with an SD of 10 between people.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from crcflow.analysis.decisions.comparison import Caveats
from crcflow.analysis.decisions.information import Information, evpi
from crcflow.analysis.decisions.pricing import Draws
from crcflow.analysis.decisions.trial_value import Measured, value_of_trial
from crcflow.study.decision import ProposedTrial
from crcflow.study.uncertainty import stratified

SEEDS, MEAN, OTHER = 100, 0.2, 0.5
TRIAL = ProposedTrial(outcomes=["y"], sd={"y": 10}, sizes=[30, 100, 1000, 10_000])


def exact(sd: Any) -> Any:
    return sd * stats.norm.pdf(MEAN / sd) - MEAN * stats.norm.sf(MEAN / sd)


def errors(count: int, seed: int) -> dict[str, float]:
    effect, other = (stats.norm.ppf(stratified(2 * seed + n, range(count))) for n in (0, 1))
    noise, repeats = np.random.default_rng(seed).normal(size=(2, count))
    qalys = pd.DataFrame({"a": 0.0, "b": MEAN + effect + OTHER * other})
    draws = Draws(pd.DataFrame({"effect": effect, "other": other}), 0 * qalys, *[qalys] * 4)
    runs = pd.DataFrame({"mean.b.y": effect})
    table = value_of_trial(draws, runs, 1, TRIAL, Measured([], False), 1, seed, Caveats(False, 0))
    noisy = draws._replace(
        qalys=qalys + np.outer(noise, [0, 1]), noise=np.outer(repeats[:250], [0, 1])
    )
    whole, known = exact(np.hypot(1, OTHER)), Information(noisy, 1)
    ratios = {
        "EVPI": table["evpi"] / whole,
        "EVPPI": table["evppi"] / exact(1),
        "EVSI, at the worst of four sizes": table["evsi"]
        / exact((1 + 100 / table["size"]) ** -0.5),
        "EVPI with noise of SD 1, corrected": evpi(known.benefit(1)) / whole,
        "The same, not corrected": evpi(known.raw(1)) / whole,
    }
    return {name: np.max(np.abs(ratio - 1)) for name, ratio in ratios.items()}


def rows() -> Iterator[str]:
    for count in (1000, 4000):
        for name, found in pd.DataFrame([errors(count, seed) for seed in range(SEEDS)]).items():
            yield (
                f"{name}, {count:,} draws: median error {found.median():.1%}, worst "
                f"{found.max():.1%}, within 5% in {(found < 0.05).sum()} of {SEEDS}"
            )
