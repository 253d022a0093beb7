"""The normal distribution inside kernels."""

import math

import numpy as np

from crcflow.numerics.compiled import helper

TAIL = 6.0  # beyond this many standard deviations, less than 1e-9 is left
_CELLS_PER_SD = 32


def _taylor_table() -> np.ndarray:
    step = 1 / _CELLS_PER_SD
    z = -TAIL + step * (np.arange(2 * TAIL * _CELLS_PER_SD) + 0.5)
    value = np.array([0.5 * math.erfc(-x / math.sqrt(2)) for x in z])
    slope = step * np.exp(-0.5 * z**2) / math.sqrt(2 * math.pi)
    cubics = np.column_stack(
        [value, slope, -z * slope * step / 2, (z**2 - 1) * slope * step**2 / 6]
    )
    return np.vstack([(0, 0, 0, 0), cubics, (1, 0, 0, 0)])


_TABLE = _taylor_table()


@helper
def normal_cdf(z: float) -> float:
    """Within 2e-9 of the distribution function, from a table of cubics: erfc is the slow part."""
    position = min(max(0.0, (z + TAIL) * _CELLS_PER_SD + 1.0), len(_TABLE) - 1.0)
    cell = np.uint32(position)
    x = position - cell - 0.5
    return _TABLE[cell, 0] + x * (_TABLE[cell, 1] + x * (_TABLE[cell, 2] + x * _TABLE[cell, 3]))


@helper
def decayed_normal_cdf(z: float, rate: float) -> float:
    """E[exp(-rate (z - Z)); Z <= z]: a normal event has come, and the wait after it goes on."""
    gap = rate - z
    if z < -TAIL:
        return 0.0
    if gap > 30.0:  # Mills' ratio, where the exact form would overflow
        ratio = (1.0 - 1.0 / (gap * gap)) / gap
        return math.exp(-0.5 * z * z) * ratio / math.sqrt(2.0 * math.pi)
    scale = math.exp(rate * (0.5 * rate - z))
    if scale < 10.0:  # a larger one would magnify the table's error
        return scale * normal_cdf(-gap)
    return scale * 0.5 * math.erfc(gap / math.sqrt(2.0))
