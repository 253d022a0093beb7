"""The inputs that are not calibrated and are in doubt: alone, correlated, or as shares of 1."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from crcflow.messages.errors import InputError, located, require_known
from crcflow.numerics.arrays import Array, Columns
from crcflow.numerics.distributions import Distribution, Truncated
from crcflow.numerics.seeds import derive
from crcflow.study.definition import Correlation, Shares

_ROUNDING = 1e-6  # in shares that sum to 1
_BLOCK = 200
CORRELATED = "The correlated inputs"


@dataclass(frozen=True)
class Uncertainty:
    """A draw's values follow from the seed and its own number, and not from its shard."""

    marginals: Mapping[str, Truncated] = field(default_factory=dict)
    correlations: Sequence[tuple[str, str, float]] = ()
    """Of normal scores: a Gaussian copula."""
    shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By label: the counts of a Dirichlet distribution."""

    @property
    def groups(self) -> dict[str, list[str]]:
        """By label: the inputs that are drawn together."""
        correlated = sorted({name for *pair, _ in self.correlations for name in map(str, pair)})
        shares = {label: list(counts) for label, counts in self.shares.items()}
        return ({CORRELATED: correlated} if correlated else {}) | shares

    def without(self, names: Collection[str]) -> Self:
        """One of a group stays, so that the draws of the rest are the same in every arm."""
        joint = {name for group in self.groups.values() for name in group}
        kept = {n: shape for n, shape in self.marginals.items() if n in joint or n not in names}
        return replace(self, marginals=kept)

    def draw(self, shard: range, seed: int, latin: bool = False) -> Columns:
        from scipy import special

        sample = stratified if latin else uniform
        levels = {name: sample(derive(seed, "input", name), shard) for name in self.marginals}
        if names := self.groups.get(CORRELATED):
            scores = special.ndtri([levels[name] for name in names])
            mixed = (self.root()[:, :, None] * scores).sum(axis=1)
            levels |= zip(names, special.ndtr(mixed), strict=True)
        values = {name: shape.quantile(levels[name]) for name, shape in self.marginals.items()}
        for counts in self.shares.values():
            parts = {n: special.gammaincinv(count, levels[n]) for n, count in counts.items()}
            values |= {name: part / sum(parts.values()) for name, part in parts.items()}
        return values

    def root(self) -> Array:
        """Times its transpose, the correlation matrix."""
        names = self.groups[CORRELATED]
        matrix = np.eye(len(names))
        for first, second, value in self.correlations:
            row, column = names.index(first), names.index(second)
            matrix[row, column] = matrix[column, row] = value
        return np.linalg.cholesky(matrix)

    def balanced(self, values: Mapping[str, float]) -> dict[str, float]:
        """With the other shares of each group scaled, so that it still sums to 1."""
        result = dict(values)
        for counts in self.shares.values():
            if moved := {name: values[name] for name in counts if name in values}:
                rest = {name: count for name, count in counts.items() if name not in moved}
                left = max(1 - sum(moved.values()), 0) * bool(rest)
                parts = moved | {n: left * count / sum(rest.values()) for n, count in rest.items()}
                result |= {name: part / sum(parts.values()) for name, part in parts.items()}
        return result


def uniform(seed: int, shard: range) -> Array:
    return np.random.Generator(np.random.PCG64(seed).advance(shard.start)).random(len(shard))


def stratified(seed: int, shard: range) -> Array:
    """One column of a Latin hypercube in each block of draws, so that more draws keep the first."""
    first, last = shard.start // _BLOCK, -(-shard.stop // _BLOCK)
    keys = uniform(derive(seed, "strata"), range(first * _BLOCK, last * _BLOCK))
    strata = keys.reshape(-1, _BLOCK).argsort(axis=1).ravel()[shard.start % _BLOCK :][: len(shard)]
    return (strata + uniform(seed, shard)) / _BLOCK


def joint_uncertainty(
    ranged: Mapping[str, Truncated],
    fixed: Mapping[str, float],
    correlations: Sequence[Correlation],
    shares: Mapping[str, Shares],
) -> Uncertainty:
    """`ranged` and `fixed` are the inputs that are not calibrated, with and without a range."""
    marginals, counts = dict(ranged), {}
    for label, group in shares.items():
        with located(f"shares.{label}"):
            free = {name: value for name, value in fixed.items() if name not in marginals}
            counts[label] = _counts(group, free)
        for name, count in counts[label].items():
            mean = count / group.size
            se = (mean * (1 - mean) / (group.size + 1)) ** 0.5
            marginals[name] = Distribution(distribution="beta", mean=mean, se=se).cut(0, 1)
    pairs: dict[frozenset[str], tuple[str, str, float]] = {}
    with located("correlations"):
        for correlation in correlations:
            for name in correlation.between:
                require_known("uncalibrated input with a range", name, ranged)
            if len(pair := frozenset(correlation.between)) < 2 or pair in pairs:
                raise InputError(f"{min(pair)} is paired twice, or with itself. Keep one pair.")
            pairs[pair] = (*correlation.between, correlation.value)
        uncertainty = Uncertainty(marginals, list(pairs.values()), counts)
        try:
            if pairs:
                uncertainty.root()
        except np.linalg.LinAlgError:
            raise InputError(
                "no inputs can have all of these at once. A pair that is not listed has 0."
            ) from None
    return uncertainty


def _counts(group: Shares, fixed: Mapping[str, float]) -> dict[str, float]:
    """A share of 0 stays 0."""
    if others := [name for name in group.parameters if name not in fixed]:
        raise InputError(
            f"{others[0]} cannot be a share. Name inputs that have no range, se, prior or other "
            "group: the size gives their doubt."
        )
    values = {name: fixed[name] for name in group.parameters}
    require_whole(values)
    if len(counts := {name: group.size * value for name, value in values.items() if value}) < 2:
        raise InputError("give two of them a value above 0.")
    return counts


def require_whole(shares: Mapping[str, float]) -> None:
    if abs(sum(shares.values()) - 1) > _ROUNDING or min(shares.values()) < 0:
        raise InputError(
            f"{', '.join(shares)} sum to {sum(shares.values()):.7g}. Give shares that sum to 1."
        )
