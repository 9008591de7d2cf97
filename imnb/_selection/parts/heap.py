"""Heaps of keys that order by gain, then by the lower number: `gain << 32 | (2³² − 1 − number)`."""

import itertools
from typing import Any

import numpy as np

from imnb._runtime.jit import inline, kernel

_LOW = 2**32 - 1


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
    negated = np.zeros(min(how_many, len(counts)), np.int64)
    if len(negated):
        _keep_largest(counts, negated)
    return -np.sort(negated[negated < 0])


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
def _keep_largest(counts: np.ndarray, negated: np.ndarray) -> None:
    """Negated keys make the top of the max-heap the weakest kept. Most blocks hold nothing that beats it."""
    weakest = 0
    for start in range(0, len(counts), 64):
        stop = min(start + 64, len(counts))
        if _largest_of_block(counts, start, stop) <= weakest:
            continue
        for number in range(start, stop):
            if counts[number] > weakest:
                replace_top(negated, len(negated), -key_of(counts[number], number))
                weakest = -negated[0] >> 32
