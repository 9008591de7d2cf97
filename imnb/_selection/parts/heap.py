"""Heaps of keys that order by gain, then by the lower number: `gain << 32 | (2³² − 1 − number)`."""

import itertools
from typing import Any

import numpy as np

from imnb._runtime.jit import inline, kernel

_LOW = 2**32 - 1
_BLOCK = 64  # counts


def keys_of(gains: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    return gains.astype(np.int64) << 32 | (_LOW - numbers)


def numbers_of(keys: np.ndarray) -> np.ndarray:
    return _LOW - (keys & _LOW)


def heap_of(gains: np.ndarray) -> np.ndarray:
    """A max-heap of the positions with a gain."""
    positive = np.flatnonzero(gains)
    return np.sort(keys_of(gains[positive], positive))[::-1].copy()


def heaps_of(gains: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A heap for each run of positions between two cuts, which starts at its cut; and the heaps' sizes."""
    keys = keys_of(gains, np.arange(len(gains)))
    for start, stop in itertools.pairwise(cuts.tolist()):
        keys[start:stop][::-1].sort()
    return keys, np.diff(np.searchsorted(np.flatnonzero(gains), cuts))


def largest(counts: np.ndarray, how_many: int) -> np.ndarray:
    """The keys of the largest positive counts, best first."""
    least = largest_counts(counts, how_many).min(initial=2**31 - 1)
    numbers = np.flatnonzero(counts >= least)
    return np.sort(keys_of(counts[numbers], numbers))[::-1][:how_many]


def largest_counts(counts: np.ndarray, how_many: int) -> np.ndarray:
    """The largest positive ones, in no order. NumPy's ways are many times as slow where most are small."""
    kept = np.empty(4 * how_many + 2 * _BLOCK, np.int32)
    size = start = floor = 0
    while True:
        size, start = _keep_above(counts, start, floor, kept, size)
        if size > how_many:
            kept[:how_many] = np.sort(kept[:size])[-how_many:]
            size = how_many
            floor = int(kept[0])
        if start >= len(counts):
            return kept[:size]


@inline
def key_of(gain: Any, number: Any) -> np.int64:
    return np.int64(gain) << 32 | (_LOW - np.int64(number))


@inline
def number_of(key: int) -> int:
    return _LOW - (key & _LOW)


@inline
def replace_top(heap: np.ndarray, size: int, key: int) -> None:
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += heap[min(child + 1, size - 1)] > heap[child]
        if heap[child] <= key:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = key


@inline
def _largest_of_block(counts: np.ndarray, start: int, stop: int) -> np.int32:
    best = np.int32(0)
    for at in range(np.uint64(start), np.uint64(stop)):
        best = counts[at] if counts[at] > best else best
    return best


@kernel
def _keep_above(counts: np.ndarray, start: int, floor: int, kept: np.ndarray, size: int) -> tuple[int, int]:
    """Until `kept` is full. Returns its size, and where to go on from. Most blocks hold nothing to keep."""
    while start < len(counts) and size + _BLOCK < len(kept):
        stop = min(start + _BLOCK, len(counts))
        if _largest_of_block(counts, start, stop) > floor:
            for at in range(np.uint64(start), np.uint64(stop)):
                kept[np.uint64(size)] = counts[at]
                size += counts[at] > floor
        start = stop
    return size, start
