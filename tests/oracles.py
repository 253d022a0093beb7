"""The five distributions, from SciPy and from the definitions in the documentation."""

import numpy as np
import pytest
from scipy import stats


class Gompertz:
    """SciPy's has no negative shape."""

    def __init__(self, shape, rate):
        self.shape, self.rate = shape, rate

    def logsf(self, t):
        return -self.rate * np.expm1(self.shape * t) / self.shape

    def sf(self, t):
        return np.exp(self.logsf(t))

    def cdf(self, t):
        return -np.expm1(self.logsf(t))

    def pdf(self, t):
        return self.rate * np.exp(self.shape * t + self.logsf(t))


def distribution(name, shape, intercept, effect=0.0):
    """From coefficients as a fit reports them."""
    if name == "exponential":
        return stats.expon(scale=np.exp(-intercept - effect))
    if name == "gompertz":
        return Gompertz(shape, np.exp(intercept + effect))
    own = np.exp(shape)
    if name == "weibull":
        return stats.weibull_min(own, scale=np.exp(intercept - effect / own))
    return {"lognormal": stats.lognorm, "loglogistic": stats.fisk}[name](
        own, scale=np.exp(intercept + effect)
    )


TYPICAL = {
    "exponential": (0.0, -2.5),
    "weibull": (-0.4, 2.6),
    "gompertz": (-0.08, -2.2),
    "lognormal": (0.2, 2.2),
    "loglogistic": (0.5, 2.3),
}


def assert_exact_derivatives(found):
    """Of a fit's likelihood, against central differences."""
    point = found.summit.point + 0.1
    at = found.likelihood(point)
    for axis, step in enumerate(1e-6 * np.eye(found.size)):
        up, down = found.likelihood(point + step), found.likelihood(point - step)
        assert at.gradient[axis] == pytest.approx((up.value - down.value) / 2e-6, rel=1e-5)
        assert at.hessian[axis] == pytest.approx((up.gradient - down.gradient) / 2e-6, rel=1e-4)
