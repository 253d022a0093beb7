"""The designs that give the most life-years for their use of a resource.

Candidates are scored at the best fit, in the same people. The winners and the guideline are then
scored again on fresh people and draws of the parameters, so that none wins by its own luck.
A model that gives only costs and QALYs is scored by its QALYs.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crcflow.analysis.decisions.frontier import EFFICIENT, frontier
from crcflow.analysis.decisions.ledgers import ledgers
from crcflow.contract.arm import Arm
from crcflow.contract.model import LIFE_YEARS, QALYS
from crcflow.messages.errors import InputError
from crcflow.numerics.arrays import INTERVAL, Array, Columns
from crcflow.numerics.seeds import derive, numbered
from crcflow.schema import changed
from crcflow.study.decision import Search, combinations

GUIDELINE = "Guideline"
_TOGETHER = 64  # candidates in one simulation


class Sizes(NamedTuple):
    searched: int
    """People, for each candidate."""
    people: int
    """For each winner and fresh draw."""
    rescored: int


@dataclass(frozen=True)
class Scoring:
    values: Columns
    people: int
    seeds: Array
    outcomes: Sequence[str]
    """In place of items, in a decision with no prices."""

    @property
    def benefit(self) -> str:
        return QALYS if self.outcomes and LIFE_YEARS not in self.outcomes else LIFE_YEARS

    def __call__(self, arms: Sequence[Arm], items: Sequence[str]) -> Array:
        """The resource and the life-years, each by arm and set."""
        rest, scores = iter(arms), []
        while some := list(islice(rest, _TOGETHER)):
            for ledger in ledgers(some, self.values, self.people, self.seeds, self.outcomes):
                used = sum(ledger[item].sum(axis=1) for item in items)
                scores.append([used, ledger[self.benefit].sum(axis=1)])
        return np.transpose(scores, (1, 0, 2))


def search(
    guideline: Arm,
    plan: Search,
    best: Columns,
    draws: Columns,
    sizes: Sizes,
    seed: int,
    outcomes: Sequence[str] = (),
) -> dict[str, pd.DataFrame]:
    """Every candidate, and the winners. Gains are over the guideline, for each person."""
    assert plan.resource
    items, candidates, winners = plan.resource.items, [], []
    first = Scoring(best, sizes.searched, numbered(derive(seed, "search"), np.arange(1)), outcomes)
    again = Scoring(
        draws, sizes.people, numbered(derive(seed, "again"), np.arange(sizes.rescored)), outcomes
    )
    for group in combinations(plan.groups):
        arms = dict(_candidates(guideline, group, plan))
        used, lived = first(list(arms.values()), items)[..., 0]
        table = pd.DataFrame({"group": _words(group), "candidate": list(arms), "resource": used})
        table = table.assign(life_years_gained=lived - lived[0], status=frontier(used, lived)[0])
        candidates.append(table)
        chosen = _winners(table, plan.budgets)
        distinct = list(chosen["candidate"].unique())
        used, lived = again([arms[name] for name in distinct], items)[
            :, chosen["candidate"].map(distinct.index)
        ]
        gains = lived - lived[0]
        low, high = np.quantile(gains, INTERVAL, axis=1)
        winners.append(
            chosen.assign(
                fresh_resource=used.mean(axis=1), fresh_gain=gains.mean(axis=1), low=low, high=high
            )
        )
    best_ones = pd.concat(winners).drop(columns="status").assign(benefit=first.benefit)
    return {"candidates": pd.concat(candidates), "winners": best_ones}


def _candidates(
    guideline: Arm, group: Mapping[str, Any], plan: Search
) -> Iterator[tuple[str, Arm]]:
    """The guideline comes first. A combination that the model refuses is left out."""
    base = changed(guideline.design, group)
    yield GUIDELINE, replace(guideline, design=base)
    for choice in combinations(plan.options):
        with suppress(InputError):
            yield _words(choice), replace(guideline, design=changed(base, choice))


def _winners(table: pd.DataFrame, budgets: Sequence[float]) -> pd.DataFrame:
    """The guideline, then the best within each budget and its own use, or else the efficient."""
    if not budgets:
        efficient = table.iloc[1:].query(f"status == '{EFFICIENT}'").sort_values("resource")
        return pd.concat([table.iloc[:1], efficient]).assign(budget=np.nan)
    limits = [
        limit
        for limit in (*sorted(budgets), table["resource"].iloc[0])
        if limit >= table["resource"].min()
    ]
    rows = [table.loc[table["resource"] <= limit, "life_years_gained"].idxmax() for limit in limits]
    return table.loc[[0, *rows]].assign(budget=[np.nan, *limits])


def _words(choice: Mapping[str, Any]) -> str:
    return (
        "; ".join(f"{key.rpartition('.')[2]} {value}" for key, value in choice.items())
        or "Everyone"
    )
