"""Each strategy's events and time in state, and their totals over the horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crcflow.analysis.runs import decision_seeds
from crcflow.contract.arm import Arm
from crcflow.contract.model import COST, LIFE_YEARS, QALYS
from crcflow.numerics.arrays import Array, Columns
from crcflow.numerics.seeds import derive
from crcflow.study.decision import UtilityByAge
from crcflow.study.prices import is_time

COUNT, AGED, LIVED = "count", "aged", "lived"
REPEAT = "repeat."  # before the columns of a draw's second run
_MOST_REPEATED = 250


@dataclass(frozen=True)
class Timing:
    """When amounts count, and for how much. Whatever happens in a year comes in its middle."""

    discount_costs: float = 0.0
    discount_effects: float = 0.0
    start: int = 0
    horizon: float | None = None
    ageing: UtilityByAge | None = None

    def totals(self, item: str, by_year: Array) -> dict[str, Array]:
        """As counted; discounted as a cost; and weighed by age, with and without discounting.

        Life-years are also discounted without the weights for age.
        """
        middles = np.arange(by_year.shape[-1]) + 0.5 - self.start
        within = by_year * np.clip((self.horizon or np.inf) - middles + 0.5, 0, 1)
        aged = within * self._utility_ratios(middles) if is_time(item) else within
        totals = {
            COUNT: within.sum(axis=-1),
            COST: discounted(within, self.discount_costs, self.start),
            QALYS: discounted(aged, self.discount_effects, self.start),
            AGED: aged.sum(axis=-1),
        }
        if item == LIFE_YEARS:
            totals[LIVED] = discounted(within, self.discount_effects, self.start)
        return totals

    def _utility_ratios(self, years: Array) -> Array:
        if not (ageing := self.ageing):
            return np.ones(len(years))
        ages, norms = zip(*sorted(ageing.norms.items()), strict=True)
        reference = ageing.age if ageing.measured_at is None else ageing.measured_at
        return np.interp(ageing.age + years, ages, norms) / np.interp(reference, ages, norms)


@dataclass(frozen=True)
class Strategies:
    """Arms that are run on the same sets, and in the same people."""

    arms: Mapping[str, Arm]
    people: int
    outcomes: Sequence[str] = ()
    """In place of items, in a decision with no prices."""

    @property
    def may_be_noisy(self) -> bool:
        has_ledger = next(iter(self.arms.values())).model.ledger and not self.outcomes
        return bool(has_ledger) or not all(arm.exact for arm in self.arms.values())

    def by_year(self, values: Columns, seeds: Array) -> dict[str, Columns]:
        found = ledgers([*self.arms.values()], values, self.people, seeds, self.outcomes)
        return dict(zip(self.arms, found, strict=True))

    def totals(self, values: Columns, seeds: Array, timing: Timing) -> pd.DataFrame:
        return totals_of(self.by_year(values, seeds), timing)


def ledgers(
    arms: Sequence[Arm], values: Columns, people: int, seeds: Array, outcomes: Sequence[str] = ()
) -> Sequence[Columns]:
    """By arm and item: an array by set and year. The arms share their sets and their people.

    Any `outcomes` stand in place of the items, each as a single year.
    """
    model, batches = arms[0].model, [(arm.batch(values, len(seeds)), arm.design) for arm in arms]
    if model.ledger and not outcomes:
        return model.ledger(batches, people, seeds)
    found: list[Columns] = []
    for arm, (sets, design) in zip(arms, batches, strict=True):
        if model.expected and arm.exact:
            given = model.expected(sets, design)
        else:
            assert model.individual
            given = model.individual(sets, design, people, seeds)[0]
        given = model.by_outcome(given) if outcomes else given
        found.append({n: np.reshape(given[n], (len(sets), -1)) for n in outcomes or model.items})
    return found


def discounted(by_year: Array, rate: float, start: int = 0) -> Array:
    years = np.maximum(np.arange(by_year.shape[-1]) + 0.5 - start, 0)
    return (by_year * (1 + rate) ** -years).sum(axis=-1)


def totals_of(by_strategy: Mapping[str, Columns], timing: Timing) -> pd.DataFrame:
    """A row a set, and a column KIND.STRATEGY.ITEM for each total."""
    return pd.DataFrame(
        {
            f"{kind}.{name}.{item}": total
            for name, ledger in by_strategy.items()
            for item, by_year in ledger.items()
            for kind, total in timing.totals(item, by_year).items()
        }
    )


def repeated_draws(draws: int) -> range:
    """Those that a simulation runs twice, to measure its noise."""
    return range(0, draws, max(2, -(-draws // _MOST_REPEATED)))


def run_ledgers(
    strategies: Strategies,
    values: Columns,
    shard: range,
    seed: int,
    timing: Timing,
    repeated: range = range(0),
) -> pd.DataFrame:
    """Each draw's values and totals. Prices come later, so to change one is cheap."""
    totals = strategies.totals(values, decision_seeds(seed, shard), timing).set_axis(shard)
    drawn = pd.DataFrame({f"value.{name}": column for name, column in values.items()}, shard)
    seeds = decision_seeds(derive(seed, "repeat"), shard)

    def again(rows: list[int]) -> pd.DataFrame:
        some = {name: column[rows] for name, column in values.items()}
        return strategies.totals(some, seeds[rows], timing).set_axis(totals.index[rows])

    rows = [row for row, number in enumerate(shard) if number in repeated]
    if not (rows and strategies.may_be_noisy):
        return pd.concat([drawn, totals], axis=1)
    repeats = again(rows[:1])
    exact = all(arm.exact for arm in strategies.arms.values())  # but a ledger may be simulated
    if exact and np.allclose(repeats, totals.iloc[rows[:1]], rtol=1e-12, atol=0):
        repeats = totals.iloc[rows]
    elif rows[1:]:
        repeats = pd.concat([repeats, again(rows[1:])])
    priced = repeats.filter(regex=rf"^({COST}|{QALYS})\.").add_prefix(REPEAT)
    return pd.concat([drawn, totals, priced], axis=1)
