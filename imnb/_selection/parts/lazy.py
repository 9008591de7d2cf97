"""Lazy greedy over sample lists. A gain can only fall, so only the top of the heap is ever recounted."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.room import Room, Uses, slot_fits, take_slot
from imnb._runtime.jit import inline, kernel
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._selection.parts.heap import heap_of, key_of, number_of, replace_top
from imnb._selection.parts.lists import id_limit, lengths_of

_IDS_PER_CALL = 2**26  # so that Python can look for a cancellation between calls


class Selection(NamedTuple):
    """Elements picked beyond the pool's stops, and how many of its stored samples they cover."""

    picks: np.ndarray
    cover: int


NOTHING = Selection(np.empty(0, np.int64), 0)


class Verdict(NamedTuple):
    """Rank 0's answer, and the least gain that could have changed it; 0 if it is short of seeds."""

    selection: Selection = NOTHING
    needed: int = 0

    def on_all_ranks(self, pool: Pool) -> "Verdict":
        (picks, cover), needed = self
        message = pool.rank.comm.broadcast(np.append(picks, [cover, needed]))
        return Verdict(Selection(message[:-2], int(message[-2])), int(message[-1]))


class LazyGreedy:
    """Picks from lists until nothing fits the `room` or adds anything. A tie goes to the earlier list.

    With a `rival`, the heap key of an element that is not in the lists, it stops where that one might win.
    With `claims`, a list is first looked at only when no gain known so far is larger than its claim.
    """

    def __init__(
        self, pool: Pool, lists: Lists, room: Room, rival: int = 0, claims: np.ndarray | None = None
    ) -> None:
        self.lists = lists
        self.count, self._most = 0, room.most
        self.slots, self.gains = np.empty((2, min(room.most, len(lists.elements))), np.int64)
        self._heap = heap_of(lengths_of(lists) if claims is None else claims)
        self._heap_size = len(self._heap)
        covered = np.zeros(id_limit(lists) // 32 + 1, np.uint32)
        self._state = (*lists, self._heap, covered, room.uses(lists.elements), rival, self.slots, self.gains)
        self._control = pool.rank.control

    def advance(self, count: int, least: int = 1) -> None:
        """Pick until there are `count` picks, or the next would gain less than `least`."""
        count = min(count, len(self.slots))
        while self._heap_size and self.count < count and self._heap[0] >> 32 >= least:
            self._control.check()
            self._heap_size, self.count = _pick(*self._state, self._heap_size, self.count, count, least)

    def finish(self) -> Selection:
        self.advance(len(self.slots))
        return Selection(self.lists.elements[self.slots[: self.count]], int(self.gains[: self.count].sum()))

    @property
    def least_gain(self) -> int:
        """Of the picks, once they are as many as the room takes; else 0."""
        return int(self.gains.min()) if self.count == self._most else 0


@inline
def _uncovered(ids: np.ndarray, start: int, stop: int, covered: np.ndarray) -> int:
    seen = 0
    for at in range(uint64(start), uint64(stop)):
        seen += covered[ids[at] >> 5] >> (ids[at] & 31) & 1
    return stop - start - seen


@kernel
def _pick(
    elements: np.ndarray,
    offsets: np.ndarray,
    ids: np.ndarray,
    heap: np.ndarray,
    covered: np.ndarray,
    uses: Uses,
    rival: int,
    slots: np.ndarray,
    gains: np.ndarray,
    size: int,
    count: int,
    wanted: int,
    least: int,
) -> tuple[int, int]:
    """Returns the heap's size, which is 0 once no more can be picked, and the number of picks."""
    read = 0
    while size and count < wanted and heap[0] >> 32 >= least and read < _IDS_PER_CALL:
        slot = number_of(heap[0])
        start, stop = offsets[slot], offsets[slot + 1]
        gain = _uncovered(ids, start, stop, covered) if slot_fits(uses, slot) else 0
        read += stop - start
        if gain:
            replace_top(heap, size, key_of(gain, slot))
            if number_of(heap[0]) != slot or gain < least:
                continue
            if key_of(gain, elements[slot]) < rival:
                return 0, count
            for at in range(uint64(start), uint64(stop)):
                covered[ids[at] >> 5] |= 1 << (ids[at] & 31)
            slots[count], gains[count] = slot, gain
            take_slot(uses, slot)
            count += 1
        size -= 1
        replace_top(heap, size, heap[size])
    return size, count
