"""The steps by which the Kolmogorov equations carry each person from visit to visit.

A step multiplies the state probabilities by the exponential of a matrix of integrated hazards.
With constant hazards, one step a visit is exact. Otherwise each span takes the two steps of the
fourth-order commutator-free Magnus method, with its moments taken from the cumulative hazards.
So the chance of staying in a state is exact, even where a Weibull hazard is infinite at 0.
`fitting.py` checks the error of the rest, and asks for more spans where they are needed.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from crcflow.estimation.multistate.structure import UNSEEN, Form, Panel
from crcflow.numerics.arrays import Array

LANES = 64  # people who take their steps together, so that the loop over them is vector code
_POWERS_OF_TIME, _ROOT = {"weibull", "piecewise"}, 3  # their spans are even in this root of time
_FIRST_SPANS = 4  # at first, over the whole of follow-up
_SHORTEST = 0.25  # of a span: no interval counts for less, so that refinement reaches them all
_EVEN_SPANS = 4  # any more crowd towards the ends of their interval
_WHOLE = np.array([[-1.0, 0.0, 1.0]])  # weights on a span's start, middle and end
_MAGNUS = np.array([[-7, 8, -1], [1, -8, 7]]) / 6


class Steps(NamedTuple):
    """People are in blocks of LANES, those with most steps first. Short lanes are padded."""

    block: Array
    """Each block's first step, and then the number of steps."""
    row: Array
    """By step and lane: the row of the table of hazards. Row 0 holds zeros."""
    reading: Array
    """By step and lane: what is seen at the step's end."""
    start: Array
    """By place: the first state."""
    death: Array
    """By place: the row of hazards at the moment of death, or 0."""
    end: Array
    """By place: the last state, which for a death says the cause."""


class Layout(NamedTuple):
    steps: Steps
    place: Array
    """Of each person."""
    times: Array
    mixing: sparse.csr_array
    """Gives the table's rows from the cumulative hazards at `times`, over the hazards there."""
    pairs: int
    """How many spans have two steps. Their rows follow row 0, two by two."""
    interval: Array
    """By row of the table: an interval that uses it. With changing covariates, the only one."""

    def table(self, columns: list[Array]) -> Array:
        """For one hazard: a column for its baseline, and one for each derivative.

        A hazard that is steep within a span would make one step's share negative, and chances could
        then exceed 1. That step's share goes to the other, which keeps their sum.
        """
        table = self.mixing @ np.column_stack(columns)
        (negative,) = np.nonzero(table[1 : 1 + 2 * self.pairs, 0] < 0)
        if len(negative):
            table[1 + (negative ^ 1)] += table[1 + negative]
            table[1 + negative] = 0
        return table


def are_constant(forms: set[Form]) -> bool:
    """If so, one span for each interval is exact."""
    return forms == {"exponential"}


def span_counts(panel: Panel, forms: set[Form], fineness: Array | float) -> Array:
    """For each interval between visits. `fineness` is a factor for each person, or for all."""
    starts, ends = panel.time[panel.later - 1], panel.time[panel.later]
    shares = np.zeros_like(ends)
    if "gompertz" in forms:
        shares = (ends - starts) / np.ptp(panel.time)
    if _POWERS_OF_TIME & forms:
        shares = np.maximum(shares, 1 - (starts / ends) ** (1 / _ROOT))
    factors = np.broadcast_to(fineness, len(panel)).repeat(np.diff(panel.first) - 1)
    return np.ceil(factors * np.maximum(_FIRST_SPANS * shares, _SHORTEST) - 1e-9).astype(int)


def lay_out(panel: Panel, deaths: tuple[int, ...], forms: set[Form], counts: Array) -> Layout:
    visits, constant = panel.later, are_constant(forms)
    root = _ROOT if _POWERS_OF_TIME & forms else 1
    spans, of_visit = _spans(panel.time[visits - 1], panel.time[visits], counts, root)
    distinct, user, span = _shared(spans[:, 0] + 1j * spans[:, 1], panel)
    points = np.column_stack([distinct.real, (distinct.real + distinct.imag) / 2, distinct.imag])
    times, columns = np.unique(points, return_inverse=True)
    weights = _WHOLE if constant else _MAGNUS
    row = 1 + (len(weights) * span[:, None] + np.arange(len(weights))).ravel()
    visit = visits[of_visit].repeat(len(weights))
    seen = np.append(visit[1:] != visit[:-1], True) & ~np.isin(panel.state[visit], deaths)

    last = panel.first[1:] - 1
    died = np.flatnonzero(np.isin(panel.state[last], deaths))
    moments, dier, moment = _shared(np.searchsorted(times, panel.time[last[died]]), panel)
    death_rows = np.zeros(len(panel), int)
    death_rows[died] = 1 + len(weights) * len(distinct) + moment

    person = np.searchsorted(panel.first, visit, "right") - 1
    by_step = row, np.where(seen, panel.reading[visit], UNSEEN)
    by_person = panel.state[panel.first[:-1]], death_rows, panel.state[last]
    steps, place = _in_blocks(person, by_step, by_person)
    mixing = _mixing(columns, weights, moments, len(times))
    fatal = np.searchsorted(visits, last[died[dier]])
    interval = np.concatenate([[0], of_visit[user].repeat(len(weights)), fatal])
    return Layout(steps, place, times, mixing, 0 if constant else len(distinct), interval)


def _shared(keys: Array, panel: Panel) -> tuple[Array, Array, Array]:
    """The keys that need a row of hazards, a user of each row, and each key's row.

    People share rows, unless covariates that change make the hazards their own.
    """
    if panel.changing:
        return keys, np.arange(len(keys)), np.arange(len(keys))
    return np.unique(keys, return_index=True, return_inverse=True)


def _spans(starts: Array, ends: Array, counts: Array, root: int) -> tuple[Array, Array]:
    """With the interval that each is from.

    A short-lived state is entered or left close to a visit, so many spans crowd towards both ends.
    """
    owner = np.arange(len(ends)).repeat(counts)
    count = counts[owner]
    number = np.arange(len(owner)) - counts.cumsum()[owner] + count + 1
    even = number / count
    crowded = even**3 * (10 - 15 * even + 6 * even**2)
    share = crowded + (even - crowded) * np.minimum(_EVEN_SPANS / count, 1) ** 2
    low, high = (starts ** (1 / root))[owner], (ends ** (1 / root))[owner]
    end = np.where(number == count, ends[owner], (low + share * (high - low)) ** root)
    start = np.where(number == 1, starts[owner], np.roll(end, 1))
    return np.column_stack([start, end]), owner


def _mixing(columns: Array, weights: Array, moments: Array, times: int) -> sparse.csr_array:
    flows = len(columns) * len(weights)
    values = np.append(np.tile(weights.ravel(), len(columns)), np.ones(len(moments)))
    rows = 1 + np.append(np.arange(flows).repeat(3), flows + np.arange(len(moments)))
    places = np.append(columns.repeat(len(weights), axis=0), times + moments)
    return sparse.csr_array((values, (rows, places)), (1 + flows + len(moments), 2 * times))


def _in_blocks(
    person: Array, by_step: tuple[Array, Array], by_person: tuple[Array, Array, Array]
) -> tuple[Steps, Array]:
    counts = np.bincount(person)
    order = np.argsort(-counts, kind="stable")
    place = np.argsort(order)
    block = np.append(0, counts[order][::LANES].cumsum())
    number = np.arange(len(person)) - (counts.cumsum() - counts)[person]
    tables = np.zeros((2, block[-1], LANES), np.int32)
    tables[:, block[place[person] // LANES] + number, place[person] % LANES] = by_step
    ends = np.zeros((3, (len(block) - 1) * LANES), np.int32)
    ends[:, place] = by_person
    return Steps(block, tables[0], tables[1], *ends), place
