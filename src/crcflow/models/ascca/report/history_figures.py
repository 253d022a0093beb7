"""The calibration and its natural history (Figures 2 to 5 of Greuter et al. 2014)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from crcflow.models.ascca.counters import MOST_COUNTED
from crcflow.models.ascca.parameters import LESION_LABELS
from crcflow.models.ascca.states import FIRST_AGE, LAST_AGE, PATHWAYS, SEXES
from crcflow.report.figures.intervals import draw_intervals
from crcflow.report.figures.style import GREY, OBSERVED, SERIES, Drawn, Look, legend, panels
from crcflow.report.labels import Labels

_BEST, _SETS = "Best set", "95% of the sets"
_MODEL = f"{_BEST}, with {_SETS}"
_TARGET = "Target, with its interval"
_RATES = {
    "incidence": "Incidence",
    "serrated_incidence": "Incidence, serrated pathway",
    "mortality": "Mortality",
}


def observed_by_age(fit: pd.DataFrame, ages: Mapping[str, int]) -> pd.DataFrame:
    """The targets that lie on a curve. `ages` gives the age of each arm that has only one."""
    pattern = r"^(?P<measure>\w+_detection|incidence)_(?P<sex>men|women)(?:_(?P<band>\d+))?$"
    table = fit.join(fit["outcome"].str.extract(pattern))
    table["at"] = (table["band"].astype(float) + 2.5).fillna(table["arm"].map(ages))
    names = {"observed": "best", "observed_low": "low", "observed_high": "high"}
    return table.dropna(subset=["measure", "at"])[["measure", "sex", "at", *names]].rename(
        columns=names
    )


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
    data = table[["row"]].assign(series=_MODEL if "low" in table else _BEST)
    for name, column in (("value", "best"), ("low", "low"), ("high", "high")):
        data[name] = (table.get(column, table["best"]) - middle) / half
    figure, (ax,) = panels(1, 1, 0.8 + 0.135 * len(data))
    if len(data):
        draw_intervals(ax, data, dict.fromkeys((_MODEL, _BEST), SERIES[0]), zero=False)
    ax.axvspan(-1, 1, color=GREY, alpha=0.2, linewidth=0, label=band)
    ax.set(xlabel="Distance from its middle (half-widths)")
    ax.tick_params(axis="y", labelsize=6.5)
    legend(figure)
    return Drawn(figure, data)


def prevalence(curves: pd.DataFrame, observed: pd.DataFrame, lesions: Sequence[str]) -> Drawn:
    titles = {f"{lesion}_detection": f"{LESION_LABELS[lesion]}s" for lesion in lesions}
    data = _with_targets(curves, observed, list(titles))
    data[["best", "low", "high"]] *= 100
    figure, axes = panels(2 * len(titles), 2, 2.4, sharey="row")
    cells = [(measure, sex) for measure in titles for sex in SEXES]
    for ax, (measure, sex) in zip(axes, cells, strict=True):
        _curve(ax, data[(data["measure"] == measure) & (data["sex"] == sex)], SERIES[0], _MODEL)
        ax.set(title=f"{titles[measure]}, {sex}", ylabel="People in whom one is found (%)")
    _from_zero(axes)
    legend(figure)
    return Drawn(figure, data)


def cancer_rates(curves: pd.DataFrame, observed: pd.DataFrame) -> Drawn:
    data = _with_targets(curves, observed, list(_RATES))
    figure, axes = panels(2, 2, 2.8, sharey=True)
    for ax, sex in zip(axes, SEXES, strict=True):
        for (measure, name), look in zip(_RATES.items(), SERIES, strict=False):
            _curve(ax, data[(data["measure"] == measure) & (data["sex"] == sex)], look, name)
        ax.set(title=sex.capitalize(), ylabel="Rate (per 100,000 a year)")
    _from_zero(axes)
    legend(figure)
    return Drawn(figure, data)


def lesion_counts(curves: pd.DataFrame) -> Drawn:
    titles = dict(zip(PATHWAYS, ("Adenomas", "Serrated lesions"), strict=True))
    data = curves[curves["measure"].str.endswith("_count")].copy()
    data[["best", "low", "high"]] *= 100
    figure, axes = panels(2, 2, 2.3, sharey=True)
    for ax, (pathway, title) in zip(axes, titles.items(), strict=True):
        rows = data[data["measure"] == f"{pathway}_count"]
        ax.bar(rows["at"], rows["best"], color=SERIES[4].color, label=_BEST)
        ax.vlines(rows["at"], rows["low"], rows["high"], color=OBSERVED.color, label=_SETS)
        ax.set_xticks(np.arange(MOST_COUNTED) + 1, [*range(1, MOST_COUNTED), f"{MOST_COUNTED}+"])
        ax.set(title=title, xlabel="Number found", ylabel="Men in whom any is found (%)")
    legend(figure)
    return Drawn(figure, data)


def _with_targets(curves: pd.DataFrame, seen: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    both = pd.concat([curves.assign(series="model"), seen.assign(series="target")])
    return both[both["measure"].isin(measures)].reset_index(drop=True)


def _curve(ax: Axes, rows: pd.DataFrame, look: Look, name: str) -> None:
    model, seen = rows[rows["series"] == "model"], rows[rows["series"] == "target"]
    ax.plot(model["at"], model["best"], look.line, color=look.color, label=name)
    ax.fill_between(model["at"], model["low"], model["high"], color=look.color, alpha=0.2, lw=0)
    if len(seen):
        ax.vlines(seen["at"], seen["low"], seen["high"], color=OBSERVED.color, linewidth=1)
        style: dict[str, Any] = {"color": OBSERVED.color, "markersize": 3.5, "label": _TARGET}
        ax.plot(seen["at"], seen["best"], OBSERVED.marker, **style)


def _from_zero(axes: Sequence[Axes]) -> None:
    for ax in axes:
        ax.set(xlabel="Age (years)", xlim=(FIRST_AGE, LAST_AGE), ylim=(0, ax.get_ylim()[1]))
