"""Covariates, as the columns that a regression multiplies by its slopes."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from crcflow.messages.errors import InputError, require_known
from crcflow.numerics.arrays import Array


def level_key(level: str) -> str:
    """The same in any letter case, and for both ways in which an accent can be saved."""
    return unicodedata.normalize("NFC", level).casefold()


@dataclass(frozen=True)
class Covariate:
    name: str
    values: Array
    """A number a person. For a categorical covariate, the position of the person's level."""
    levels: tuple[str, ...] = ()
    """The reference level comes first. A numeric covariate has none."""

    @property
    def terms(self) -> list[str]:
        return [f"{self.name}={level}" for level in self.levels[1:]] if self.levels else [self.name]

    @property
    def counts(self) -> dict[str, int]:
        """By level."""
        counts = np.bincount(self.values.astype(int), minlength=len(self.levels))
        return dict(zip(self.levels, counts.tolist(), strict=True))

    @property
    def columns(self) -> Array:
        if not self.levels:
            return self.values[:, None]
        return (self.values[:, None] == np.arange(1, len(self.levels))).astype(float)

    def only(self, chosen: Array) -> "Covariate":
        return replace(self, values=self.values[chosen])

    def set_to(self, value: object) -> "Covariate":
        """As if everyone had this value."""
        if self.levels:
            levels = [level_key(level) for level in self.levels]
            level = level_key(str(value))
            level = level if level in levels else level.removesuffix(".0")
            require_known(f"level of {self.name}", level, levels)
            value = levels.index(level)
        elif not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"{self.name} must be a number, not {value!r}.")
        return replace(self, values=np.full(len(self.values), value))


def design_matrix(covariates: Sequence[Covariate], people: int) -> Array:
    return np.hstack([np.empty((people, 0)), *(covariate.columns for covariate in covariates)])
