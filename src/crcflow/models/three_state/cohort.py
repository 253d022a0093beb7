"""What the likelihood needs of each person's visits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from crcflow.estimation.covariates import Covariate
from crcflow.numerics.arrays import Array

STATES = ("AF", "AA", "CRC")
AF, AA, CRC = range(3)


@dataclass(frozen=True)
class Cohort:
    last_clear: Array
    """The visit before the last, or 0 for the baseline: the paper's v(m-1)."""
    last_visit: Array
    """The paper's v(m)."""
    finding: Array
    covariates: Mapping[str, Covariate] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.finding)

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(STATES, np.bincount(self.finding, minlength=3).tolist(), strict=True))

    def only(self, chosen: Array) -> "Cohort":
        kept = {name: replace(c, values=c.values[chosen]) for name, c in self.covariates.items()}
        return Cohort(self.last_clear[chosen], self.last_visit[chosen], self.finding[chosen], kept)


def observe(onset: Array, wait: Array, visits: Array) -> Cohort:
    """What perfect tests find. `visits` has a row of rising times a person."""
    last = np.minimum((visits < onset[:, None]).sum(axis=1), visits.shape[1] - 1)
    people = np.arange(len(onset))
    last_visit = visits[people, last]
    finding = (onset <= last_visit).astype(np.int64) + (onset + wait <= last_visit)
    return Cohort(np.where(last > 0, visits[people, last - 1], 0.0), last_visit, finding)
