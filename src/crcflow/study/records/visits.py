"""What every table of visits is checked for: missed visits, and two at one time."""

from typing import NamedTuple, Self

import numpy as np

from crcflow.numerics.arrays import Array, dense_ranks
from crcflow.study.records.audit import MISSED, Audit


class Schedule(NamedTuple):
    """Everyone's visits."""

    row: Array
    person: Array
    time: Array
    seen: Array
    """A code for what was found."""

    def only(self, chosen: Array) -> Self:
        if chosen.dtype == bool and chosen.all():
            return self
        return type(self)(*(column[chosen] for column in self))

    def in_order(self) -> Self:
        return self.only(time_order(self.person, self.time))

    @property
    def follows(self) -> Array:
        """Whether the visit before it is of the same person."""
        return self.person == np.append(-1, self.person[:-1])

    @property
    def first_at_its_time(self) -> Array:
        """By visit, once they are in order: the place of that person's first at that time."""
        new = ~self.follows | (self.time != np.append(np.nan, self.time[:-1]))
        return np.maximum.accumulate(np.where(new, np.arange(len(new)), 0))


@np.errstate(invalid="ignore")  # a time that was refused may be infinite
def time_order(person: Array, time: Array) -> Array:
    """By person, then time, then place."""
    order = _stable_order(person)
    if (np.diff(time[order]) >= 0)[np.diff(person[order]) == 0].all():  # as most files are
        return order
    order = _stable_order(dense_ranks(time))
    return order[_stable_order(person[order])]


def _stable_order(ranks: Array) -> Array:
    """Sorting each rank with its place is several times as quick as a stable argsort."""
    return np.sort(ranks << 32 | np.arange(len(ranks))) & 0xFFFFFFFF


def flag_missed(audit: Audit, missed: Array, rows: Array) -> Array:
    """Returns, by person, whether they missed any."""
    audit.flag(missed, MISSED, "the state is missing.", "visit", rows)
    return np.bincount(audit.person[rows[missed]], minlength=len(audit.lost)) > 0


def flag_unfollowed(audit: Audit, people: Array, missed: Array, detail: str) -> None:
    """For those with no follow-up. That stops the fit, unless it is because they missed visits."""
    people, rows = people & ~audit.lost, audit.first_row
    audit.flag(people & missed, MISSED, "missed every later visit.", rows=rows)
    audit.flag(people & ~missed, "no follow-up", detail, rows=rows)
