"""What the parts send to the receiver: seeds with their sample lists and their gains within their parts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from imnb._sampling.bases import Bases
from imnb._sampling.interface import Lists
from imnb._selection.parts.heap import keys_of
from imnb._selection.parts.lazy import Selection
from imnb._selection.parts.lists import NO_LISTS, copy_runs, from_lengths, id_limit, ids_of, lengths_of, taken


class Picks(NamedTuple):
    lists: Lists
    gains: np.ndarray  # uint32

    @property
    def size(self) -> int:
        return len(self.gains)

    def packed(self) -> np.ndarray:
        """One uint32 array: how many there are, the elements, the gains, the lengths, the ids."""
        header = np.append(self.size, self.lists.elements).astype(np.uint32)
        return np.concatenate([header, self.gains, lengths_of(self.lists), ids_of(self.lists)])

    @classmethod
    def unpacked(cls, message: np.ndarray) -> "Picks":
        end = 1 + 3 * int(message[0])
        elements, gains, lengths = message[1:end].reshape(3, -1)
        return cls(from_lengths(elements, lengths, message[end:]), gains)

    def at(self, slots: np.ndarray) -> "Picks":
        return Picks(taken(self.lists, slots), self.gains[slots])

    def as_selection(self, bases: Bases) -> Selection:
        covered = np.zeros(id_limit(self.lists), np.bool_)
        covered[ids_of(self.lists)] = True
        seeds = self.lists.elements
        return Selection(seeds, int(np.count_nonzero(covered) + bases.of(seeds).sum()))


NO_PICKS = Picks(NO_LISTS, np.empty(0, np.uint32))


class Arrivals:
    """Batches of picks end to end. Each id is copied once, into space for `most_ids`."""

    def __init__(self, most_ids: int) -> None:
        self._ids = np.empty(most_ids, np.uint32)
        self._used = 0
        self._batches = [NO_PICKS]

    def add(self, several: Sequence[Picks]) -> Picks:
        """One batch, by falling gain and then by the lower vertex. Neither ranks nor timing change that."""
        elements, gains, lengths = _columns(several)
        order = np.argsort(-keys_of(gains, elements))
        lists = from_lengths(elements[order], lengths[order], self._ids[self._used :])
        if lists.offsets[-1] > len(lists.ids):
            raise RuntimeError("More arrived than the parts can hold. This is a fault in imnb.")
        places = lists.offsets[order.argsort()]
        first = 0
        for picks in several:
            own = slice(first, first + picks.size)
            first = own.stop
            copy_runs(picks.lists.ids, picks.lists.offsets[:-1], lengths[own], lists.ids, places[own])
        self._used += int(lists.offsets[-1])
        self._batches.append(Picks(lists, gains[order]))
        return self._batches[-1]

    def all(self) -> Picks:
        elements, gains, lengths = _columns(self._batches)
        return Picks(from_lengths(elements, lengths, self._ids), gains)


def by_falling_gain(several: Sequence[Picks]) -> Picks:
    return Arrivals(sum(len(ids_of(picks.lists)) for picks in several)).add(several)


def _columns(several: Sequence[Picks]) -> Iterator[np.ndarray]:
    rows = [(picks.lists.elements, picks.gains, lengths_of(picks.lists)) for picks in (NO_PICKS, *several)]
    return map(np.concatenate, zip(*rows, strict=True))
