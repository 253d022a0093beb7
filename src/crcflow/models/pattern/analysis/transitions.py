"""The paper's procedure: who each transition is fitted to, its distribution and its covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Self

import numpy as np
import pandas as pd

from crcflow.estimation.covariates import design_matrix
from crcflow.estimation.families import Wait
from crcflow.estimation.fit import Fit
from crcflow.estimation.profile import examine
from crcflow.estimation.selection import forward
from crcflow.estimation.survival import Sample, fit_survival, regression_of, wait_of
from crcflow.models.pattern.declaration import BANDS, DISTRIBUTIONS, EARLY_MONTHS
from crcflow.models.pattern.study.registry import Registry
from crcflow.numerics.arrays import Array
from crcflow.study.options import MONTHS

NINETY_DAYS = 90 * MONTHS["days"]
_SAME_DAY = MONTHS["days"] / 2  # survival of a patient whose recurrence is found at death


@dataclass(frozen=True)
class Transition:
    fit: Fit
    values: Array
    """Of its coefficients: the fit's own, unless one has been updated."""

    @property
    def covariates(self) -> tuple[str, ...]:
        return tuple(covariate.name for covariate in regression_of(self.fit).covariates)

    @property
    def distribution(self) -> str:
        return regression_of(self.fit).distribution

    def wait(self, sample: Sample) -> Wait:
        covariates = [sample.covariates[name] for name in self.covariates]
        return wait_of(self.fit, self.values, design_matrix(covariates, len(sample.time)))

    def positions(self, covariate: str) -> list[int]:
        regression = regression_of(self.fit)
        owners = [covariate.name for covariate in regression.covariates for _ in covariate.terms]
        return [regression.shapes + 1 + n for n, name in enumerate(owners) if name == covariate]

    def updated(self, covariate: str, other: Fit) -> Self:
        values = self.values.copy()
        values[self.positions(covariate)] = other.values[self.positions(covariate)]
        return replace(self, values=values)


def died_early(registry: Registry) -> Array:
    return (registry.values["death"] == 1) & (registry.values["death_time"] <= NINETY_DAYS + 1e-9)


def early_counts(registry: Registry) -> tuple[Array, Array]:
    """Deaths and patients by age band, among the treated too. An empty band gets the whole's."""
    died = died_early(registry)
    known = died | (registry.values["death_time"] > NINETY_DAYS)
    deaths, people = (
        np.bincount(registry.band[chosen], minlength=len(BANDS)) for chosen in (died, known)
    )
    return np.where(people > 0, deaths, deaths.sum()), np.where(people > 0, people, people.sum())


def samples(registry: Registry) -> dict[str, Sample]:
    """Subpopulation 1 is the untreated, and subpopulation 2 all who had a recurrence."""
    values, early = registry.values, died_early(registry)
    recurred, died = (values["recurrence"] == 1) & ~early, values["death"] == 1
    free = np.where(recurred, values["recurrence_time"], values["death_time"])
    after = np.maximum(values["death_time"] - values["recurrence_time"], _SAME_DAY)
    whole = partial(Sample, covariates=registry.covariates)
    return {
        "recurrence": whole(values["recurrence_time"], recurred).only(registry.untreated),
        "other_cause": whole(free, died & ~recurred, entry=EARLY_MONTHS).only(
            registry.untreated & (free > EARLY_MONTHS)
        ),
        "after_recurrence": whole(after, died).only(recurred),
    }


def choose(
    name: str, sample: Sample, candidates: Sequence[str], significance: float
) -> tuple[Transition, pd.DataFrame]:
    """With a table of each step. If the final check prefers another distribution, that is used."""

    @cache
    def fit(distribution: str, covariates: tuple[str, ...]) -> Fit:
        return fit_survival(sample, distribution, covariates, name)

    def best(step: str, covariates: tuple[str, ...]) -> str:
        fits = {family: fit(family, covariates) for family in DISTRIBUTIONS}
        chosen = min(fits, key=lambda family: (not fits[family].converged, fits[family].aic))
        rows.extend(
            (step, family, f.aic, np.nan, f.converged, family == chosen)
            for family, f in fits.items()
        )
        return chosen

    rows: list[tuple[object, ...]] = []
    first = best("distribution", ())
    kept, p_values = forward(tuple(candidates), partial(fit, first), significance)
    rows += [
        ("covariate", covariate, np.nan, p, not np.isnan(p), covariate in kept)
        for covariate, p in p_values.items()
    ]
    final = examine(fit(best("final check", kept), kept))
    columns = ["step", "candidate", "aic", "p_value", "converged", "chosen"]
    return Transition(final, final.values), pd.DataFrame(rows, columns=columns)
