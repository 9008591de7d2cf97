"""A run of samples in one flat array, and the scans that selection makes over it."""

import numpy as np
from numpy import uint64

from imnb._runtime.jit import inline, kernel

_ONE = uint64(1)


class Slab:
    """Sample i is `members[starts[i]:starts[i + 1]]`. Room that is not yet used takes no memory."""

    def __init__(self, capacity: int, counts: np.ndarray) -> None:
        self.members = np.empty(capacity, np.uint32)
        self.starts = np.empty(capacity // 2 + 256, np.uint32)
        self.starts[0] = 0
        self.counts = counts  # shared by the slabs of one thread
        self.stored = 0

    @property
    def used(self) -> int:
        return int(self.starts[self.stored])

    def contents(self) -> tuple[np.ndarray, np.ndarray]:
        return self.starts[: self.stored + 1], self.members[: self.used]


@inline
def _sample_holding(starts: np.ndarray, at: uint64, sample: uint64) -> uint64:
    """Walk on from `sample` to the one that holds member `at`."""
    leap = uint64(16)
    while sample + leap < uint64(len(starts)) and starts[sample + leap] <= at:
        sample += leap
    last = uint64(len(starts) - 1)
    for half in (8, 4, 2, 1):
        sample += uint64(half) * uint64(starts[min(sample + uint64(half), last)] <= at)
    return sample


@kernel
def cover_samples(
    starts: np.ndarray, members: np.ndarray, is_seed: np.ndarray, covered: np.ndarray, counts: np.ndarray
) -> int:
    """Mark the samples that hold a seed, and take their members out of `counts`."""
    at = sample = uint64(0)
    newly = 0
    while at < uint64(len(members)):
        if not is_seed[members[at]]:
            at += _ONE
            continue
        sample = _sample_holding(starts, at, sample)
        at = uint64(starts[sample + _ONE])
        if not covered[sample]:
            covered[sample] = True
            newly += 1
            for member in range(uint64(starts[sample]), at):
                counts[members[member]] -= 1
    return newly


@kernel
def list_samples(
    starts: np.ndarray,
    members: np.ndarray,
    is_wanted: np.ndarray,
    covered: np.ndarray,
    first_id: int,
    cursors: np.ndarray,
    ids: np.ndarray,
) -> None:
    """Write each uncovered sample's id at the cursor of every wanted element that it holds."""
    at = sample = uint64(0)
    while at < uint64(len(members)):
        if not is_wanted[members[at]]:
            at += _ONE
            continue
        sample = _sample_holding(starts, at, sample)
        end = uint64(starts[sample + _ONE])
        if not covered[sample]:
            for member in range(at, end):
                element = members[member]
                if is_wanted[element]:
                    ids[cursors[element]] = first_id + np.int64(sample)
                    cursors[element] += _ONE
        at, sample = end, sample + _ONE


@kernel
def remove_samples(starts: np.ndarray, members: np.ndarray, covered: np.ndarray) -> int:
    """Close up the slab over its covered samples. Returns how many are left."""
    kept = end = 0
    for sample in range(len(covered)):
        if not covered[sample]:
            first, last = starts[sample], starts[sample + 1]
            starts[kept] = end
            for member in range(first, last):
                members[end] = members[member]
                end += 1
            kept += 1
    starts[kept] = end
    return kept
