"""Points with intervals, a row an outcome: the form of most figures that compare."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crcflow.report.figures.style import GREY, Drawn, Look, legend, uneven_panels, wrapped
from crcflow.report.labels import Labels


def series(
    table: pd.DataFrame,
    name: str,
    labels: Labels,
    columns: tuple[str] | tuple[str, str, str],
    less: str | None = None,
) -> pd.DataFrame:
    """A value, and perhaps its low and high, in display units; less another column if given."""
    outcomes = table["outcome"]
    scale, origin = outcomes.map(labels.scale).astype(float), table[less] if less else 0
    ends = zip(("value", "low", "high"), columns, strict=False)
    return pd.DataFrame(
        {
            "panel": table["arm"].map(labels.arm),
            "row": outcomes.map(labels.outcome),
            "series": name,
            **{end: (table[column] - origin) * scale for end, column in ends},
            "unit": outcomes.map(lambda outcome: labels.unit(outcome, difference=bool(less))),
        }
    )


def interval_figure(
    data: pd.DataFrame, looks: Mapping[str, Look], axis: str, zero: bool = False, columns: int = 2
) -> Drawn:
    """A panel for each `panel` and `unit` in the data. `axis` says what is measured."""
    groups = list(data.groupby(["panel", "unit"], sort=False))
    alike = data["unit"].nunique() == 1 and len({tuple(r["row"].unique()) for _, r in groups}) == 1
    roomy = alike or min(columns, len(groups)) == 1
    figure, axes = uneven_panels(
        [panel_height(rows) for _, rows in groups], columns, sharex=alike, sharey=alike
    )
    for ax, ((title, unit), rows) in zip(axes, groups, strict=True):
        draw_intervals(ax, rows, looks, zero)
        ax.set(
            title=wrapped(title, 36 if roomy else 28),
            xlabel=wrapped(f"{axis} ({unit})", 50 if roomy else 32),
        )
        ax.tick_params(labelbottom=True)
    legend(figure, columns=5 if sum(map(len, looks)) < 80 else 2)
    return Drawn(figure, data)


def panel_height(rows: pd.DataFrame) -> float:
    title = 0.35 * rows["panel"].iloc[0].count("\n")
    return 0.8 + title + rows["row"].nunique() * (0.1 + 0.07 * rows["series"].nunique())


def draw_intervals(ax: Axes, rows: pd.DataFrame, looks: Mapping[str, Look], zero: bool) -> None:
    names = list(rows["row"].unique())
    shown = [name for name in looks if (rows["series"] == name).any()]
    offsets = (np.arange(len(shown)) - (len(shown) - 1) / 2) * 0.8 / len(shown)
    for name, offset in zip(shown, offsets, strict=True):
        points, look = rows[rows["series"] == name], looks[name]
        y = points["row"].map(names.index) + offset
        if "low" in points:
            ax.hlines(y, points["low"], points["high"], color=look.color, linewidth=1.1)
        ax.plot(points["value"], y, look.marker, color=look.color, markersize=3.8, label=name)
    for band in range(0, len(names), 2):
        ax.axhspan(band - 0.5, band + 0.5, color="#f3f3f3", linewidth=0, zorder=0)
    if zero:
        ax.axvline(0, color=GREY, linewidth=0.8, zorder=1)
    tall = len(shown) > 1  # so a row has room for two lines
    ax.set_yticks(range(len(names)), [_two_lines(name) if tall else name for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def _two_lines(name: str) -> str:
    widths = range(24, max(len(name), 24) + 1)
    return next(text for width in widths if (text := wrapped(name, width)).count("\n") < 2)
