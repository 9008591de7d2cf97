"""A few elements that a scan looks for, in tables whose size follows their number and not the graph's."""

from typing import NamedTuple, Self

import numpy as np
from numpy import uint64

from imnb._runtime.jit import inline, kernel

_SIEVE = 2**19  # bytes that fit the cache
_SPARENESS = 8  # places in a hash table for each wanted element: more are quicker, and larger
_DIRECT_UP_TO = 64  # places for each wanted element, up to which every element gets its own
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Wanted(NamedTuple):
    """An element's *slot* is its place in `elements`."""

    elements: np.ndarray  # int64
    sieve: np.ndarray  # uint8: by an element's low bits, whether it may be wanted
    table: np.ndarray  # int32: slots, or −1. It is a hash table, or with no `shift` indexed by element.
    shift: int

    @classmethod
    def of(cls, elements: np.ndarray, limit: int) -> Self:
        """`limit` is above every element that will be looked up."""
        sieve = np.zeros(min(1 << limit.bit_length(), _SIEVE), np.uint8)
        sieve[elements & len(sieve) - 1] = 1
        bits = (_SPARENESS * len(elements) + 1).bit_length()
        length, shift = (limit, 0) if limit <= _DIRECT_UP_TO * len(elements) else (1 << bits, 64 - bits)
        wanted = cls(np.array(elements, np.int64), sieve, np.full(length, -1, np.int32), shift)
        _enter(wanted)
        return wanted


@inline
def _place_of(wanted: Wanted, element: int) -> uint64:
    if not wanted.shift:
        return uint64(element)
    place = uint64(element) * _GOLDEN >> uint64(wanted.shift)
    while wanted.table[place] >= 0 and wanted.elements[uint64(wanted.table[place])] != element:
        place = place + uint64(1) & uint64(len(wanted.table) - 1)
    return place


@inline
def slot_of(wanted: Wanted, element: int) -> int:
    """−1 if it is not wanted."""
    return wanted.table[_place_of(wanted, element)]


@kernel
def _enter(wanted: Wanted) -> None:
    for slot in range(len(wanted.elements)):
        wanted.table[_place_of(wanted, wanted.elements[slot])] = slot
