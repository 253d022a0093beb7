"""Trials predicted from their designs.

A large simulation gives the means. Binomial counts at the trial's real size then give its
synthetic copies, with invited people and controls drawn apart.
"""

import numpy as np

from crcflow.contract.model import TrialSize
from crcflow.models.ascca import counters
from crcflow.models.ascca.design import Design
from crcflow.models.ascca.individual import Counts, simulate
from crcflow.models.ascca.outcomes import AGAINST_CONTROLS, RATIOS, RISKS
from crcflow.numerics.arrays import Array, Columns


def run(
    one_set: Array, design: Design, people: int, seed: int, size: TrialSize
) -> tuple[Columns, Columns]:
    (counts,) = simulate([(one_set, design)], people, seed, blocks=1)
    values = counts.outcomes(design)
    means = {name: float(value[0]) for name, value in values.items()}
    counted = {*RATIOS, *RISKS.values(), *(AGAINST_CONTROLS if size.controls else ())}
    return values, {
        name: _copies(name, means, counts, size, seed) for name in means if name in counted
    }


def _copies(
    name: str, means: dict[str, float], counts: Counts, size: TrialSize, seed: int
) -> Array:
    (invited, controls, copies), rng = size, np.random.default_rng([seed, *name.encode()])

    def share(people: float, chance: float) -> Array:
        whole = max(round(people), 1)
        return rng.binomial(whole, np.clip(np.nan_to_num(chance), 0, 1), copies) / whole

    if name in RATIOS:
        ratio = RATIOS[name]
        among = counts.findings[0, ..., counters.FINDINGS.index(ratio.bottom)] * ratio.weights
        entered = counts.events[..., counters.ENTERED].sum()
        return share(invited * among.sum() / entered, means[name])
    if name in RISKS.values():
        return share(invited, means[name])
    measure = name.partition("_")[0]
    risk, relative = means[RISKS[measure]], means[f"{measure}_risk_ratio"]
    if not relative > 0:
        return np.full(copies, relative)
    drawn = share(invited, risk) / np.maximum(share(controls, risk / relative), 0.5 / controls)
    return drawn * means[name] / relative
