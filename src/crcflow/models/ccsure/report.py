"""The fitted recurrence hazard, over the patients' own."""

import pandas as pd

from crcflow.report.figures.style import BLACK, BLUE, LIGHT, Drawn, legend, panels

_MEASURES = {"hazard": "Recurrences (% a month)", "incidence": "Recurred, if alive (%)"}


def hazard(table: pd.DataFrame) -> Drawn:
    figure, axes = panels(2, 2, 2.6)
    for ax, (measure, label) in zip(axes, _MEASURES.items(), strict=True):
        for series, rows in table[table["measure"] == measure].groupby("series"):
            x = rows["months"]
            (value, low, high) = 100 * rows[["value", "low", "high"]].T.to_numpy()
            if series == "Fitted":
                ax.fill_between(x, low, high, color=BLUE, alpha=0.25, linewidth=0, zorder=3)
                ax.plot(x, value, color=BLUE, label=series, zorder=4)
            elif measure == "hazard":
                ax.vlines(x, low, high, color=BLACK, linewidth=0.8)
                ax.plot(x, value, "s", color=BLACK, markersize=3)
            else:
                ax.fill_between(x, low, high, color=LIGHT, linewidth=0, step="post")
                ax.step(x, value, where="post", color=BLACK, linewidth=0.9, label=series)
        ax.set(xlabel="Months from surgery", ylabel=label, xlim=(0, None), ylim=(0, None))
    legend(figure)
    return Drawn(figure, table)
