"""A study's strategies, their prices, its search for better ones, and its Sobol analysis."""

import math
from collections.abc import Collection, Iterator
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from crcflow.contract.model import COST, LIFE_YEARS, QALYS, Model
from crcflow.files.tables import read_rows
from crcflow.messages.errors import InputError, located, require_known
from crcflow.messages.progress import UNDERSTOOD
from crcflow.messages.wording import listed
from crcflow.numerics.distributions import Truncated
from crcflow.schema import Name, Schema
from crcflow.study.ranges import RangedValue

MOST_CANDIDATES = 100_000
DISCOUNTS = ("discount_costs", "discount_effects", "discount_from")
Rate = Annotated[float, Field(ge=0, le=0.25)]
Axes = dict[str, Annotated[list[Any], Field(min_length=1)]]


class Strategy(Schema):
    arm: Name | None = None
    """The arm that it starts from, if any."""
    label: str = ""
    design: dict[str, Any] = {}


class Resource(Schema):
    label: str
    items: list[str] = Field(min_length=1)
    """Their counts are added up. In a decision with no prices, they are outcomes."""


class Search(Schema):
    guideline: Name
    """The strategy that is varied, and that the winners are compared with."""
    options: Axes = Field(min_length=1)
    """By a key of the design, such as screening.start: the values to try."""
    groups: Axes = {}
    """Likewise, but each combination gets its own search."""
    resource: Resource | None = None
    """In place of the decision's."""
    budgets: list[Annotated[float, Field(ge=0)]] = []
    """Of the resource, for each person. With none, the winners are the efficient candidates."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = math.prod(map(len, (*self.options.values(), *self.groups.values())))
        if count > MOST_CANDIDATES:
            raise InputError(
                f"these make {count:,} candidates, and the limit is {MOST_CANDIDATES:,}."
            )
        return self


class Decision(Schema):
    strategies: dict[Name, Strategy] = Field(min_length=2, max_length=12)
    """The first is the one that figures compare the others with."""
    design: dict[str, Any] = {}
    """Lies under every strategy's own."""
    prices: str | None = None
    """The table of unit costs and utilities. With none, the outcomes cost and qalys are used."""
    currency: str = ""
    """By default, the unit of the outcome cost."""
    threshold: float = Field(gt=0)
    """The willingness to pay for a QALY."""
    discount_costs: Rate = 0.03
    discount_effects: Rate = 0.03
    discount_from: int = Field(default=0, ge=0)
    """The year of follow-up at which discounting starts."""
    resource: Resource | None = None
    search: Search | None = None

    @property
    def searched_resource(self) -> Resource:
        of_search = self.search and self.search.resource
        return of_search or self.resource or Resource(label="Cost", items=[COST])


class Sobol(Schema):
    arm: Name
    outcomes: list[str] = Field(min_length=1)
    over: Literal["calibrated", "priors"] = "calibrated"
    """The calibrated sets as one factor, or each calibrated parameter over its prior."""


class Price(RangedValue):
    free_text = ("source",)

    item: str
    measure: Literal["cost", "qalys"]
    strategy: str | None = None
    basis: Literal["published", "derived", "illustrative"]
    source: str

    @property
    def name(self) -> str:
        return ".".join(filter(None, (self.measure, self.item, self.strategy)))

    @property
    def is_utility(self) -> bool:
        return self.measure == QALYS and "years" in self.item

    @property
    def doubt(self) -> Truncated | None:
        """It cannot go below 0 unless its range does. With an se, a utility stops at 1."""
        if not (shape := self.uncertainty):
            return None
        lowest = self.value if shape.se else shape.low
        return shape.cut(
            -math.inf if lowest < 0 else 0, 1 if self.is_utility and shape.se else math.inf
        )


def read_prices(path: Path, model: Model, strategies: Collection[str]) -> list[Price]:
    prices: dict[str, Price] = {}
    for place, written in read_rows(path, Price).items():
        row = written.model_copy(update={"item": model.spelt(written.item)})
        with located(place):
            require_known("item", row.item, model.items)
            require_known("strategy", row.strategy or next(iter(strategies)), strategies)
            ends = [row.value, *((row.low or 0, row.high or 0) if row.uncertainty else ())]
            if row.is_utility and max(map(abs, ends)) > 1:
                raise InputError(
                    "a year is worth at most 1 QALY. Write 80 percent as 0.8 or as 80%."
                )
            if prices.setdefault(row.name, row) is not row:
                raise InputError(f"the {row.measure} of {row.item} is given twice. Keep one row.")
        row.warn_of_slips(place)
    if LIFE_YEARS in model.items and f"{QALYS}.{LIFE_YEARS}" not in prices:
        raise InputError(f"{path}: add a row for the qalys of {LIFE_YEARS}. Other rows add to it.")
    if not any(row.measure == QALYS for row in prices.values()):
        raise InputError(f"{path}: add a row for the qalys of a year in each state.")
    if free := [item for item in model.items if all(row.item != item for row in prices.values())]:
        UNDERSTOOD.info(f"{path}: it puts no price on {listed(free)}.")
    return [prices[name] for name in sorted(prices)]


def combinations(axes: Axes) -> Iterator[dict[str, Any]]:
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))
