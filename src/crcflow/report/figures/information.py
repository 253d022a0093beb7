"""Figures of what more information is worth, and of the Monte Carlo error in that."""

from itertools import cycle

import numpy as np
import pandas as pd

from crcflow.numerics.arrays import Z_95
from crcflow.report.figures.decisions import Words, over_thresholds
from crcflow.report.figures.style import (
    BLACK,
    BLUE,
    GREY,
    LIGHT,
    SERIES,
    VERMILION,
    Drawn,
    label_log_axis,
    legend,
    panels,
    with_separators,
    wrapped,
)

_BARS, _CURVES = 8, 5
_MILLION = 1e6


def partial(table: pd.DataFrame, words: Words) -> Drawn:
    worthwhile = table[(table["kind"] == "group") | (table["evppi"] > 0)]
    shown = worthwhile.groupby("kind", sort=False).head(_BARS)
    figure, (ax,) = panels(1, 1, 1.1 + 0.2 * len(shown))
    if not table["evpi"].any():
        ax.set_title("One strategy is best in every draw")
    ax.barh(
        range(len(shown)), shown["evppi"], color=np.where(shown["kind"] == "group", VERMILION, BLUE)
    )
    ax.axvline(table["evpi"].max(), color=BLACK, linestyle=":", linewidth=0.9, label="EVPI")
    ax.set_yticks(range(len(shown)), [words.parameters.get(name, name) for name in shown["about"]])
    ax.set(
        xlabel=f"EVPPI ({words.currency} a person)",
        xlim=(0, None),
        ylim=(max(len(shown), 1) - 0.5, -0.5),
    )
    legend(figure)
    return words.uncertain(Drawn(figure, table))


def losses(table: pd.DataFrame, evppi: pd.DataFrame, words: Words) -> Drawn:
    figure, (left, right) = panels(2, 2, 3.6, sharex=True)
    best, groups = table[table["on_frontier"]], evppi[evppi["kind"] == "group"]
    left.plot(
        best["threshold"], best["evpi"], color=LIGHT, linewidth=5, label="The least: the EVPI"
    )
    for name, look in words.looks.items():
        curve, label = table[table["strategy"] == name], wrapped(words.strategies[name], 45)
        left.plot(
            "threshold", "expected_loss", look.line, data=curve, color=look.color, label=label
        )
    over_thresholds(left, f"Expected loss ({words.currency} a person)", words)
    has_people = best["population_evpi"].notna().any()
    prefix, scale = ("population_", _MILLION) if has_people else ("", 1)
    right.plot(best["threshold"], best[f"{prefix}evpi"] / scale, color=BLACK, label="EVPI")
    largest = groups.groupby("about")["evppi"].max().sort_values(ascending=False).index[:_CURVES]
    for name, look in zip(largest, cycle(SERIES)):
        curve = groups[groups["about"] == name]
        values, label = curve[f"{prefix}evppi"] / scale, wrapped(f"EVPPI: {name}", 45)
        right.plot(curve["threshold"], values, look.line, color=look.color, label=label)
    unit = f"million {words.currency}, for all" if has_people else f"{words.currency} a person"
    over_thresholds(right, wrapped(f"Value of information ({unit})", 32), words)
    for ax in (left, right):
        with_separators(ax.yaxis)
        ax.legend(loc="upper left", bbox_to_anchor=(-0.1, -0.24), fontsize=7.5)
    data = pd.concat({"expected_loss": table, "evppi": groups}, names=["panel"])
    return words.uncertain(Drawn(figure, data.reset_index("panel")))


def running(table: pd.DataFrame, words: Words) -> Drawn:
    figure, axes = panels(3, 3, 2.0)
    labels = {
        "lead": f"Lead in net monetary benefit ({words.currency})",
        "probability": "Probability of being cost-effective",
        "evpi": f"EVPI ({words.currency} a person)",
    }
    for ax, (name, label) in zip(axes, labels.items(), strict=True):
        values, error = table[name], Z_95 * table[f"{name}_se"]
        high = (values + error).clip(upper=1 if name == "probability" else None)
        low = (values - error).clip(lower=None if name == "lead" else 0)
        ax.fill_between(table["draws"], low, high, color=LIGHT, linewidth=0)
        ax.plot(table["draws"], values, color=BLUE)
        ax.set(xlabel="Draws", ylabel=wrapped(label, 24))
        if name != "lead" and values.nunique() == 1:  # or the axis would show impossible values
            top = max(float(high.max()), 1.0)
            ax.set_ylim(-0.05 * top, 1.05 * top)
        with_separators(ax.yaxis)
    axes[0].axhline(0, color=GREY, linestyle=":", linewidth=0.9)
    return words.uncertain(Drawn(figure, table))


def trial(table: pd.DataFrame, words: Words) -> Drawn:
    has_people, sizes = table["enbs"].notna().any(), table["size"]
    figure, axes = panels(1 + has_people, 2, 2.8)
    error = Z_95 * table["evsi_se"]
    axes[0].fill_between(sizes, (table["evsi"] - error).clip(0), table["evsi"] + error, color=LIGHT)
    axes[0].plot(sizes, table["evsi"], "o-", color=BLUE, markersize=3, label="EVSI")
    axes[0].plot(sizes, table["evppi"], "--", color=GREY, label="With its outcomes known exactly")
    axes[0].plot(sizes, table["evpi"], ":", color=BLACK, label="EVPI")
    axes[0].set(ylabel=wrapped(f"Value of information ({words.currency} a person)", 32), ylim=0)
    if has_people:
        lines = {"population_evsi": "EVSI for all", "trial_cost": "Cost of the trial"}
        lines["enbs"] = "Expected net benefit of sampling"
        for (name, label), look in zip(lines.items(), (SERIES[4], *SERIES[1:3]), strict=True):
            axes[1].plot(sizes, table[name] / _MILLION, look.line, color=look.color, label=label)
        if len(best := table[table["best"]]):
            axes[1].plot(best["size"], best["enbs"] / _MILLION, "ks", ms=4, label="Best size")
        axes[1].axhline(0, color=GREY, linewidth=0.6)
        axes[1].set(ylabel=wrapped(f"Million {words.currency}", 32))
    for ax in axes:
        ax.set(xscale="log", xlabel="People in each arm")
        label_log_axis(ax.xaxis)
        with_separators(ax.xaxis)
        with_separators(ax.yaxis)
    legend(figure, columns=3)
    return words.uncertain(Drawn(figure, table))
