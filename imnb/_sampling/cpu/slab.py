"""A run of samples in one flat array, and the scans that selection makes over it.

A member is a uint32: its element, and the top bit if it is the last of its sample. A scan takes a stretch at
a time, first noting the members that it wants with no branch, then working on those alone.
"""

import mmap

import numpy as np
from numpy import uint64

from imnb._runtime.intrinsics import prefetch
from imnb._runtime.jit import inline, kernel

LAST = np.uint32(2**31)
ELEMENT = np.uint32(2**31 - 1)
STRETCH, _SIEVE = 2048, 2**19
_ONE, _LINE = uint64(1), uint64(16)


class Slab:
    """Room that is not yet used takes no memory."""

    def __init__(self, capacity: int, counts: np.ndarray) -> None:
        self.room = np.empty(capacity, np.uint32)
        self.counts = counts  # shared by the slabs of one thread
        self.stored = self.used = 0

    @property
    def members(self) -> np.ndarray:
        return self.room[: self.used]


def on_demand(length: int, dtype: type[np.generic]) -> np.ndarray:
    """Zeros that take memory only where they are touched; NumPy's own would take it in huge pages."""
    return np.frombuffer(mmap.mmap(-1, length * np.dtype(dtype).itemsize, access=mmap.ACCESS_COPY), dtype)


def table_for(entries: int, length: int, dtype: type[np.generic]) -> np.ndarray:
    """Zeros, of which only `entries` will be used."""
    sparse = entries * mmap.PAGESIZE < length * np.dtype(dtype).itemsize / 2
    return on_demand(length, dtype) if sparse else np.zeros(length, dtype)


def flags_for(elements: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A sieve that fits the cache, indexed by an element's low bits, and the exact flags behind it."""
    exact = table_for(len(elements), 1 << count.bit_length(), np.uint8)
    exact[elements] = 1
    if len(exact) <= _SIEVE:
        return exact, exact
    sieve = np.zeros(_SIEVE, np.uint8)
    sieve[elements % _SIEVE] = 1
    return sieve, exact


def scan_buffer() -> np.ndarray:
    return np.empty((2, STRETCH + 1), np.uint32)


@inline
def _note_wanted(
    members: np.ndarray, start: int, sample: uint64, sieve: np.ndarray, noted: np.ndarray
) -> tuple[uint64, uint64]:
    """Note (position, sample) for one stretch. Returns how many, and the sample at the stretch's end."""
    count, low_bits = uint64(0), np.uint32(len(sieve) - 1)
    for at in range(uint64(start), uint64(min(start + STRETCH, len(members)))):
        member = members[at]
        noted[0, count], noted[1, count] = at, sample
        count += uint64(sieve[member & low_bits])
        sample += uint64(member >> 31)
    return count, sample


@kernel
def cover_samples(
    members: np.ndarray,
    sieve: np.ndarray,
    is_seed: np.ndarray,
    covered: np.ndarray,
    counts: np.ndarray,
    noted: np.ndarray,
) -> int:
    """Mark the samples that hold a seed, and take their members out of `counts` unless that is empty."""
    newly, sample = 0, uint64(0)
    for start in range(0, len(members), STRETCH):
        count, sample = _note_wanted(members, start, sample, sieve, noted)
        for i in range(count):
            if covered[noted[1, i]] or not is_seed[members[noted[0, i]] & ELEMENT]:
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
def list_samples(
    members: np.ndarray,
    sieve: np.ndarray,
    is_wanted: np.ndarray,
    covered: np.ndarray,
    first_id: int,
    cursors: np.ndarray,
    ids: np.ndarray,
    noted: np.ndarray,
) -> int:
    """Number the uncovered samples that hold a wanted element, and write each id at those elements' cursors.

    Returns the next id.
    """
    sample, last_listed, next_id = uint64(0), -1, first_id
    for start in range(0, len(members), STRETCH):
        count, sample = _note_wanted(members, start, sample, sieve, noted)
        for i in range(count):
            element = members[noted[0, i]] & ELEMENT
            if is_wanted[element] and not covered[noted[1, i]]:
                next_id += noted[1, i] != last_listed
                at, last_listed = cursors[element], noted[1, i]
                ids[at], cursors[element] = next_id - 1, at + _ONE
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
