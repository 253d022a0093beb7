"""The mean of some outputs given some inputs, from a sample (Strong, Oakley and Brennan 2014).

Each input gets a cubic spline or, with too few draws for that, a line. Products of inputs are then
added one by one, for as long as one explains more than chance would among so many.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from crcflow.numerics.arrays import Array

_KNOTS = (1 / 3, 2 / 3)  # quantiles
_DRAWS_PER_TERM = 10
_MOST_PRODUCTS, _MOST_SCREENED = 40, 4000
_FEW_INPUTS = 6  # up to which three may act together, though no two do
_TINY = 1e-10


class Fit(NamedTuple):
    """Each is by draw and output."""

    mean: Array
    explained: Array
    """About that mean."""
    chance: Array
    """Its covariance is the part of `explained` that a fit to noise would have."""
    residual: Array
    """Scaled up for the terms that were fitted."""

    def times(self, weights: Array) -> "Fit":
        """The fit to these combinations of the outputs."""
        return Fit(*(part @ weights for part in self))

    def expected(self) -> Array:
        """Spread as widely as the true conditional means are, and no more."""
        return self.mean + without(self.explained, self.chance)


def regress(outputs: Array, inputs: Array, watched: Array | None = None) -> Fit | None:
    """None with too few draws. Products are chosen for `watched`, by default the outputs."""
    mean, size = outputs.mean(axis=0), len(outputs)
    basis = _orthonormal(_additive(standard := _standardised(inputs)))
    if basis.shape[1] >= size - 1:
        return None
    if standard.shape[1] > 1:
        products = _products(standard, basis, outputs if watched is None else watched)
        basis = _orthonormal(np.column_stack([basis, *products]))
    explained = basis @ (basis.T @ (outputs - mean))
    leverage = (basis**2).sum(axis=1, keepdims=True)
    residual = (outputs - mean - explained) / np.sqrt(np.maximum(1 - 1 / size - leverage, 0.05))
    return Fit(mean, explained, residual * np.sqrt(leverage), residual)


def without(sample: Array, noise: Array, doubt: float = 0) -> Array:
    """The centred sample, shrunk in each direction until it has lost the noise's variance.

    A direction that would keep no more than the share `doubt` of its variance keeps none.
    """
    scale = np.sqrt((sample**2).mean(axis=0))
    scale = np.where(scale > 0, scale, 1)
    variances, axes = np.linalg.eigh(_covariance(sample / scale))
    axes, spread = axes[:, variances > _TINY], np.sqrt(variances[variances > _TINY])
    whitening = axes / spread / scale[:, None]
    shares, turn = np.linalg.eigh(whitening.T @ _covariance(noise) @ whitening)
    kept = turn * np.sqrt(np.where(1 - shares > doubt, 1 - shares, 0)) @ turn.T
    return sample @ (whitening @ kept @ (axes * spread).T * scale)


def _covariance(centred: Array) -> Array:
    return centred.T @ centred / len(centred)


def _standardised(columns: Array) -> Array:
    varying = columns[:, np.ptp(columns, axis=0) > 0]
    return (varying - varying.mean(axis=0)) / varying.std(axis=0)


def _additive(standard: Array) -> Array:
    terms = [standard, standard**2, standard**3]
    terms += [
        np.maximum(standard - np.quantile(standard, level, axis=0), 0) ** 3 for level in _KNOTS
    ]
    affordable = len(terms) * standard.shape[1] * _DRAWS_PER_TERM <= len(standard)
    return np.hstack(terms) if affordable else standard


def _orthonormal(terms: Array) -> Array:
    """Columns that span the centred terms."""
    basis, sizes, _ = np.linalg.svd(terms - terms.mean(axis=0), full_matrices=False)
    return basis[:, sizes > _TINY * sizes.max(initial=0)]


def _products(standard: Array, basis: Array, outputs: Array) -> list[Array]:
    """Each is an input times an input or an earlier product.

    Its score test allows for unequal variances, and its bar is Bonferroni's.
    """
    rows = slice(None, None, -(-len(standard) // _MOST_SCREENED))
    inputs, chosen = standard[rows], list[Array]()
    parents = list(standard.T)
    if len(parents) <= _FEW_INPUTS:
        parents += [first * second for first, second in combinations(parents, 2)]
    basis, residual = _orthonormal(basis[rows]), _standardised(outputs[rows])
    for _ in range(min(_MOST_PRODUCTS, len(inputs) // _DRAWS_PER_TERM)):
        residual = residual - basis @ (basis.T @ residual)
        if not (residual := residual[:, residual.std(axis=0) > 1e-4]).size:
            break
        weighted = np.array([parent[rows] for parent in parents]) * residual.T[:, None]
        scores = (weighted @ inputs) ** 2 / (weighted**2 @ inputs**2 + _TINY)
        if scores.max() < 2 * np.log(scores.size) + 2:
            break
        _, parent, column = np.unravel_index(scores.argmax(), scores.shape)
        chosen.append(term := parents[parent] * standard[:, column])
        parents.append(term)
        new = term[rows] - term[rows].mean()
        new -= basis @ (basis.T @ new)
        basis = np.column_stack([basis, new / np.linalg.norm(new)])
    return chosen
