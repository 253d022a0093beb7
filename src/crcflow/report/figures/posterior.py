"""What calibration did to the prior."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crcflow.files.results import stack
from crcflow.numerics.distributions import Truncated
from crcflow.report.figures.style import BY_METHOD, LIGHT, Drawn, legend, panels, scale_to_prior
from crcflow.report.labels import Labels
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.settings import SAMPLERS, STATED

_BINS = 15
MOST_CORRELATED = 12  # parameters that are drawn: those with the strongest correlations


def densities(
    sets: Mapping[str, ParameterSets],
    priors: Mapping[str, Truncated],
    stated: Mapping[str, float],
    labels: Labels,
) -> Drawn:
    """Shares in equal bins, because a kernel estimate would sag at the ends of a bounded prior."""
    figure, axes = panels(len(priors), 4, 1.75)
    samplers = {method: sets[method] for method in SAMPLERS if method in sets}
    tables = {}
    for ax, (name, prior) in zip(axes, priors.items(), strict=True):
        values = np.concatenate([posterior.columns[name] for posterior in samplers.values()])
        low, high = min(prior.low, values.min()), max(prior.high, values.max())
        spaced = np.geomspace if prior.distribution.startswith("log") else np.linspace
        narrow = np.ptp(prior.level(np.quantile(values, [0.1, 0.9]))) < 0.4
        edges = spaced(low, high, _BINS * (3 if narrow else 1) + 1)
        heights = {"prior": np.diff(prior.level(edges))}
        ax.stairs(heights["prior"], edges, fill=True, color=LIGHT, label="Prior")
        for method, sampled in samplers.items():
            heights[method] = np.histogram(
                sampled.columns[name], edges, weights=sampled.weights / sampled.weights.sum()
            )[0]
            look, label = BY_METHOD[method], f"Posterior ({labels.method[method]})"
            ax.stairs(
                heights[method],
                edges,
                baseline=None,
                color=look.color,
                ls=look.line,
                lw=1.2,
                label=label,
            )
        look = BY_METHOD[STATED]
        ax.axvline(
            stated[name], color=look.color, ls=look.line, lw=1.5, label=labels.method[STATED]
        )
        ax.set(xlabel=labels.axis(name), ylabel="Density", yticks=[])
        scale_to_prior(ax, prior)
        tables[name] = pd.DataFrame(
            {"from": edges[:-1], "to": edges[1:], **heights, STATED: stated[name]}
        )
    legend(figure)
    return Drawn(figure, stack(tables, "parameter"))


def correlations(table: pd.DataFrame, labels: Labels) -> Drawn:
    import seaborn as sns

    names = list(table["first"].unique())
    strongest = table[table["first"] != table["second"]].sort_values("correlation", key=abs)
    if len(names) > MOST_CORRELATED:
        names = [
            name for name in names if name in strongest["first"][::-1].unique()[:MOST_CORRELATED]
        ]
    groups = list(table.groupby("method", sort=False))
    figure, axes = panels(len(groups), 2, 1.5 + 0.27 * len(names), sharey=True)
    for ax, (method, rows) in zip(axes, groups, strict=True):
        square = rows.pivot(index="first", columns="second", values="correlation").loc[names, names]
        square = square.rename(index=labels.parameter, columns=labels.parameter)
        if len(names) > 1:
            square = square.iloc[1:, :-1]
        sns.heatmap(
            square.round(2) + 0.0,
            mask=np.triu(np.ones(square.shape, bool), 1),
            ax=ax,
            vmin=-1,
            vmax=1,
            cmap="RdBu_r",
            annot=True,
            fmt=".2f",
            annot_kws={"size": 7},
            linewidths=0.5,
            cbar=ax is axes[-1],
            cbar_kws={"label": "Posterior correlation"},
            xticklabels=True,
            yticklabels=True,
        )
        ax.set(title=labels.method[method], xlabel="", ylabel="")
        ax.set_xticklabels(square.columns, rotation=40, ha="right", rotation_mode="anchor")
        ax.tick_params(length=0)
        ax.tick_params(axis="y", labelrotation=0)
    return Drawn(figure, table)
