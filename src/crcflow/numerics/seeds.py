"""Seeds that follow from the config's seed and a job's identity, and from nothing else."""

import hashlib

import numpy as np

from crcflow.numerics.arrays import Array


def derive(seed: int, *identity: object) -> int:
    """A 64-bit seed for one purpose, such as `derive(seed, "abc", run)`."""
    text = "\x1f".join(str(part) for part in (seed, *identity))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def numbered(seed: int, numbers: Array) -> Array:
    """A seed for each numbered replicate, whichever shard it falls in."""
    return np.uint64(seed) + numbers.astype(np.uint64)
