"""Lazy greedy over sample lists. A gain can only fall, so only the top of the heap is ever recounted."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.constraint import Constraint, Uses, slot_fits, use_slot
from imnb._runtime.intrinsics import bits_of
from imnb._runtime.jit import inline, kernel
from imnb._sampling.bases import Bases
from imnb._sampling.interface import Lists
from imnb._sampling.run import Run
from imnb._selection.parts.heap import heaps_of, key_of, number_of, replace_top
from imnb._selection.parts.lists import id_limit, ids_of, lengths_of

_IDS_PER_CALL = 2**26  # so that Python can look for a cancellation between calls
_WORTH_THREADS = 2**17  # ids; fewer are done before another thread has woken
_NO_COSTS = np.empty(0)


class Selection(NamedTuple):
    """Some elements, and how many samples they cover."""

    picks: np.ndarray
    cover: int

    def then(self, more: "Selection") -> "Selection":
        return Selection(np.concatenate([self.picks, more.picks]), self.cover + more.cover)


NOTHING = Selection(np.empty(0, np.int64), 0)


class Verdict(NamedTuple):
    """Rank 0's answer, and the least gain that could have changed it; 0 if it is short of seeds."""

    selection: Selection = NOTHING
    needed: int = 0

    def on_all_ranks(self, run: Run) -> "Verdict":
        """By a sum to which the others add nothing: MPI's own collective, in one step."""
        (picks, cover), needed = self
        message = np.zeros(3 + run.campaign.constraint.most, np.int64)
        message[: 3 + len(picks)] = np.append([cover, needed, len(picks)], picks)
        message = run.comm.sum(message)
        return Verdict(Selection(message[3 : 3 + message[2]], int(message[0])), int(message[1]))


def rates_of(gains: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Gain ÷ cost to six digits, as an int32 of the same order: the high half of a positive float is one."""
    return ((gains / costs).view(np.int64) >> 32).astype(np.int32)


class _Offers(NamedTuple):
    lists: Lists
    bases: np.ndarray
    costs: np.ndarray
    uses: Uses
    rival: int


class _Progress(NamedTuple):
    """The first three are by slot, and a part has those from its cut on. The others are by part."""

    heaps: np.ndarray
    slots: np.ndarray
    gains: np.ndarray
    cuts: np.ndarray
    heap_sizes: np.ndarray  # 0 once the part can pick no more
    picks: np.ndarray
    covers: np.ndarray
    covered: np.ndarray  # a bit for each sample
    left: np.ndarray


class LazyGreedy:
    """Picks from lists until nothing fits the constraint or adds anything. A tie goes to the earlier list.

    With `costs` it picks by gain ÷ cost, and else by gain.
    With a `rival`, the heap key of an element that is not in the lists, it stops where that one might win.
    With `claims`, a list is first looked at only when no gain known so far is larger than its claim.
    With `cuts`, each *part* of the lists between two cuts has a greedy of its own.

    Attributes:
        slots, gains: A part's picks so far, from its cut on. The gains after them are 0.
    """

    def __init__(
        self,
        run: Run,
        lists: Lists,
        bases: Bases,
        constraint: Constraint,
        *,
        costs: np.ndarray = _NO_COSTS,
        rival: int = 0,
        claims: np.ndarray | None = None,
        cuts: np.ndarray | None = None,
    ) -> None:
        self.lists = lists
        self.cuts = np.array([0, len(lists.elements)]) if cuts is None else cuts
        self.slots, self.gains = np.zeros((2, len(lists.elements)), np.int64)
        self._most = constraint.most
        self._workers = run.workers
        self._offers = _Offers(lists, bases.of(lists.elements), costs, constraint.uses(lists.elements), rival)
        first_gains = lengths_of(lists) + self._offers.bases if claims is None else claims
        heaps, heap_sizes = heaps_of(rates_of(first_gains, costs) if len(costs) else first_gains, self.cuts)
        picks, covers = np.zeros((2, len(heap_sizes)), np.int64)
        covered = np.zeros((len(heap_sizes), id_limit(lists) // 32 + 1), np.uint32)
        left = np.tile(constraint.left, (len(heap_sizes), 1))
        self._progress = _Progress(
            heaps, self.slots, self.gains, self.cuts, heap_sizes, picks, covers, covered, left
        )

    def advance(self, count: int, least: int = 1, enough: float = math.inf) -> None:
        """Pick until each part has `count` picks, covers `enough`, or would next gain less than `least`."""
        is_large = len(ids_of(self.lists)) > _WORTH_THREADS
        turns = min(len(self.cuts) - 1, self._workers.count if is_large else 1)

        def advance_parts(_: int, first: int) -> None:
            goes_on = True
            while goes_on and not self._workers.abandoned:
                goes_on = _advance(self._offers, self._progress, first, turns, count, least, float(enough))

        self._workers.share(range(turns), advance_parts)

    def finish(self, enough: float = math.inf) -> Selection:
        """Of the only part."""
        self.advance(self._most, enough=enough)
        return Selection(self.lists.elements[self.slots[self.gains > 0]], int(self.gains.sum()))

    @property
    def least_gain(self) -> int:
        """Of the picks, once they are as many as the constraint takes; else 0."""
        return int(self.gains[: self._most].min()) if len(self.gains) >= self._most else 0


@inline
def _count_uncovered(ids: np.ndarray, start: int, stop: int, covered: np.ndarray) -> int:
    seen = 0
    for at in range(uint64(start), uint64(stop)):
        seen += covered[ids[at] >> 5] >> (ids[at] & 31) & 1
    return stop - start - seen


@kernel
def _advance(
    offers: _Offers, progress: _Progress, first_part: int, stride: int, count: int, least: int, enough: float
) -> bool:
    """Returns whether it broke off early."""
    elements, offsets, ids = offers.lists
    heaps, slots, gains, cuts, heap_sizes, picks, covers, covered, left = progress
    read = 0
    for part in range(first_part, len(heap_sizes), stride):
        heap = heaps[cuts[part] :]
        seen = covered[part]
        uses = Uses(offers.uses.accounts, offers.uses.amounts, left[part])
        while heap_sizes[part] and picks[part] < count and covers[part] < enough and heap[0] >> 32 >= least:
            if read > _IDS_PER_CALL:
                return True
            slot = number_of(heap[0])
            start = offsets[slot]
            stop = offsets[slot + 1]
            gain = (
                offers.bases[slot] + _count_uncovered(ids, start, stop, seen) if slot_fits(uses, slot) else 0
            )
            read += stop - start
            if gain:
                worth = bits_of(gain / offers.costs[slot]) >> 32 if len(offers.costs) else gain
                replace_top(heap, heap_sizes[part], key_of(worth, slot))
                if number_of(heap[0]) != slot or gain < least:
                    continue
                if key_of(worth, elements[slot]) < offers.rival:
                    heap_sizes[part] = 0
                    break
                for at in range(uint64(start), uint64(stop)):
                    seen[ids[at] >> 5] |= 1 << (ids[at] & 31)
                slots[cuts[part] + picks[part]] = slot
                gains[cuts[part] + picks[part]] = gain
                use_slot(uses, slot, 1.0)
                picks[part] += 1
                covers[part] += gain
            heap_sizes[part] -= 1
            replace_top(heap, heap_sizes[part], heap[heap_sizes[part]])
    return False
