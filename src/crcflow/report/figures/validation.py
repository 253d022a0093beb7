"""Predictions against the arms that were held back."""

from collections.abc import Sequence
from itertools import cycle

import pandas as pd

from crcflow.report.figures.intervals import draw_intervals, interval_figure, series
from crcflow.report.figures.style import BY_METHOD, OBSERVED, SERIES, Drawn, legend, panels
from crcflow.report.labels import Labels
from crcflow.study.settings import STATED

_PREDICTED = ("predicted", "predicted_low", "predicted_high")
_ERROR = "Predicted less observed"
_RATIO = "Invited against controls"  # users' programs select rows of the data by this name


def validation(table: pd.DataFrame, labels: Labels) -> Drawn:
    primary, stated = _rows(table, labels.primary), _rows(table, STATED)
    names = "Observed", f"Predicted ({labels.method[labels.primary]})", labels.method[STATED]
    parts = [
        series(primary, names[0], labels, ("observed", "observed_low", "observed_high")),
        series(primary, names[1], labels, _PREDICTED),
        series(stated, names[2], labels, ("base_case",)),
    ]
    looks = OBSERVED, BY_METHOD[labels.primary], BY_METHOD[STATED]
    if labels.primary == STATED:
        del parts[2]
    return interval_figure(pd.concat(parts), dict(zip(names, looks, strict=True)), "Outcome")


def uncertainty(table: pd.DataFrame, labels: Labels) -> Drawn:
    rows = _rows(table, labels.primary)
    kinds = {"Parameters only": "parameter", "Sampling only": "sampling", "Both": "predicted"}
    parts = [
        series(rows, name, labels, ("predicted", f"{kind}_low", f"{kind}_high"), "predicted")
        for name, kind in kinds.items()
    ]
    parts.append(series(rows, "Observed", labels, ("observed",), "predicted"))
    looks = dict(
        zip([*kinds, "Observed"], [SERIES[2], SERIES[1], SERIES[0], OBSERVED], strict=True)
    )
    return interval_figure(pd.concat(parts), looks, "Difference from prediction", zero=True)


def variants(table: pd.DataFrame, labels: Labels) -> Drawn:
    parts = []
    for method, title in {STATED: labels.method[STATED], labels.primary: labels.calibrated}.items():
        for variant, name in labels.variant.items():
            part = series(_rows(table, method, variant), name, labels, _PREDICTED, "observed")
            parts.append(part.assign(panel=part["panel"] + f"\n{title}"))
    looks = dict(zip(labels.variant.values(), cycle(SERIES)))
    columns = min(2, table["arm"].nunique())
    return interval_figure(pd.concat(parts), looks, _ERROR, zero=True, columns=columns)


def method_predictions(table: pd.DataFrame, labels: Labels) -> Drawn:
    methods = table["method"].unique()
    parts = [
        series(_rows(table, m), labels.method[m], labels, _PREDICTED, "observed") for m in methods
    ]
    looks = {labels.method[method]: BY_METHOD[method] for method in methods}
    return interval_figure(pd.concat(parts), looks, _ERROR, zero=True)


def trials(table: pd.DataFrame, arms: Sequence[str], labels: Labels) -> Drawn:
    """Ratios share a panel. Other outcomes are shown as multiples of what was observed."""
    table = table[table["arm"].isin(arms)]
    looks = {"Observed": OBSERVED, "Predicted": SERIES[0]}
    ratio = table["outcome"].map(labels.outcome_unit) == "ratio"
    names = table["arm"].map(labels.arm) + ": " + table["outcome"].map(labels.outcome)
    seen = table["observed"].abs().where(table["observed"] != 0, table["observed_high"])
    parts = []
    for name in looks:
        columns = {
            end: name.lower() + f"_{end}" * (end != "value") for end in ("value", "low", "high")
        }
        ends = {end: table[column] / seen.mask(ratio, 1) for end, column in columns.items()}
        unit = ratio.map({True: _RATIO, False: "Multiple of the observed value"})
        parts.append(pd.DataFrame({"row": names, "series": name, **ends, "unit": unit}))
    data = pd.concat(parts)
    groups = list(data.groupby("unit", sort=False))
    heights = [rows["row"].nunique() + 1 for _, rows in groups]
    height = 0.5 + 0.24 * sum(heights) / len(groups)
    figure, axes = panels(len(groups), 1, height, height_ratios=heights)
    for ax, (unit, rows) in zip(axes, groups, strict=True):
        draw_intervals(ax, rows, looks, zero=False)
        ax.axvline(1, color=OBSERVED.color, linewidth=0.5, zorder=1)
        ax.set(xlabel="Ratio to controls" if unit == _RATIO else unit)
    legend(figure)
    return Drawn(figure, data)


def _rows(table: pd.DataFrame, method: str, variant: str = "base") -> pd.DataFrame:
    return table[(table["method"] == method) & (table["variant"] == variant)]
