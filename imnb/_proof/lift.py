"""How much more one seed set reaches than another, paired on the same samples."""

import math
from typing import NamedTuple

import numpy as np

from imnb._proof.concentration import Z_95
from imnb._runtime.clock import phase
from imnb._sampling.stream import Stream


class Measured(NamedTuple):
    """Seeds, and how many of a stream's first samples they meet."""

    order: np.ndarray
    hits: int


@phase("certificate")
def paired_lift(stream: Stream, size: int, first: Measured, other: Measured) -> np.ndarray:
    """The first share less the other, and its 95% interval.

    Only the samples that just one of them meets add to the error.
    """
    both = np.union1d(first.order, other.order)
    if len(both) == len(first.order) == len(other.order):
        return np.zeros(3)
    either = int(stream.hits(range(size), both).sum())
    only_first = either - other.hits
    only_other = either - first.hits
    sampled = (only_first - only_other) / size
    # One more sample of each kind keeps the interval open where none was seen.
    margin = Z_95 * math.sqrt(max(only_first + only_other + 2 - size * sampled**2, 0)) / size
    lone = stream.lone_shares(first.order).sum() - stream.lone_shares(other.order).sum()
    return sampled + lone + np.array([0, -margin, margin])
