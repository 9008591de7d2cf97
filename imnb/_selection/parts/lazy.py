"""Lazy greedy over sample lists. A gain can only fall, so only the top of the heap is ever recounted."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.room import Room, Uses, slot_fits, take_slot
from imnb._runtime.jit import inline, kernel
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._selection.parts.heap import heaps_of, key_of, number_of, replace_top
from imnb._selection.parts.lists import id_limit, ids_of, lengths_of

_IDS_PER_CALL = 2**26  # so that Python can look for a cancellation between calls
_WORTH_THREADS = 2**17  # ids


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
        """By a sum to which the others add nothing: MPI's own collective, in one step."""
        (picks, cover), needed = self
        message = np.zeros(3 + min(pool.room.most, pool.members), np.int64)
        message[: 3 + len(picks)] = np.append([cover, needed, len(picks)], picks)
        message = pool.rank.comm.sum(message)
        return Verdict(Selection(message[3 : 3 + message[2]], int(message[0])), int(message[1]))


class LazyGreedy:
    """Picks from lists until nothing fits the `room` or adds anything. A tie goes to the earlier list.

    With a `rival`, the heap key of an element that is not in the lists, it stops where that one might win.
    With `claims`, a list is first looked at only when no gain known so far is larger than its claim.
    With `cuts`, each *part* of the lists between two cuts has a greedy of its own.

    Attributes:
        slots, gains: A part's picks so far, from its cut on. The gains after them are 0.
    """

    def __init__(
        self,
        pool: Pool,
        lists: Lists,
        room: Room,
        rival: int = 0,
        claims: np.ndarray | None = None,
        cuts: np.ndarray | None = None,
    ) -> None:
        self.lists, self._most, self._workers = lists, room.most, pool.rank.workers
        self.cuts = cuts = np.array([0, len(lists.elements)]) if cuts is None else cuts
        self.slots, self.gains = np.zeros((2, len(lists.elements)), np.int64)
        heaps, sizes = heaps_of(lengths_of(lists) if claims is None else claims, cuts)
        covered = np.zeros((len(sizes), id_limit(lists) // 32 + 1), np.uint32)
        uses = room.uses(lists.elements)
        by_part = cuts, sizes, np.zeros_like(sizes), covered, np.tile(uses.left, (len(sizes), 1))
        self._state = (lists, uses, rival, heaps, self.slots, self.gains, *by_part)

    def advance(self, count: int, least: int = 1) -> None:
        """Pick until each part has `count` picks, or its next would gain less than `least`."""

        def advance_parts(_: int, first: int) -> None:
            while _advance(*self._state, first, turns, count, least) and not self._workers.abandoned:
                pass

        large = len(ids_of(self.lists)) > _WORTH_THREADS
        turns = min(len(self.cuts) - 1, self._workers.count if large else 1)
        self._workers.share(range(turns), advance_parts)

    def finish(self) -> Selection:
        """Of the only part."""
        self.advance(self._most)
        return Selection(self.lists.elements[self.slots[self.gains > 0]], int(self.gains.sum()))

    @property
    def least_gain(self) -> int:
        """Of the picks, once they are as many as the room takes; else 0."""
        return int(self.gains[: self._most].min()) if len(self.gains) >= self._most else 0


@inline
def _uncovered(ids: np.ndarray, start: int, stop: int, covered: np.ndarray) -> int:
    seen = 0
    for at in range(uint64(start), uint64(stop)):
        seen += covered[ids[at] >> 5] >> (ids[at] & 31) & 1
    return stop - start - seen


@kernel
def _advance(
    lists: Lists,
    uses: Uses,
    rival: int,
    heaps: np.ndarray,
    slots: np.ndarray,
    gains: np.ndarray,
    cuts: np.ndarray,
    sizes: np.ndarray,
    counts: np.ndarray,
    covered: np.ndarray,
    left: np.ndarray,
    first_part: int,
    step: int,
    wanted: int,
    least: int,
) -> bool:
    """Returns whether it broke off early. A heap's size is 0 once its part can pick no more."""
    elements, offsets, ids = lists
    read = 0
    for part in range(first_part, len(sizes), step):
        heap, seen, room = heaps[cuts[part] :], covered[part], Uses(uses.rows, uses.amounts, left[part])
        while sizes[part] and counts[part] < wanted and heap[0] >> 32 >= least:
            if read > _IDS_PER_CALL:
                return True
            slot = number_of(heap[0])
            start, stop = offsets[slot], offsets[slot + 1]
            gain = _uncovered(ids, start, stop, seen) if slot_fits(room, slot) else 0
            read += stop - start
            if gain:
                replace_top(heap, sizes[part], key_of(gain, slot))
                if number_of(heap[0]) != slot or gain < least:
                    continue
                if key_of(gain, elements[slot]) < rival:
                    sizes[part] = 0
                    break
                for at in range(uint64(start), uint64(stop)):
                    seen[ids[at] >> 5] |= 1 << (ids[at] & 31)
                slots[cuts[part] + counts[part]], gains[cuts[part] + counts[part]] = slot, gain
                take_slot(room, slot)
                counts[part] += 1
            sizes[part] -= 1
            replace_top(heap, sizes[part], heap[sizes[part]])
    return False
