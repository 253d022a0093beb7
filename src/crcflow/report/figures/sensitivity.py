"""The tornado and its relatives."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from crcflow.report.figures.intervals import interval_figure
from crcflow.report.figures.style import BLACK, BLUE, ORANGE, SERIES, Drawn, legend, panels, wrapped
from crcflow.report.labels import PERCENT, Labels, number
from crcflow.study.settings import STATED

_BARS = 8
_VARIED = {"inputs": "Inputs only", "calibrated": "Calibrated parameters only", "both": "Both"}


def tornado(table: pd.DataFrame, labels: Labels) -> Drawn:
    shown = table.groupby(["method", "outcome"], sort=False).head(_BARS)
    names = [
        f"{labels.parameter[row.input]}\n{number(row.low)} to {number(row.high)}"
        + ("" if (unit := labels.parameter_unit[row.input]) == "probability" else f" {unit}")
        for row in shown.itertuples()
    ]
    return Drawn(_bars(shown.assign(name=names), labels, ("Low value", "High value")), shown)


def multi_way(table: pd.DataFrame, labels: Labels) -> Drawn:
    named = table.assign(name=table["group"].map(lambda group: wrapped(group, 20)))
    return Drawn(_bars(named, labels, ("Low values", "High values")), table)


def two_way(table: pd.DataFrame, labels: Labels) -> Drawn:
    import seaborn as sns

    groups = list(table.groupby(["outcome", "first", "second"], sort=False))
    figure, axes = panels(len(groups), 2, 2.6)
    for ax, ((outcome, first, second), rows) in zip(axes, groups, strict=True):
        grid = rows.pivot(index="second_value", columns="first_value", values="value").iloc[::-1]
        grid = grid.where(np.isfinite(grid))
        grid = grid.rename(index=number, columns=number) * labels.scale(outcome)
        text = grid.map(number if labels.scale(outcome) == 1 else "{:.1f}".format)
        sns.heatmap(
            grid,
            ax=ax,
            cmap="cividis",
            annot=text,
            fmt="",
            annot_kws={"size": 7 if text.map(len).max(axis=None) < 6 else 5.5},
            cbar_kws={"label": labels.unit(outcome)},
        )
        ax.set(title=labels.outcome[outcome], xlabel=labels.axis(first), ylabel=labels.axis(second))
        ax.tick_params(length=0, labelrotation=0)
    return Drawn(figure, table)


def probabilistic(table: pd.DataFrame, labels: Labels) -> Drawn:
    import seaborn as sns

    groups = list(table.groupby("outcome", sort=False))
    figure, axes = panels(len(groups), 2, 2.2)
    for ax, (outcome, rows) in zip(axes, groups, strict=True):
        rows = rows[np.isfinite(rows["value"])]  # the report warns of the rest
        values = rows["value"] * labels.scale(outcome)
        edges = np.histogram_bin_edges(values, 40)
        shown = list(_VARIED.items())[: 1 if labels.primary == STATED else None]
        for (varied, name), look in zip(shown, SERIES[2::-1], strict=False):
            if values[rows["varied"] == varied].nunique() < 2:  # nothing of this kind varies
                continue
            sns.histplot(
                x=values[rows["varied"] == varied],
                bins=edges,
                stat="percent",
                element="step",
                fill=False,
                color=look.color,
                linestyle=look.line,
                linewidth=1.2,
                label=name,
                ax=ax,
            )
        ax.set(xlabel=f"{labels.outcome[outcome]} ({labels.unit(outcome)})", ylabel="Draws (%)")
    legend(figure)
    return Drawn(figure, table)


def sobol(table: pd.DataFrame, labels: Labels) -> Drawn:
    shown = table.groupby("outcome", sort=False).head(_BARS)
    kinds = {"first": "First order", "total": "Total"}
    rows = {
        "panel": shown["outcome"].map(labels.outcome),
        "row": shown["factor"].map(lambda name: labels.parameter.get(name, name)),
        "unit": PERCENT,
    }
    ends = {"value": "", "low": "_low", "high": "_high"}
    data = pd.concat(
        pd.DataFrame(
            rows
            | {"series": name}
            | {end: 100 * shown[kind + suffix] for end, suffix in ends.items()}
        )
        for kind, name in kinds.items()
    )
    return interval_figure(
        data, dict(zip(kinds.values(), SERIES, strict=False)), "Share of variance", zero=True
    )


def _bars(table: pd.DataFrame, labels: Labels, ends: tuple[str, str]) -> Figure:
    """A row of panels an outcome: at the stated values, then at the calibrated."""
    outcomes = table["outcome"].unique()
    bars = table.groupby(["method", "outcome"]).size().max()
    cells = [(outcome, method) for outcome in outcomes for method in table["method"].unique()]
    figure, axes = panels(len(cells), 2, 0.8 + 0.3 * bars)
    for ax, (outcome, method) in zip(axes, cells, strict=True):
        rows = table[(table["outcome"] == outcome) & (table["method"] == method)]
        y, scale = np.arange(len(rows)), labels.scale(outcome)
        rows = rows.replace([np.inf, -np.inf], np.nan)
        base = rows["base"].iloc[0] * scale
        if np.isnan(base):
            ax.text(0.5, 0.5, "The model gave no value", ha="center", transform=ax.transAxes)
        for side, (column, color) in enumerate((("at_low", ORANGE), ("at_high", BLUE))):
            change = rows[column] * scale - base
            ax.barh(y - 0.17 + 0.34 * side, change, 0.34, left=base, color=color, label=ends[side])
        ax.axvline(base, color=BLACK, linewidth=0.8)
        ax.use_sticky_edges = False
        ax.set_yticks(y, rows["name"], size=7)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.set(
            title=labels.method[STATED] if method == STATED else labels.calibrated,
            xlabel=wrapped(f"{labels.outcome[outcome]} ({labels.unit(outcome)})", 22),
            ylim=(len(rows) - 0.5, -0.5),
        )
    legend(figure)
    return figure
