"""Predictions with their intervals, beside what a trial observed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from crcflow.analysis.runs import part
from crcflow.files.results import stack
from crcflow.numerics.arrays import INTERVAL, Array

COLUMNS = [
    *("trial", "arm", "outcome", "observed", "observed_low", "observed_high"),
    *("predicted", "predicted_low", "predicted_high", "inside", "tail_probability"),
    *("parameter_low", "parameter_high", "sampling_low", "sampling_high"),
    *("parameter_sd", "sampling_sd", "base_case", "people", "within_observed"),
]
MARKS = ["independent", "reason", "holds_no_effect"]


def predict(draws: pd.DataFrame, targets: pd.DataFrame) -> pd.DataFrame:
    """A row for each of one arm's outcomes, with the observation where `targets` has one."""
    base, means, trials = (part(draws, name) for name in ("base", "mean", "trial"))
    # Where an outcome is both, its validation target comes later and is the one compared.
    observed = {row["outcome"]: row for row in targets.sort_values("role").to_dict("records")}
    rows = []
    for outcome in means:
        mean = means[outcome].to_numpy()
        trial = trials[outcome].to_numpy() if outcome in trials else None
        if (kept := np.isfinite(mean)).any():  # `Gaps` counts the rest
            mean, trial = mean[kept], None if trial is None else trial[kept]
        stated = base[outcome].where(np.isfinite(base[outcome])).mean()
        row = {"outcome": outcome, "base_case": stated, **_intervals(mean, trial)}
        if outcome in observed:
            row |= _compare(observed[outcome], mean if trial is None else trial)
            row["within_observed"] = bool(
                row["observed_low"] <= row["predicted"] <= row["observed_high"]
            )
        rows.append(row)
    return pd.DataFrame(rows).reindex(columns=["role", *COLUMNS]).drop(columns="arm")


def marked(predictions: pd.DataFrame, marks: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Each validation row gains its independence, and whether its interval holds no effect."""
    keys = ["arm", "outcome"]
    given = pd.DataFrame(marks, columns=[*keys, *MARKS[:2], "no_effect"]).set_index(keys)
    rows = given.reindex(pd.MultiIndex.from_frame(predictions[keys]))
    table = pd.concat([predictions, rows.set_axis(predictions.index)], axis=1)
    null = table.pop("no_effect").astype(float)
    holds = null.between(table["predicted_low"], table["predicted_high"])
    return table.assign(holds_no_effect=holds.astype(object).where(null.notna()))


def validation_table(predictions: pd.DataFrame, method: str) -> pd.DataFrame:
    chosen = (predictions["variant"] == "base") & (predictions["method"] == method)
    return predictions.loc[chosen & (predictions["role"] == "validation"), [*COLUMNS, *MARKS]]


def agreement(
    validation: pd.DataFrame, plots: Mapping[str, Mapping[str, Any]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each plot's points, and the least-squares line of observed on predicted, with 95% limits."""
    from scipy import stats

    points, lines = {}, []
    for title, own in plots.items():
        chosen = validation["arm"].isin(own["arms"]) & validation["outcome"].isin(own["outcomes"])
        rows = points[title] = validation[chosen]
        line = {"plot": title, "observations": len(rows)}
        found = stats.linregress(rows["predicted"], rows["observed"])
        errors = {"intercept": found.intercept_stderr, "slope": found.stderr}
        for name, error in errors.items():
            value, reach = getattr(found, name), stats.t.ppf(INTERVAL[1], len(rows) - 2) * error
            line |= {name: value, f"{name}_low": value - reach, f"{name}_high": value + reach}
        lines.append(line)
    return stack(points, "plot"), pd.DataFrame(lines)


def _intervals(mean: Array, trial: Array | None) -> dict[str, float]:
    """Sampling is a trial's distance from its own draw's mean, so no parameter adds to it."""
    centre = float(mean.mean())
    ends = {"parameter": _interval(mean), "predicted": _interval(mean if trial is None else trial)}
    summary = {"predicted": centre, "parameter_sd": float(mean.std())}
    if trial is not None:
        chance, trial = _numbers(trial - mean), _numbers(trial)
        ends["sampling"] = np.clip(centre + _interval(chance), trial.min(), trial.max())
        summary["sampling_sd"] = float(chance.std())
    for name, (low, high) in ends.items():
        summary |= {f"{name}_low": low, f"{name}_high": high}
    return summary


def _compare(target: Mapping[str, Any], replicates: Array) -> dict[str, Any]:
    """A rounded percentage is compared as the whole number of people that it stands for."""
    value, people = target["observed"], target["people"]
    if people:
        value = round(value * people) / people
    low, high = _interval(replicates := _numbers(replicates))
    tail = min((replicates <= value).mean(), (replicates >= value).mean())
    return {**target, "inside": bool(low <= value <= high), "tail_probability": min(1, 2 * tail)}


def _interval(values: Array) -> Array:
    return np.quantile(_numbers(values), INTERVAL, method="inverted_cdf")


def _numbers(values: Array) -> Array:
    """Those that are finite, if any is. A trial's share of no recurrences is not."""
    return values[np.isfinite(values)] if np.isfinite(values).any() else np.full(1, np.nan)
