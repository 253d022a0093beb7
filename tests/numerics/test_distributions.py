"""Each distribution against SciPy's."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crcflow.messages.errors import InputError
from crcflow.numerics.distributions import Distribution

LEVELS = np.linspace(0.001, 0.999, 41)
KNOWN = {
    "beta": stats.beta(30, 170),
    "gamma": stats.gamma(2.5, scale=800),
    "normal": stats.norm(-3, 0.2),
    "lognormal": stats.lognorm(0.7, scale=40),
}


def uncut(**shape):
    return Distribution.parse(shape).cut(-math.inf, math.inf)


@pytest.mark.parametrize("family", KNOWN)
def test_percentiles_and_moments_give_the_same_distribution(family):
    true = KNOWN[family]
    low, high = true.interval(0.95)
    for shape in ({"low": low, "high": high}, {"mean": true.mean(), "se": true.std()}):
        found = uncut(distribution=family, **shape)
        assert found.quantile(LEVELS) == pytest.approx(true.ppf(LEVELS), rel=1e-8)
        assert found.level(true.ppf(LEVELS)) == pytest.approx(LEVELS, abs=1e-8)
        assert (found.low, found.high) == pytest.approx((low, high))


@given(st.floats(1e-7, 0.98), st.floats(0.001, 0.999))
def test_a_beta_has_any_two_percentiles(low, place):
    high = low + place * (1 - low)
    found = uncut(distribution="beta", low=low, high=high)
    assert found.level(np.array([low, high])) == pytest.approx([0.025, 0.975], abs=1e-6)


@given(st.floats(1.01, 1e4), st.floats(1e-9, 1e9))
def test_a_gamma_does_not_depend_on_its_unit(ratio, unit):
    first, second = (uncut(distribution="gamma", low=u, high=ratio * u) for u in (1, unit))
    assert second.quantile(LEVELS) / unit == pytest.approx(first.quantile(LEVELS), rel=1e-6)


def test_a_utility_of_one_is_cut_there_and_its_range_follows():
    found = Distribution(distribution="normal", mean=1, se=0.01).cut(0, 1)
    true = stats.truncnorm(-100, 0, 1, 0.01)
    assert found.quantile(LEVELS) == pytest.approx(true.ppf(LEVELS))
    assert (found.low, found.high) == pytest.approx(true.interval(0.95))


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"distribution": "beta", "mean": 0.2, "se": 0.5}, "has an se below 0.4"),
        ({"distribution": "beta", "low": 10, "high": 30}, "Write 20 percent as 0.2"),
        ({"distribution": "gamma", "mean": -1, "se": 1}, "a mean above 0"),
        ({"distribution": "gamma", "low": 0, "high": 1}, "a low above 0"),
        ({"distribution": "gamma", "mean": 1}, "either low and high, or mean and se"),
        ({"distribution": "gamma", "mean": 1, "se": 1, "low": 1}, "either low and high"),
        ({"mean": 1, "se": 1}, "choose a distribution from"),
    ],
)
def test_one_that_cannot_be_is_refused(shape, message):
    with pytest.raises(InputError, match=message):
        Distribution.parse(shape)
