"""Lazy greedy over sample lists. A gain can only fall, so only the top of the heap is ever recounted."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.room import Room, Uses, slot_fits, take_slot
from imnb._runtime.jit import inline, kernel
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._selection.parts.heap import heap_of, key_of, number_of, replace_top

_IDS_PER_CALL = 2**26  # so that Python can look for a cancellation between calls


class Selection(NamedTuple):
    """Elements picked beyond the pool's stops, and how many of its stored samples they cover."""

    picks: np.ndarray
    cover: int

    def packed(self) -> np.ndarray:
        return np.append(self.picks, self.cover).astype(np.int64)

    @classmethod
    def unpacked(cls, packed: np.ndarray) -> "Selection":
        return cls(packed[:-1], int(packed[-1]))


NOTHING = Selection(np.empty(0, np.int64), 0)


class LazyGreedy:
    """Picks from lists whose elements ascend, until nothing fits the `room` or nothing adds anything.

    With a `rival`, the heap key of an element that is not in the lists, it stops where that one might win.
    """

    def __init__(self, pool: Pool, lists: Lists, room: Room, rival: int = 0) -> None:
        self.lists = lists
        self.count = 0
        self.slots, self.gains = np.empty((2, min(room.most, len(lists.elements))), np.int64)
        heap = heap_of(np.diff(lists.offsets))
        covered = np.zeros(pool.stored // 32 + 1, np.uint32)
        self._heap_size = len(heap)
        self._state = (*lists, heap, covered, room.uses(lists.elements), rival, self.slots, self.gains)
        self._control = pool.rank.control

    def advance_to(self, count: int) -> bool:
        """Pick until there are `count` picks. Returns whether there are."""
        while self._heap_size and self.count < min(count, len(self.slots)):
            self._control.check()
            self._heap_size, self.count = _pick(*self._state, self._heap_size, self.count, count)
        return self.count >= count

    def finish(self) -> Selection:
        self.advance_to(len(self.slots))
        return Selection(self.lists.elements[self.slots[: self.count]], int(self.gains[: self.count].sum()))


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
) -> tuple[int, int]:
    """Returns the heap's size, which is 0 once no more can be picked, and the number of picks."""
    read = 0
    while size and count < min(wanted, len(slots)) and read < _IDS_PER_CALL:
        slot = number_of(heap[0])
        start, stop = offsets[slot], offsets[slot + 1]
        gain = _uncovered(ids, start, stop, covered) if slot_fits(uses, slot) else 0
        read += stop - start
        if gain:
            replace_top(heap, size, key_of(gain, slot))
            if number_of(heap[0]) != slot:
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
