"""Figures of the deterministic analysis: one-way, two-way, and the budget."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from crcflow.contract.model import COST
from crcflow.numerics.arrays import Z_95
from crcflow.report.figures.decisions import Words
from crcflow.report.figures.style import (
    BLACK,
    BLUE,
    GREY,
    LIGHT,
    ORANGE,
    Drawn,
    emulated,
    legend,
    panels,
    with_separators,
    wrapped,
)
from crcflow.report.labels import number

_BARS, _PANELS = 12, 4


def leads(table: pd.DataFrame) -> pd.DataFrame:
    """By input: the net benefit of the base case's best strategy, over its runner-up's."""
    first = table.drop_duplicates("input").assign(base=0.0, at_low=0.0, at_high=0.0)
    rows = pd.concat([first.assign(strategy=first["comparator"]), table])
    order = rows.groupby("strategy", sort=False)["base"].first().sort_values(ascending=False)
    best, second = (rows[rows["strategy"] == name].set_index("input") for name in order.index[:2])
    values = ["base", "at_low", "at_high"]
    best[values] -= second[values]
    swing = (best["at_high"] - best["at_low"]).abs()
    return best.assign(comparator=order.index[1], swing=swing).reset_index()


def tornado(table: pd.DataFrame, words: Words) -> Drawn:
    if table.empty:
        return _nothing("No input has a range", table, words)
    shown = leads(table).head(_BARS)
    figure, (ax,) = panels(1, 1, 1.1 + 0.33 * len(shown))
    base, places = shown["base"].iloc[0], np.arange(len(shown))
    for end, color, shift in (("low", BLUE, -0.17), ("high", ORANGE, 0.17)):
        lengths, label = shown[f"at_{end}"] - base, f"{end.capitalize()} value"
        ax.barh(places + shift, lengths, 0.34, base, color=color, label=label)
    if noise := Z_95 * shown["noise"].iloc[0]:
        ax.axvspan(base - noise, base + noise, color=LIGHT, zorder=0, label="Simulation noise")
    ax.use_sticky_edges = False
    ax.axvline(base, color=BLACK, linewidth=0.8, label="Base case")
    ax.axvline(0, color=GREY, linestyle=":", label="The two are equal")
    names = [
        f"{wrapped(words.parameters[row.input], 62)}\n{number(row.low)} to {number(row.high)}"
        for row in shown.itertuples()
    ]
    ax.set_yticks(places, names, fontsize=7)
    best, second = (words.strategies[shown[name].iloc[0]] for name in ("strategy", "comparator"))
    label = f"Incremental net monetary benefit of “{best}” over “{second}” ({words.currency})"
    ax.set(xlabel=wrapped(label, 55), ylim=(len(shown) - 0.4, -0.6))
    ax.xaxis.set_major_locator(MaxNLocator(5))
    with_separators(ax.xaxis)
    legend(figure)
    return _marked(Drawn(figure, shown), words)


def two_way(table: pd.DataFrame, words: Words) -> Drawn:
    if table.empty:
        return _nothing("There are no two inputs to move together", table, words)
    figure, (ax,) = panels(1, 1, 3.6)
    cells = table.groupby(["second_value", "first_value"])
    ranked = cells["incremental_net_benefit"].apply(lambda gains: np.sort([0, *gains]))
    lead, best = ranked.map(lambda gains: gains[-1] - gains[-2]).unstack(), cells["best"].first()
    looks, best = words.looks, best.unstack()
    colors = [
        [to_rgba(looks[n].color, 0.45) if n in looks else (1, 1, 1, 1) for n in row]
        for row in best.to_numpy()
    ]
    ax.imshow(colors, origin="lower", aspect="auto")
    for (row, column), name in np.ndenumerate(best.to_numpy()):
        if name in looks:
            label = words.strategies[name]
            ax.plot(column - 0.3, row, looks[name].marker, color=looks[name].color, label=label)
            ax.text(column + 0.05, row, number(lead.iloc[row, column]), ha="center", va="center")
    ax.set_xticks(range(lead.shape[1]), map(number, lead.columns))
    ax.set_yticks(range(lead.shape[0]), map(number, lead.index))
    ax.set(
        xlabel=words.parameters[table["first"].iloc[0]],
        ylabel=wrapped(words.parameters[table["second"].iloc[0]], 42),
        title=f"Its lead in net monetary benefit over the next best ({words.currency})",
    )
    legend(figure, columns=2)
    return _marked(Drawn(figure, table), words)


def budget(table: pd.DataFrame, words: Words) -> Drawn:
    measures = [name for name in words.shown if (table["measure"] == name).any()][:_PANELS]
    if not measures:
        return _nothing("The model gave no base case", table, words)
    figure, axes = panels(len(measures), 2, 2.7 if len(measures) < 3 else 2.2)
    for ax, measure in zip(axes, measures, strict=True):
        rows = table[table["measure"] == measure]
        large = bool(rows["change"].abs().max() >= 1e7)
        for name, look in list(words.looks.items())[1:]:
            own, label = rows[rows["strategy"] == name], words.strategies[name]
            values = own["change"] / (1e6 if large else 1)
            ax.plot(
                own["year"], values, look.line, marker=look.marker, ms=3, c=look.color, label=label
            )
        ax.axhline(0, color=GREY, linewidth=0.6)
        unit = " ".join(["million"] * large + [words.currency] * (measure == COST))
        ax.set(
            title=wrapped(words.items[measure], 40),
            xlabel="Year",
            ylabel=wrapped(f"More than “{words.first}”" + f" ({unit})" * bool(unit), 32),
        )
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        with_separators(ax.yaxis)
    legend(figure, columns=2)
    return words.priced(Drawn(figure, table[table["measure"].isin(measures)]))


def _marked(drawn: Drawn, words: Words) -> Drawn:
    return words.priced(emulated(drawn) if "emulator_error" in drawn.data else drawn)


def _nothing(reason: str, table: pd.DataFrame, words: Words) -> Drawn:
    figure, (ax,) = panels(1, 1, 0.5)
    ax.text(0.5, 0.5, reason, ha="center", va="center")
    ax.set_axis_off()
    return words.priced(Drawn(figure, table))
