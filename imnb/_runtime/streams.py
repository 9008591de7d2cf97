"""Counter-based random numbers: a draw is a hash of (key, counter), so no order of work can change it."""

import hashlib

import numpy as np

from imnb._runtime.intrinsics import bits_of, float_from
from imnb._runtime.jit import inline

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_BITS_OF_ONE = 0x3FF0000000000000
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_LN2 = 0.6931471805599453


def stream_key(seed: int, purpose: str) -> np.uint64:
    """The key of an independent stream for each use of the user's seed."""
    digest = hashlib.blake2b(f"{seed}/{purpose}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@inline
def draw(key: np.uint64, counter: int) -> np.uint64:
    """64 random bits: output number `counter` of SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = np.uint64(key) + np.uint64(counter) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(bits: np.uint64) -> float:
    """A number in [0, 1) from the high bits."""
    return float_from(np.int64(bits >> np.uint64(12)) | _BITS_OF_ONE) - 1.0


@inline
def log(x: float) -> float:
    """ln x to a relative 1e-10, and about -709 at 0.

    Unlike the C library's, it vectorises, and it gives the same bits on every machine.
    """
    exponent = (bits_of(x) - _BITS_OF_ROOT_HALF) >> 52
    mantissa = float_from(bits_of(x) - (exponent << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    series = (2.0 + z * (2 / 3)) + z * z * ((2 / 5 + z * (2 / 7)) + z * z * (2 / 9 + z * (2 / 11)))
    return np.int32(exponent) * _LN2 + s * series
