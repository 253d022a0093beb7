"""Counter-based random numbers for kernels.

A number is a hash of the seed, the person and a slot that names its purpose. So it does not
depend on threads or on what else was drawn, and arms with one seed share their patients' luck.
The hash is the output function of SplitMix64 (Steele, Lea and Flood 2014).
"""

import math

import numpy as np

from crcflow.numerics.compiled import helper

Stream = np.uint64

_STEP = np.uint64(0x9E3779B97F4A7C15)


@helper
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def person_stream(seed: np.uint64, person: int) -> Stream:
    return _mix(_mix(seed + _STEP) + np.uint64(person) * _STEP)


@helper
def uniform(stream: Stream, slot: int) -> float:
    """Strictly between 0 and 1."""
    bits = _mix(stream + np.uint64(slot + 1) * _STEP) >> np.uint64(12)
    return (float(np.int64(bits)) + 0.5) * 2.0**-52


@helper
def two_uniforms(stream: Stream, slot: int) -> tuple[float, float]:
    """For the price of one, with 32 bits each."""
    bits = _mix(stream + np.uint64(slot + 1) * _STEP)
    high, low = np.int64(bits >> np.uint64(32)), np.int64(bits & np.uint64(0xFFFFFFFF))
    return (float(high) + 0.5) * 2.0**-32, (float(low) + 0.5) * 2.0**-32


@helper
def exponential(stream: Stream, slot: int) -> float:
    return -math.log(uniform(stream, slot))


@helper
def normal(stream: Stream, slot: int) -> float:
    """Box-Muller. Uses this slot and the next."""
    angle = 2.0 * math.pi * uniform(stream, slot + 1)
    return math.sqrt(2.0 * exponential(stream, slot)) * math.cos(angle)
