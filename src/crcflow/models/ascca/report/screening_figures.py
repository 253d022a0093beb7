"""What screening prevents (Table 3, Figures 6 and 7 of Greuter et al. 2014), and the trials."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import pandas as pd

from crcflow.models.ascca.outcomes import RATE
from crcflow.models.ascca.report.layout import Line
from crcflow.models.ascca.states import LAST_AGE
from crcflow.models.ascca.study.study import UNSCREENED
from crcflow.report.figures.intervals import draw_intervals, interval_figure, series
from crcflow.report.figures.style import OBSERVED, SERIES, Drawn, legend, panels, wrapped
from crcflow.report.labels import Labels

_REDUCTIONS = {"incidence_reduction": "Incidence", "mortality_reduction": "Mortality"}
_SPREAD = ("best", "low", "high")
_YOUNGEST_SHOWN = 40


def incidence(table: pd.DataFrame, lines: Sequence[Line], labels: Labels) -> Drawn:
    ages = table["outcome"].str.extract(r"^incidence_(\d+)$")[0].astype(float) + 2.5
    data = table.assign(age=ages)[ages > _YOUNGEST_SHOWN][["variant", "arm", "age", *_SPREAD]]
    curves = data.set_index(["variant", "arm"]).sort_index(kind="stable")
    keys = list(dict.fromkeys(key for key, *_ in lines))
    figure, axes = panels(len(keys), 2, 3.1, sharey=True)
    for ax, key in zip(axes, keys, strict=True):
        own = [(variant, arm) for panel, variant, arm in lines if panel == key]
        looks = zip([("base", UNSCREENED), *own], cycle([OBSERVED, *SERIES]), strict=False)
        for (variant, arm), look in looks:
            rows = curves.loc[[(variant, arm)]].sort_values("age")
            name = labels.arm[arm] + f" ({labels.variant[variant]})" * (variant != "base")
            name = name.removeprefix(f"{labels.arm[own[0][1]]}, ")
            ax.plot(rows["age"], rows["best"], look.line, color=look.color, label=wrapped(name, 60))
            if arm in (UNSCREENED, own[0][1]):
                band: dict[str, Any] = {"color": look.color, "alpha": 0.15, "linewidth": 0}
                ax.fill_between(rows["age"], rows["low"], rows["high"], **band)
        ax.set(title=wrapped(labels.arm[own[0][1]], 40), xlabel="Age (years)")
        ax.set(ylabel=f"Incidence ({RATE})", xlim=(_YOUNGEST_SHOWN, LAST_AGE))
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), fontsize=6.5)
    axes[0].set_ylim(0)
    return Drawn(figure, data)


def reductions(table: pd.DataFrame, labels: Labels) -> Drawn:
    data = _reductions(table[table["variant"] == "base"], labels)
    data = data.assign(series=data["panel"], panel="Over a lifetime")
    return interval_figure(data, dict(zip(_REDUCTIONS.values(), cycle(SERIES))), "Reduction")


def variant_reductions(table: pd.DataFrame, labels: Labels) -> Drawn:
    varied = table.loc[table["variant"] != "base", "arm"]
    data = _reductions(table[table["arm"].isin(varied)] if len(varied) else table, labels)
    return interval_figure(data, dict(zip(labels.variant.values(), cycle(SERIES))), "Reduction")


def _reductions(table: pd.DataFrame, labels: Labels) -> pd.DataFrame:
    rows = table[table["outcome"].isin(_REDUCTIONS)]
    return series(rows, "", labels, _SPREAD).assign(
        panel=rows["outcome"].map(_REDUCTIONS),
        row=rows["arm"].map(labels.arm).map(lambda label: wrapped(label, 36)),
        series=rows["variant"].map(labels.variant),
    )


def trials(table: pd.DataFrame, labels: Labels) -> Drawn:
    """Ratios share a panel. Other outcomes are shown as multiples of what was observed."""
    looks = {"Observed": OBSERVED, "Predicted": SERIES[0]}
    ratio = table["outcome"].map(labels.outcome_unit) == "ratio"
    names = table["arm"].map(labels.arm) + ": " + table["outcome"].map(labels.outcome)
    seen = table["observed"].where(table["observed"] > 0, table["observed_high"])
    parts = []
    for name in looks:
        columns = {
            end: name.lower() + f"_{end}" * (end != "value") for end in ("value", *_SPREAD[1:])
        }
        ends = {end: table[column] / seen.mask(ratio, 1) for end, column in columns.items()}
        unit = ratio.map(
            {True: "Invited against controls", False: "Multiple of the observed value"}
        )
        parts.append(pd.DataFrame({"row": names, "series": name, **ends, "unit": unit}))
    data = pd.concat(parts)
    groups = list(data.groupby("unit", sort=False))
    heights = [rows["row"].nunique() + 1 for _, rows in groups]
    height = 0.5 + 0.24 * sum(heights) / len(groups)
    figure, axes = panels(len(groups), 1, height, height_ratios=heights)
    for ax, (unit, rows) in zip(axes, groups, strict=True):
        draw_intervals(ax, rows, looks, zero=False)
        ax.axvline(1, color=OBSERVED.color, linewidth=0.5, zorder=1)
        ax.set(xlabel=unit)
    legend(figure)
    return Drawn(figure, data)
