"""A run of samples in one flat array, and the scans that selection makes over it.

A member is a uint32: its element, and the top bit if it is the last of its sample. A scan takes a stretch at
a time, first noting the members that it wants with no branch, then working on those alone.
"""

import numpy as np
from numpy import uint64

from imnb._runtime.intrinsics import prefetch
from imnb._runtime.jit import inline, kernel
from imnb._sampling.cpu.wanted import Wanted, slot_of

LAST = np.uint32(2**31)
ELEMENT = np.uint32(2**31 - 1)
STRETCH = 2048
_ONE = uint64(1)
_LINE = uint64(16)


class Slab:
    """The part of the buffer that is not yet used takes no memory."""

    def __init__(self, capacity: int, counts: np.ndarray, keeps: bool = True) -> None:
        self.buffer = np.empty(capacity, np.uint32)
        self.keeps = keeps
        self.counts = counts  # shared by the slabs of one thread
        self.stored = 0
        self.used = 0

    @property
    def members(self) -> np.ndarray:
        return self.buffer[: self.used]

    def take_in(self, samples: int, members: int) -> None:
        """Those that a kernel has written behind the others."""
        self.stored += samples
        self.used += members

    def remove(self, covered: np.ndarray) -> None:
        self.used = remove_samples(self.members, covered)
        self.stored -= int(np.count_nonzero(covered))

    def start_counting(self, counts: np.ndarray) -> None:
        count_all(self.members, counts)
        self.counts = counts


def scan_buffer() -> np.ndarray:
    return np.empty((2, STRETCH + 1), np.uint32)


@inline
def _note_wanted(
    members: np.ndarray, start: int, sample: uint64, sieve: np.ndarray, noted: np.ndarray
) -> tuple[uint64, uint64]:
    """Note (position, sample) for one stretch. Returns how many, and the sample at the stretch's end."""
    count = uint64(0)
    low_bits = np.uint32(len(sieve) - 1)
    for at in range(uint64(start), uint64(min(start + STRETCH, len(members)))):
        member = members[at]
        noted[0, count] = at
        noted[1, count] = sample
        count += uint64(sieve[member & low_bits])
        sample += uint64(member >> 31)
    return count, sample


@kernel
def cover_samples(
    members: np.ndarray,
    seeds: Wanted,
    covered: np.ndarray,
    counts: np.ndarray,
    noted: np.ndarray,
) -> int:
    """Mark the samples that hold a seed, and take their members out of `counts` unless that is empty."""
    newly = 0
    sample = uint64(0)
    for start in range(0, len(members), STRETCH):
        count, sample = _note_wanted(members, start, sample, seeds.sieve, noted)
        for i in range(count):
            if covered[noted[1, i]] or slot_of(seeds, members[noted[0, i]] & ELEMENT) < 0:
                continue
            covered[noted[1, i]] = 1
            newly += 1
            if not len(counts):
                continue
            before = after = uint64(noted[0, i])
            while before and members[before - _ONE] < LAST:
                before -= _ONE
                counts[members[before]] -= 1
            while members[after] < LAST:
                counts[members[after]] -= 1
                after += _ONE
            counts[members[after] & ELEMENT] -= 1
    return newly


@kernel
def count_samples(
    members: np.ndarray,
    wanted: Wanted,
    covered: np.ndarray,
    counts: np.ndarray,
    noted: np.ndarray,
) -> None:
    """Count by slot the uncovered samples that hold each wanted element."""
    sample = uint64(0)
    for start in range(0, len(members), STRETCH):
        count, sample = _note_wanted(members, start, sample, wanted.sieve, noted)
        for i in range(count):
            slot = slot_of(wanted, members[noted[0, i]] & ELEMENT)
            if slot >= 0 and not covered[noted[1, i]]:
                counts[uint64(slot)] += 1


@kernel
def count_by_earliest(members: np.ndarray, wanted: Wanted, counts: np.ndarray, noted: np.ndarray) -> None:
    """Count the samples that hold a wanted element by their lowest slot. The last count has no meaning."""
    sample = uint64(0)
    current = -1
    earliest = np.int64(len(wanted.elements))
    for start in range(0, len(members), STRETCH):
        count, sample = _note_wanted(members, start, sample, wanted.sieve, noted)
        for i in range(count):
            slot = np.int64(slot_of(wanted, members[noted[0, i]] & ELEMENT))
            if slot >= 0:
                is_next = noted[1, i] != current
                counts[uint64(earliest)] += is_next
                earliest = slot if is_next else min(earliest, slot)
                current = noted[1, i]
    counts[earliest] += 1


@kernel
def count_all(members: np.ndarray, counts: np.ndarray) -> None:
    for member in members:
        counts[member & ELEMENT] += 1


@kernel
def list_samples(
    members: np.ndarray,
    wanted: Wanted,
    covered: np.ndarray,
    first_id: int,
    cursors: np.ndarray,
    ids: np.ndarray,
    noted: np.ndarray,
) -> int:
    """Number the uncovered samples that hold a wanted element, and write each id at those slots' cursors.

    Returns the next id.
    """
    sample = uint64(0)
    last_listed = -1
    next_id = first_id
    for start in range(0, len(members), STRETCH):
        count, sample = _note_wanted(members, start, sample, wanted.sieve, noted)
        for i in range(count):
            slot = slot_of(wanted, members[noted[0, i]] & ELEMENT)
            if slot >= 0 and not covered[noted[1, i]]:
                next_id += noted[1, i] != last_listed
                at = cursors[uint64(slot)]
                last_listed = noted[1, i]
                ids[at] = next_id - 1
                cursors[uint64(slot)] = at + _ONE
                prefetch(ids, at + _LINE)  # the processor cannot follow thousands of lists by itself
    return next_id


@kernel
def remove_samples(members: np.ndarray, covered: np.ndarray) -> int:
    """Close up the members over the covered samples. Returns how many are left."""
    kept = sample = 0
    for member in members:
        members[kept] = member
        kept += 1 - covered[sample]
        sample += member >> 31
    return kept
