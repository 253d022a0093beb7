"""A step's matrix exponential by scaling and squaring, for a state that is left very quickly.

Its cost grows only with the log of the hazard. No transition goes back, so the diagonal is known,
and setting it at each squaring keeps slow rates accurate beside fast ones (Al-Mohy and Higham
2009). The derivative is carried through the same products.
"""

import math
from typing import NamedTuple

import numpy as np

from crcflow.basics.arrays import Array
from crcflow.basics.compiled import helper, routine

_LONGEST, _TERMS = 0.25, 12  # the cumulative hazard that the series covers, and its terms


class Matrices(NamedTuple):
    """Each is by state and state."""

    generator: Array
    """Given: the integrated hazards. It is overwritten."""
    direction: Array
    """Given: the change in the generator along which the derivative is taken. Likewise."""
    exponential: Array
    derivative: Array
    product: Array


@routine
def empty_matrices(states: int) -> Matrices:
    space = np.zeros((5, states, states))
    return Matrices(space[0], space[1], space[2], space[3], space[4])


@helper
def exponentiate(matrices: Matrices, differentiated: bool) -> None:
    generator, direction, exponential, derivative, product = matrices
    states, fastest, squarings = len(generator), 0.0, 0
    for i in range(states):
        for j in range(states):
            fastest = max(fastest, abs(generator[i, j]))
            exponential[i, j], derivative[i, j] = i == j, 0.0
    while fastest > _LONGEST:
        fastest, squarings = fastest / 2, squarings + 1
    _set(generator, 0.5**squarings, generator)
    _set(direction, 0.5**squarings, direction)
    for term in range(_TERMS + states, 0, -1):  # Horner's rule
        if differentiated:
            _add_product(generator, derivative, False, product)
            _add_product(direction, exponential, True, product)
            _set(derivative, 1 / term, product)
        _add_product(generator, exponential, False, product)
        _set(exponential, 1 / term, product)
        for i in range(states):
            exponential[i, i] += 1
    for squaring in range(1, squarings + 1):
        if differentiated:
            _add_product(exponential, derivative, False, product)
            _add_product(derivative, exponential, True, product)
            _set(derivative, 1.0, product)
        _add_product(exponential, exponential, False, product)
        _set(exponential, 1.0, product)
        for i in range(states):
            exponential[i, i] = math.exp(generator[i, i] * 2.0**squaring)


@helper
def _add_product(left: Array, right: Array, kept: bool, total: Array) -> None:
    """Adds `left @ right` to the total, or to 0 if that is not kept."""
    for i in range(len(left)):
        for j in range(len(left)):
            cell = total[i, j] if kept else 0.0
            for k in range(len(left)):
                cell += left[i, k] * right[k, j]
            total[i, j] = cell


@helper
def _set(target: Array, factor: float, source: Array) -> None:
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = factor * source[i, j]
