import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crcflow.numerics import elementary

RANGES = {"exp": (-699, 699), "expm1": (-800, 699), "log": (1e-300, 1e300), "log1p": (-0.999, 1e6)}


@pytest.mark.parametrize("name", RANGES)
@given(st.data())
def test_each_function_matches_the_c_library(name, data):
    x = data.draw(st.floats(*RANGES[name], allow_subnormal=False))
    assert getattr(elementary, name)(x) == pytest.approx(getattr(math, name)(x), rel=2e-15, abs=0)


@pytest.mark.parametrize("name", RANGES)
def test_nan_is_passed_on(name):
    assert math.isnan(getattr(elementary, name)(math.nan))


def test_exp_neither_overflows_nor_wraps_round():
    assert elementary.exp(-1e9) == elementary.exp(-math.inf) == 0
    assert 1e300 < elementary.exp(1e9) == elementary.exp(math.inf) < math.inf
