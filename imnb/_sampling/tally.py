"""A rank's counts of samples by element, held densely or sparsely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

SPARSE_FROM = 32  # elements for each member: sorting a member costs about as much as reading that many


class Tally(NamedTuple):
    """`counts[i]` samples hold `elements[i]`. A range of elements is dense; an array ascends."""

    elements: range | np.ndarray
    counts: np.ndarray  # int32

    def above(self, floor: int) -> tuple[np.ndarray, np.ndarray]:
        """The elements whose counts exceed `floor`, and those counts."""
        places = np.flatnonzero(self.counts > floor)
        elements = places + self.elements.start if isinstance(self.elements, range) else self.elements[places]
        return elements.astype(np.int64, copy=False), self.counts[places]

    def of(self, elements: np.ndarray) -> np.ndarray:
        """The count of each of these. A dense tally must hold them all."""
        if isinstance(self.elements, range):
            return self.counts[elements - self.elements.start]
        if not len(self.elements):
            return np.zeros(len(elements), np.int32)
        places = np.searchsorted(self.elements[:-1], elements.astype(self.elements.dtype))
        return self.counts[places] * (self.elements[places] == elements)

    def between(self, first: int, stop: int) -> "Tally":
        if isinstance(self.elements, range):
            places = slice(first - self.elements.start, stop - self.elements.start)
        else:
            places = slice(*self.elements.searchsorted(np.array([first, stop], self.elements.dtype)))
        return Tally(self.elements[places], self.counts[places])


def dense(counts: np.ndarray) -> Tally:
    return Tally(range(len(counts)), counts)


def counted(members: np.ndarray) -> Tally:
    """How often each element occurs. `members` is sorted in place."""
    members.sort()
    starts = _run_starts(members)
    return Tally(members[starts], np.diff(starts, append=len(members)).astype(np.int32))


def added(tallies: Sequence[Tally]) -> Tally:
    """The sum of dense tallies of one range, or of sparse ones."""
    first, *others = tallies
    if not others:
        return first
    if isinstance(first.elements, range):
        total = first.counts + others[0].counts
        for other in others[1:]:
            total += other.counts
        return Tally(first.elements, total)
    return unpacked(np.concatenate([packed(*tally) for tally in tallies]))


def packed(elements: range | np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each pair in one int64, which sorts by element."""
    return np.asarray(elements, np.int64) << 32 | counts


def unpacked(pairs: np.ndarray) -> Tally:
    """The sum of packed pairs, which are sorted in place."""
    pairs.sort()
    elements = pairs >> 32
    starts = _run_starts(elements)
    return Tally(elements[starts], np.add.reduceat(pairs.astype(np.int32), starts, dtype=np.int32))


def _run_starts(ascending: np.ndarray) -> np.ndarray:
    is_new = np.ones(len(ascending), np.bool_)
    np.not_equal(ascending[1:], ascending[:-1], out=is_new[1:])
    return np.flatnonzero(is_new)
