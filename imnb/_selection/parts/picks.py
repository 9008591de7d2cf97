"""What the parts send to the receiver: seeds with their sample lists and their gains within their parts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb._sampling.interface import Lists
from imnb._selection.parts.heap import keys_of
from imnb._selection.parts.lazy import Selection
from imnb._selection.parts.lists import NO_LISTS, from_lengths, id_limit, ids_of, joined, lengths_of, taken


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

    def by_falling_gain(self) -> "Picks":
        """And then by the lower vertex: an order that depends on neither the ranks nor the arrival times."""
        return self.at(np.argsort(-keys_of(self.gains, self.lists.elements)))

    def as_selection(self) -> Selection:
        covered = np.zeros(id_limit(self.lists), np.bool_)
        covered[ids_of(self.lists)] = True
        return Selection(self.lists.elements, int(np.count_nonzero(covered)))


NO_PICKS = Picks(NO_LISTS, np.empty(0, np.uint32))


def together(several: Sequence[Picks]) -> Picks:
    several = [picks for picks in several if picks.size] or [NO_PICKS]
    return Picks(
        joined([picks.lists for picks in several]), np.concatenate([picks.gains for picks in several])
    )
