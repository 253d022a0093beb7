"""Each strategy's events and time in state over draws of the parameters, and their worth."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crcflow.analysis.runs import drawn_inputs
from crcflow.contract.arm import Arm
from crcflow.contract.model import LIFE_YEARS
from crcflow.numerics.arrays import Array, Columns
from crcflow.numerics.distributions import Truncated
from crcflow.numerics.seeds import derive
from crcflow.study.decision import Price

_HUGE = 1e300


class Draws(NamedTuple):
    """Each table has a row a draw. All but the first have a column a strategy."""

    parameters: pd.DataFrame
    cost: pd.DataFrame
    qalys: pd.DataFrame
    life_years: pd.DataFrame
    """Discounted, as the two above."""
    undiscounted: pd.DataFrame
    """Life-years."""
    resource: pd.DataFrame


def ledgers(arms: Sequence[Arm], values: Columns, people: int, seeds: Array) -> Sequence[Columns]:
    """By arm and item: an array by set and year. The arms share their sets and their people."""
    engine = arms[0].model.ledger
    assert engine
    return engine([(arm.batch(values, len(seeds)), arm.design) for arm in arms], people, seeds)


def discounted(by_year: Array, rate: float, start: int = 0) -> Array:
    """Whatever happens in a year is taken to come in its middle."""
    years = np.maximum(np.arange(by_year.shape[-1]) + 0.5 - start, 0)
    return (by_year * (1 + rate) ** -years).sum(axis=-1)


def run_strategies(
    arms: Mapping[str, Arm],
    values: Columns,
    people: int,
    seeds: Array,
    discounts: Mapping[str, Any],
) -> pd.DataFrame:
    """Each item's total, plain and discounted. Prices come later, so to change one is cheap."""
    rates = {
        "count": 0.0,
        "cost": discounts["discount_costs"],
        "qalys": discounts["discount_effects"],
    }
    columns = {f"value.{name}": own for name, own in values.items()}
    for name, ledger in zip(arms, ledgers(list(arms.values()), values, people, seeds), strict=True):
        columns |= {
            f"{measure}.{name}.{item}": discounted(own, rate, discounts["discount_from"])
            for item, own in ledger.items()
            for measure, rate in rates.items()
        }
    return pd.DataFrame(columns)


def priced(
    runs: pd.DataFrame,
    strategies: Sequence[str],
    prices: Sequence[Price],
    resource: Sequence[str],
    seed: int,
) -> Draws:
    uncertain = {
        own.name: Truncated(
            **shape.model_dump(), floor=-_HUGE if shape.low < 0 else 0, ceiling=_HUGE
        )
        for own in prices
        if (shape := own.uncertainty)
    }
    drawn = drawn_inputs(uncertain, range(len(runs)), derive(seed, "prices"))

    def worth(measure: str, strategy: str) -> pd.Series:
        fitting = [p for p in prices if p.measure == measure and p.strategy in (None, strategy)]
        chosen = {own.item: own for own in sorted(fitting, key=lambda own: bool(own.strategy))}
        terms = (
            runs[f"{measure}.{strategy}.{i}"] * drawn.get(p.name, p.value)
            for i, p in chosen.items()
        )
        return sum(terms, pd.Series(0.0, runs.index))

    def total(measure: str, items: Sequence[str]) -> pd.DataFrame:
        return pd.DataFrame(
            {s: sum(runs[f"{measure}.{s}.{item}"] for item in items) for s in strategies}
        )

    parameters = runs.filter(regex=r"^value\.").rename(
        columns=lambda name: name.removeprefix("value.")
    )
    return Draws(
        parameters.assign(**drawn),
        pd.DataFrame({name: worth("cost", name) for name in strategies}),
        pd.DataFrame({name: worth("qalys", name) for name in strategies}),
        total("qalys", [LIFE_YEARS]),
        total("count", [LIFE_YEARS]),
        total("count", resource),
    )
