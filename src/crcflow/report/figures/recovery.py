"""Bias, coverage and width, when a fit is repeated on synthetic records."""

from itertools import cycle

import numpy as np
import pandas as pd

from crcflow.analysis.recovery import WIDEST
from crcflow.numerics.arrays import Z_95
from crcflow.report.figures.intervals import draw_intervals
from crcflow.report.figures.style import GREY, SERIES, Drawn, legend, panels, synthetic
from crcflow.report.labels import Labels

_LARGEST = 100  # ratio that is drawn


def recovery(table: pd.DataFrame, labels: Labels) -> Drawn:
    rows = pd.DataFrame(
        {
            "row": table["parameter"].map(labels.parameter),
            "series": table["people"].map("{:,} patients".format),
        }
    )
    looks = dict(zip(rows["series"].unique(), cycle(SERIES)))
    coverage, reach = 100 * table["coverage"], 100 * Z_95 * table["coverage_mcse"]
    width = np.exp(table["median_width"].clip(upper=np.log(_LARGEST)))
    measures = {
        "Median bias\n(log scale)": (rows.assign(value=table["median_bias"]), 0),
        "Coverage (%)": (
            rows.assign(
                value=coverage, low=coverage - reach, high=(coverage + reach).clip(upper=100)
            ),
            95,
        ),
        "Interval's high over\nits low (median)": (rows.assign(value=width), WIDEST),
    }
    figure, axes = panels(3, 3, 0.9 + 0.22 * rows["row"].nunique(), sharey=True)
    for ax, (label, (points, mark)) in zip(axes, measures.items(), strict=True):
        draw_intervals(ax, points, looks, zero=False)
        ax.axvline(mark, color=GREY, linewidth=0.8, zorder=1)
        ax.set_xlabel(label)
    axes[2].set_xscale("log")
    axes[2].set_xticks(
        [1, WIDEST, 10, _LARGEST], ["1", f"{WIDEST:g}", "10", f"{_LARGEST}+"], minor=False
    )
    legend(figure)
    return synthetic(Drawn(figure, table))
