"""Trials predicted from their designs.

A large simulation gives each parameter set's means. Binomial counts at the trial's real size then
give its synthetic copies, with invited people and controls drawn apart.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from crcflow.contract.arm import Arm
from crcflow.models.ascca import counters
from crcflow.models.ascca.analysis.draws import Draw
from crcflow.models.ascca.individual import Counts, simulate
from crcflow.models.ascca.outcomes import RATIOS, RISKS
from crcflow.models.ascca.study.study import design_of
from crcflow.numerics.arrays import Array

COPIES = 100  # of the trial, for each parameter set


def predict_trial(
    arm: Arm, controls: int | None, outcomes: list[str], draws: Iterable[Draw], people: int
) -> pd.DataFrame:
    """A row for each copy, with the parts that `analysis.validation.predict` reads."""
    design, tables = design_of(arm), []
    for draw in draws:
        (counts,) = simulate([(arm.batch(draw.values), design)], people, draw.seed, blocks=1)
        means = {name: float(value[0]) for name, value in counts.outcomes(design).items()}
        columns: dict[str, object] = {}
        for name in outcomes:
            rng = np.random.default_rng([draw.seed, *name.encode()])
            copies = _copies(name, means, counts, arm.people or 0, controls or 0, rng)
            columns |= {
                f"base.{name}": means[name],
                f"mean.{name}": means[name],
                f"trial.{name}": copies,
            }
        tables.append(pd.DataFrame(columns, index=draw.number * COPIES + np.arange(COPIES)))
    return pd.concat(tables)


def _copies(
    name: str,
    means: dict[str, float],
    counts: Counts,
    invited: int,
    controls: int,
    rng: np.random.Generator,
) -> Array:
    def share(size: float, chance: float) -> Array:
        whole = max(round(size), 1)
        return rng.binomial(whole, np.clip(np.nan_to_num(chance), 0, 1), COPIES) / whole

    if name in RATIOS:
        ratio = RATIOS[name]
        among = (
            counts.findings[0, ..., counters.FINDINGS.index(ratio.bottom)] * ratio.weights
        ).sum()
        return share(invited * among / counts.events[..., counters.ENTERED].sum(), means[name])
    if name in RISKS.values():
        return share(invited, means[name])
    measure = name.partition("_")[0]
    risk, relative = means[RISKS[measure]], means[f"{measure}_risk_ratio"]
    if not relative > 0:
        return np.full(COPIES, relative)
    drawn = share(invited, risk) / np.maximum(share(controls, risk / relative), 0.5 / controls)
    return drawn * means[name] / relative
