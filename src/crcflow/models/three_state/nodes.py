"""A ladder of quadrature rules on (0, 1), whose nodes crowd towards both ends.

There the integrands have singular slopes and thin layers. The first three rules are Gauss-Legendre
after a polynomial change of variable, and the last is tanh-sinh. Each comes with two null rules,
which give 0 for an integrand that it resolves.
"""

import numpy as np
from scipy import special

from crcflow.numerics.arrays import Array


def _gauss(nodes: int, left: int, right: int) -> Array:
    """Nodes near the ends go as these powers. The null rules are the top Legendre coefficients."""
    x, weights = special.roots_legendre(nodes)
    weights = weights * (1 + x) ** (left - 1) * (1 - x) ** (right - 1)
    nulls = [special.eval_legendre(n, x) * np.sqrt(2 * n + 1) for n in (nodes - 1, nodes - 2)]
    return np.array([special.betainc(left, right, (x + 1) / 2), weights / weights.sum(), *nulls])


def _tanh_sinh(nodes: int, step: float) -> Array:
    """The null rules set the odd nodes against the even."""
    t = step * (np.arange(nodes) - nodes // 2)
    places = special.expit(np.pi * np.sinh(t))
    weights, signs = np.cosh(t) * places * places[::-1], (-1.0) ** np.arange(nodes)
    return np.array([places, weights / weights.sum(), signs, signs * t])


_RULES = (_gauss(18, 4, 2), _gauss(40, 4, 3), _gauss(100, 4, 4), _tanh_sinh(641, 0.01))
RULES = len(_RULES)
FIRST_NODE = tuple(np.cumsum([0, *(rule.shape[1] for rule in _RULES)]).tolist())
PLACE, WEIGHT, NULL, OTHER_NULL = np.hstack(_RULES)
