"""The probabilistic analysis: strategies side by side, the value of information, and its error."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.frontier import acceptability, compare
from crcflow.analysis.decisions.information import Information, losses
from crcflow.analysis.decisions.pricing import Draws
from crcflow.numerics.arrays import Z_95

_MULTIPLES = np.arange(121) / 40  # of the study's threshold
_COARSER = 4  # for EVPPI
_STEPS = 20  # in the running estimates
_EVPI_ERROR, _NEGLIGIBLE = 0.1, 0.01  # of the EVPI; of the SD of the incremental net benefit


class Caveats(NamedTuple):
    """They travel with every probability and value of information."""

    illustrative: bool
    inputs_fixed: int


def compare_strategies(
    draws: Draws,
    threshold: float,
    groups: Mapping[str, Sequence[str]],
    people: float,
    caveats: Caveats,
) -> dict[str, pd.DataFrame]:
    """`people` are all who would gain from information, discounted."""
    known, thresholds = Information(draws, threshold), threshold * _MULTIPLES
    curves = acceptability(draws, thresholds).merge(known.over_thresholds(thresholds))
    partial = known.partial(thresholds[::_COARSER], groups)
    partial = partial.sort_values(["kind", "evppi"], ascending=[True, False], kind="stable")
    partial = partial.assign(illustrative=caveats.illustrative)
    partial = partial.assign(population_evppi=people * partial["evppi"])
    tables = {
        "strategies": compare(draws, threshold).assign(
            illustrative=caveats.illustrative, draws_left_out=draws.left_out
        ),
        "evppi": partial[partial["threshold"] == threshold].assign(
            population_evpi=people * partial["evpi"]
        ),
        "evppi_by_threshold": partial.sort_values("threshold", kind="stable"),
        "expected_loss": curves.assign(population_evpi=people * curves["evpi"]),
    }
    marked = {name: table.assign(**caveats._asdict()) for name, table in tables.items()}
    return marked | {"psa": psa_table(draws), "enough_draws": running_estimates(known)}


def psa_table(draws: Draws) -> pd.DataFrame:
    parts = {"cost": draws.cost, "qalys": draws.qalys, "input": draws.varying}
    table = pd.concat([each.add_prefix(f"{name}.") for name, each in parts.items()], axis=1)
    return table.rename_axis("draw").reset_index()


def running_estimates(known: Information) -> pd.DataFrame:
    """Over more and more of the draws: the best strategy's lead, and the EVPI.

    There are enough once the lead is beyond its Monte Carlo error, or too small to matter, and
    the EVPI's standard error is a tenth of it, or too small to matter.
    """
    raw, names = known.raw(known.threshold), known.draws.cost.columns
    best, second = np.argsort(-raw.mean(axis=0), kind="stable")[:2]
    order = np.random.default_rng(0).permutation(len(raw))  # since draws follow the chains' order
    lead = (raw[:, best] - raw[:, second])[order]
    loss = losses(known.benefit(known.threshold))[order, best]
    counts = np.unique(np.linspace(0, len(raw), _STEPS + 1)[1:].round().astype(int).clip(1))
    table = pd.DataFrame({"draws": counts, "best": names[best], "runner_up": names[second]})
    for name, sample in {
        "lead": lead,
        "probability": raw.argmax(1)[order] == best,
        "evpi": loss,
    }.items():
        table[name] = [sample[:count].mean() for count in counts]
        table[f"{name}_se"] = [sample[:count].std() / np.sqrt(count) for count in counts]
    floor = _NEGLIGIBLE * lead.std() + 1e-9 * np.abs(raw).max() + 1e-300
    wanted = np.maximum(
        table["lead_se"] / np.maximum(table["lead"].abs() / Z_95, floor),
        table["evpi_se"] / np.maximum(_EVPI_ERROR * table["evpi"], floor),
    )
    needed = np.ceil(counts * wanted**2).astype(int)
    return table.assign(draws_needed=needed, enough=needed <= counts)
