"""exp and log as plain arithmetic, so that a kernel's loop can run them on a vector at a time.

A call to the C library stops the compiler from doing that. These are good to about 2 units in the
last place, and pass NaN on.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from crcflow.numerics.compiled import helper

LARGEST = 700.0  # exp is 0 below minus this, and stays level above it
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in the lowest bits
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP = tuple(1 / math.factorial(n) for n in range(2, 14))
_ATANH = tuple(2 / n for n in range(3, 27, 2))


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _bits(context: Any, x: Any) -> Any:
    return types.int64(types.float64), _bitcast


@intrinsic
def _from_bits(context: Any, x: Any) -> Any:
    return types.float64(types.int64), _bitcast


@helper
def _polynomial(c: tuple[float, ...], x: float) -> float:
    """Estrin's scheme for 12 coefficients: its products do not wait for each other."""
    x2 = x * x
    x4 = x2 * x2
    low = c[0] + c[1] * x + (c[2] + c[3] * x) * x2
    middle = c[4] + c[5] * x + (c[6] + c[7] * x) * x2
    high = c[8] + c[9] * x + (c[10] + c[11] * x) * x2
    return low + (middle + high * x4) * x4


@helper
def _split_exp(x: float) -> tuple[float, float]:
    """A power of 2 and a small rest, with exp(x) = power * (1 + rest)."""
    held = -LARGEST if x < -LARGEST else LARGEST if x > LARGEST else x
    rounded = held * (1 / math.log(2)) + _ROUNDER
    n = rounded - _ROUNDER
    r = held - n * _LN2_HIGH - n * _LN2_LOW
    power = _from_bits((_bits(rounded) + 1023) << 52)
    return 0.0 if x < -LARGEST else power, r + r * r * _polynomial(_EXP, r)


@helper
def exp(x: float) -> float:
    power, rest = _split_exp(x)
    return power + power * rest


@helper
def expm1(x: float) -> float:
    power, rest = _split_exp(x)
    return (power - 1.0) + power * rest


@helper
def log(x: float) -> float:
    """For x of 0 or more. Below 1e-308 it stays near -709."""
    exponent = (_bits(x) - _ROOT_HALF) >> 52
    mantissa = _from_bits(_bits(x) - (exponent << 52))
    f = (mantissa - 1.0) / (mantissa + 1.0)
    series = 2.0 * f + f * f * f * _polynomial(_ATANH, f * f)
    return float(np.int32(exponent)) * math.log(2) + series + (x - x)


@helper
def log1p(x: float) -> float:
    rounded = 1.0 + x
    return log(rounded) + (x - (rounded - 1.0)) / rounded
