"""Many targets, or many parameters, each scaled so that all share an axis."""

from collections.abc import Mapping, Sequence

import pandas as pd

from crcflow.report.figures.intervals import draw_intervals
from crcflow.report.figures.style import GREY, SERIES, Drawn, legend, panels
from crcflow.report.labels import Labels

BEST, SETS = "Best set", "95% of the sets"
MODEL = f"{BEST}, with {SETS}"


def targets(fit: pd.DataFrame, labels: Labels) -> Drawn:
    """Each target's interval is scaled to run from -1 to 1, so that all share an axis."""
    rows = fit["arm"].map(labels.arm) + ": " + fit["outcome"].map(labels.outcome)
    return _scaled(
        fit.assign(row=rows),
        (fit["observed_low"], fit["observed_high"]),
        "The target's interval",
    )


def ranges(table: pd.DataFrame, stated: Mapping[str, Sequence[float]], labels: Labels) -> Drawn:
    table = table[table["parameter"].isin(stated)]
    ends = [table["parameter"].map(lambda name, end=end: stated[name][end]) for end in (0, 1)]
    rows = table["parameter"].map(labels.parameter)
    return _scaled(table.assign(row=rows), ends, "The stated range")


def _scaled(table: pd.DataFrame, ends: Sequence[pd.Series], band: str) -> Drawn:
    middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
    data = table[["row"]].assign(series=MODEL if "low" in table else BEST)
    for name, column in (("value", "best"), ("low", "low"), ("high", "high")):
        data[name] = (table.get(column, table["best"]) - middle) / half
    figure, (ax,) = panels(1, 1, 0.8 + 0.135 * len(data))
    if len(data):
        draw_intervals(ax, data, dict.fromkeys((MODEL, BEST), SERIES[0]), zero=False)
    ax.axvspan(-1, 1, color=GREY, alpha=0.2, linewidth=0, label=band)
    ax.set(xlabel="Distance from its middle (half-widths)")
    ax.tick_params(axis="y", labelsize=6.5)
    legend(figure)
    return Drawn(figure, data)
