"""The runs behind the one-way and two-way analyses. They do not depend on any price.

A calibrated parameter that moved alone would no longer fit the targets. So the others of its
posterior follow it, each along its regression on that one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import product

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.base_case import base_seeds
from crcflow.analysis.decisions.ledgers import Strategies, Timing
from crcflow.analysis.decisions.pricing import Pricing
from crcflow.analysis.responses import Ranges, Response
from crcflow.analysis.runs import part
from crcflow.contract.model import COST, QALYS
from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG
from crcflow.numerics.arrays import INTERVAL, Array, Columns, weighted_covariance, weighted_quantile
from crcflow.study.parameter_sets import ParameterSets
from crcflow.study.uncertainty import Uncertainty

GRID = 5  # points on each axis of the two-way analysis, and for each input that moves alone
Moves = Mapping[str, float]
Evaluate = Callable[[Sequence[Moves]], pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Sweep:
    strategies: Strategies
    best: Columns
    joint: Sequence[ParameterSets]
    """The posterior, and any estimates from records."""
    uncertainty: Uncertainty
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The user's own, for parameters."""

    @cached_property
    def base(self) -> dict[str, float]:
        arms = self.strategies.arms.values()
        stated = {name: value for arm in arms for name, value in arm.pinned.items()}
        stated |= {name: value for arm in arms for name, value in arm.values.items()}
        return {**stated, **{name: float(column[0]) for name, column in self.best.items()}}

    @cached_property
    def ends(self) -> dict[str, tuple[float, float]]:
        """Of every parameter that moves, and that some strategy leaves free."""
        ends = {name: (shape.low, shape.high) for name, shape in self.uncertainty.marginals.items()}
        for sets in self.joint:
            for name, column in sets.columns.items():
                ends[name] = tuple(weighted_quantile(column, sets.weights, INTERVAL).tolist())
        arms = self.strategies.arms.values()
        return {
            name: (low, high)
            for name, (low, high) in (ends | dict(self.ranges)).items()
            if low < high and any(name not in arm.pinned for arm in arms)
        }

    def points(self, name: str) -> list[float]:
        """Its two ends and, unless it is one of a posterior, the points halfway to them."""
        (low, high), base = self.ends[name], self.base[name]
        if name not in self.ranges and any(name in sets.columns for sets in self.joint):
            return [low, high]
        centre = base if low < base < high else (low + high) / 2
        points = (low, (low + centre) / 2, centre, (centre + high) / 2, high)
        return [point for point in points if point != base or point in (low, high)]

    def values(self, moves: Moves) -> dict[str, float]:
        values = dict(self.base)
        for sets in self.joint:
            names = list(sets.columns)
            if len(sets.weights) > 2 and (moved := [names.index(n) for n in moves if n in names]):
                covariance = weighted_covariance(sets.points, sets.weights)
                spread = np.sqrt(covariance.diagonal()).clip(1e-300)
                correlation = covariance / np.outer(spread, spread)
                start = np.array([values[name] for name in names])
                steps = ([moves[names[n]] for n in moved] - start[moved]) / spread[moved]
                pulls = np.linalg.lstsq(correlation[np.ix_(moved, moved)], steps)[0]
                span = np.vstack([sets.points, start])
                followed = start + spread * (correlation[:, moved] @ pulls)
                values |= zip(names, followed.clip(span.min(0), span.max(0)), strict=True)
        return values | self.uncertainty.balanced(moves)

    def columns(self, points: Sequence[Moves]) -> Columns:
        rows = list(map(self.values, points))
        return {name: np.array([row[name] for row in rows]) for name in self.base}


def run_sweep(
    sweep: Sweep, evaluate: Evaluate, pair: Sequence[str] | None, pricing: Pricing | None
) -> pd.DataFrame:
    """The base case, each input's points, and any grid of two. `at.NAME` is what was moved.

    With no `pair`, a `pricing` that needs no prices picks the two that matter most.
    """
    points: list[Moves] = [{}, *({n: x} for n in sweep.ends for x in sweep.points(n))]
    totals = evaluate(points)
    if pair is None and pricing and len(totals.columns):
        gains = pd.DataFrame(pricing.net_benefit(totals))
        order = np.argsort(-gains.iloc[0].to_numpy(), kind="stable")
        lead = (gains[order[0]] - gains[order[1]])[1:].groupby([next(iter(p)) for p in points[1:]])
        pair = list((lead.max() - lead.min()).nlargest(2).index)
    if pair and len(pair) == 2 and all(name in sweep.ends for name in pair):
        axes = [np.linspace(*sweep.ends[name], GRID) for name in pair]
        grid = [dict(zip(pair, point, strict=True)) for point in product(*axes)]
        points, totals = [*points, *grid], pd.concat([totals, evaluate(grid)], ignore_index=True)
    moved = pd.DataFrame(points, columns=list(dict.fromkeys([*(pair or ()), *sweep.ends])))
    moved = moved.loc[:, list(moved.columns.isin(list(sweep.ends)))].astype(float)
    moved.iloc[0] = [sweep.base[name] for name in moved]
    return pd.concat([moved.add_prefix("at."), totals], axis=1)


def by_model(sweep: Sweep, timing: Timing, seed: int) -> Evaluate:
    """Every point has the same people. One that the model refuses is left blank."""
    return partial(_run, sweep, timing, base_seeds(seed, 1))


def _run(sweep: Sweep, timing: Timing, seed: Array, points: Sequence[Moves]) -> pd.DataFrame:
    try:
        for values, arm in product(map(sweep.values, points), sweep.strategies.arms.values()):
            arm.model.check({**values, **arm.pinned})
        totals = sweep.strategies.totals(sweep.columns(points), seed.repeat(len(points)), timing)
    except InputError as error:
        if len(points) == 1:
            LOG.warning(f"the one-way or two-way analysis has a gap: {error}")
            return pd.DataFrame(index=[0])
        halves = points[: len(points) // 2], points[len(points) // 2 :]
        return pd.concat([_run(sweep, timing, seed, half) for half in halves], ignore_index=True)
    return totals.filter(regex=rf"^({COST}|{QALYS})\.")


def by_emulator(sweep: Sweep, runs: pd.DataFrame, ranges: Ranges) -> Evaluate:
    """From the probabilistic runs. Differences between strategies are what it is fitted to."""
    first, totals = next(iter(sweep.strategies.arms)), runs.filter(regex=rf"^({COST}|{QALYS})\.")
    parts = (name.split(".", 2) for name in totals)
    firsts = [f"{kind}.{first}.{item}" for kind, _, item in parts]
    others = np.not_equal(firsts, totals.columns)
    outputs = totals - others * totals[firsts].to_numpy()
    response = None
    if not part(runs, "value").empty:
        draws = pd.concat([runs.filter(regex=r"^value\."), outputs.add_prefix("mean.")], axis=1)
        response = Response.of([draws], list(outputs), ranges)

    def evaluate(points: Sequence[Moves]) -> pd.DataFrame:
        if not response:
            return totals.mean().to_frame().T.iloc[[0] * len(points)].reset_index(drop=True)
        found = pd.DataFrame(response(sweep.columns(points)))
        return (found + others * found[firsts].to_numpy()).assign(emulator_error=error)

    compared = outputs.columns[others]
    error = response.errors().set_index("outcome")["error"][compared].max() if response else 0
    return evaluate
