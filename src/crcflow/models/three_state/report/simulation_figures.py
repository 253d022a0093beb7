"""The simulation study, a column a scenario."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crcflow.numerics.arrays import Z_95
from crcflow.report.figures.style import GREY, SERIES, Drawn, legend, panels, synthetic

_WIDEST_BIAS = 25  # percent; points beyond are drawn at the edge


def success(table: pd.DataFrame) -> Drawn:
    """The paper's Table 1."""
    scenarios = list(table.groupby("scenario", sort=False))
    figure, axes = panels(len(scenarios), 2, 2.6, sharey=True)
    for ax, (scenario, rows) in zip(axes, scenarios, strict=True):
        _by_model(ax, rows, 100 * rows["success"], "")
        if rows["published_success"].notna().any():
            _by_model(ax, rows, 100 * rows["published_success"], ", published", hollow=True)
        ax.set(title=f"Scenario {scenario}", ylim=(0, 104))
    axes[0].set_ylabel("Fits that succeed (%)")
    legend(figure, columns=4)
    return synthetic(Drawn(figure, table))


def performance(table: pd.DataFrame) -> Drawn:
    """A point for each parameter of the paper's Table 4."""
    scenarios = list(table.groupby("scenario", sort=False))
    figure, axes = panels(2 * len(scenarios), len(scenarios), 2.3, sharey="row")
    for (scenario, rows), top, bottom in zip(scenarios, axes, axes[len(scenarios) :], strict=False):
        _by_model(top, rows, (100 * rows["relative_bias"]).clip(-_WIDEST_BIAS, _WIDEST_BIAS), "")
        top.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        top.set_title(f"Scenario {scenario}")
        _by_model(bottom, rows, 100 * rows["coverage"], "")
        chance = 100 * Z_95 * np.sqrt(0.95 * 0.05 / max(rows["fits"].median(), 1))
        name = "95%, within Monte Carlo error"
        bottom.axhspan(95 - chance, min(95 + chance, 100), color="#e8e8e8", zorder=0, label=name)
    axes[0].set_ylabel(f"Relative bias (%, cut at \N{PLUS-MINUS SIGN}{_WIDEST_BIAS})")
    axes[len(scenarios)].set_ylabel("Coverage (%)")
    legend(figure, columns=4)
    return synthetic(Drawn(figure, table))


def _by_model(
    ax: Axes, rows: pd.DataFrame, values: pd.Series, suffix: str, hollow: bool = False
) -> None:
    models, sizes = list(rows["model"].unique()), list(rows["people"].unique())
    for place, (size, look) in enumerate(zip(sizes, cycle(SERIES))):
        of_size, offset = rows["people"] == size, (place - (len(sizes) - 1) / 2) * 0.7 / len(sizes)
        ax.plot(
            rows.loc[of_size, "model"].map(models.index) + offset,
            values[of_size],
            look.marker,
            color=look.color,
            markersize=5 if hollow else 2.4,
            markerfacecolor="none" if hollow else look.color,
            markeredgewidth=0.6,
            label=f"{size:,} people{suffix}",
        )
    ax.set_xticks(range(len(models)), models, rotation=90)
