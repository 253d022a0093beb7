"""Each person's log-likelihood with its derivatives, and the chain rule that sums them.

A person's term depends on a few quantities, such as a shape and a level, and each quantity is
linear in the coordinates. So the cost of a term does not grow with the number of covariates.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from crcflow.estimation.likelihood import Evaluation
from crcflow.numerics.arrays import Array
from crcflow.numerics.compiled import adder, kernel, routine


class Terms(NamedTuple):
    """A column a person."""

    value: Array
    score: Array
    """A row a quantity."""
    bend: Array
    """The lower triangle of the Hessian, row by row."""
    accurate: Array


@routine
def empty_terms(quantities: int, people: int) -> Terms:
    bend = np.empty((quantities * (quantities + 1) // 2, people))
    return Terms(np.empty(people), np.empty((quantities, people)), bend, np.ones(people, np.bool_))


def total(terms: Terms, design: Array, quantities: Array, weights: Array) -> Evaluation:
    """`design` has a row a coordinate. `quantities`, which must not fall, says whose each is."""
    derivatives = _chain(terms.score, terms.bend, design, quantities, weights)
    inaccurate = len(weights) - int(np.count_nonzero(terms.accurate))
    return Evaluation(float((terms.value * weights).sum()), *derivatives, inaccurate)


def mixture(usual: Terms, other: Terms | None, logit: float) -> Terms:
    """A hidden share of people follow `other`, or could not have given these records at all.

    The logit of that share becomes one more quantity.
    """
    share, people = expit(logit), len(usual.value)
    parts = [(usual, usual.value + log_expit(-logit), -share)]
    if other:
        parts.append((other, other.value + log_expit(logit), 1 - share))
    value = np.logaddexp.reduce([quantity for _, quantity, _ in parts])
    rows, columns = np.tril_indices(len(usual.score) + 1)
    score, moment = np.zeros((rows[-1] + 1, people)), np.zeros((len(rows), people))
    accurate = np.ones(people, bool)
    for terms, changed, slope in parts:
        chance = np.exp(changed - value)
        slopes = np.vstack([terms.score, np.full(people, slope)])
        squares = slopes[rows] * slopes[columns]
        squares[: len(terms.bend)] += terms.bend
        score += np.where(chance > 0, chance * slopes, 0)  # what has no chance may be undefined
        moment += np.where(chance > 0, chance * squares, 0)
        accurate &= terms.accurate | (chance < 1e-4)
    moment[-1] -= share * (1 - share)
    return Terms(value, score, moment - score[rows] * score[columns], accurate)


@kernel
def _chain(
    score: Array, bend: Array, design: Array, quantities: Array, weights: Array
) -> tuple[Array, Array]:
    size = len(quantities)
    gradient, hessian, ones = np.zeros(size), np.zeros((size, size)), np.ones(len(weights))
    for j, row in enumerate(quantities):
        if row < len(score):
            gradient[j] = _product(weights, design[j], ones, score[row])
            for k in range(j + 1):
                second_derivative = bend[row * (row + 1) // 2 + quantities[k]]
                hessian[j, k] = hessian[k, j] = _product(
                    weights, design[j], design[k], second_derivative
                )
    return gradient, hessian


@adder
def _product(a: Array, b: Array, c: Array, d: Array) -> float:
    result = 0.0
    for i in range(len(a)):
        result += a[i] * b[i] * c[i] * d[i]
    return result
