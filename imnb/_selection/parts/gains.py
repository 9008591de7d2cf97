"""The largest marginal gains over all ranks, found with no vector as long as the graph.

It is a threshold method. A rank speaks only of its counts above a *base*, and sends each excess to the
element's owner. An element's total is at most its excesses plus every rank's base. The few whose bounds are
large enough are then counted exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from imnb._campaign.room import Room
from imnb._sampling import tally
from imnb._sampling.interface import Marginals
from imnb._sampling.pool import Pool
from imnb._sampling.tally import Tally
from imnb._selection.parts.heap import largest
from imnb._selection.parts.owners import for_each, sums_at_owners

_BASE = 0.8  # of a rank's share of the least total that is wanted
_WORTH_A_HEAP = 512  # counts for each one wanted
_BIN_FLOORS = np.unique(
    [max(1, (16 + step) << doubling >> 4) for doubling in range(31) for step in range(16)]
)


class Counts(NamedTuple):
    """The elements that fit and are in more than `bound` uncovered samples, ascending; and in how many."""

    elements: np.ndarray
    counts: np.ndarray
    bound: int

    def above(self, bound: int) -> "Counts":
        kept = self.counts > bound
        return Counts(self.elements[kept], self.counts[kept], max(bound, self.bound))

    def largest(self, how_many: int) -> "Counts":
        """And their ties."""
        return self.above(_nth_largest(self.counts, how_many) - 1)


def leading_counts(pool: Pool, marginals: Marginals, room: Room, width: int, least: int = 1) -> Counts:
    """The `width` largest counts and their ties, or some fewer; and none below `least`."""
    tallies, asked = marginals.tallies(), width * (4 if least > 1 else 1)  # on many ranks bounds are loose
    while True:
        found = _counts(pool, marginals, tallies, room, asked, least)
        if 2 * len(found.elements) >= width or found.bound < least:
            return found.largest(width)
        asked *= 4


def counts_from(pool: Pool, marginals: Marginals, room: Room, least: int) -> Counts:
    """All counts of `least` or more."""
    return _counts(pool, marginals, marginals.tallies(), room, 0, max(least, 1))


def best_gains(pool: Pool, marginals: Marginals, room: Room) -> tuple[np.ndarray, np.ndarray]:
    """Elements and their gains, such that no other has a surplus at the prices that they give the room."""
    width = 2 * room.most + 2
    while True:
        found = leading_counts(pool, marginals, room, 2 * width)
        elements, gains, bound = found.largest(width)  # exactly these, however many ranks there are
        if not bound or bound <= _least_cost(room, room.prices(elements, gains)):
            return elements, gains
        width *= 8


def counts_above(pool: Pool, room: Room, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The elements that fit and whose counts exceed their cost at these prices, ascending; and the counts."""
    least = int(min(_least_cost(room, prices), pool.stored)) + 1
    elements, counts, _ = counts_from(pool, pool.store.marginals(), room, least)
    rows, amounts, _ = room.uses(elements)
    dear = counts > (prices[rows] * amounts).sum(axis=0)
    return elements[dear], counts[dear]


def _least_cost(room: Room, prices: np.ndarray) -> float:
    """No element that fits costs less at these prices."""
    total, first = 0.0, 0
    for limit in room.limits:
        rows = slice(first, first := first + len(limit.capacity) * (room.rounds if limit.each_round else 1))
        amount = 1.0 if limit.costs is None else float(limit.costs.min())
        if amount:
            total += amount * prices[rows][room.left[rows] >= amount].min(initial=math.inf)
    return total


def _counts(
    pool: Pool, marginals: Marginals, tallies: list[Tally], room: Room, width: int, least: int
) -> Counts:
    """A `width` of 0 is no limit."""
    rank, comm = pool.rank, pool.rank.comm
    own_least = _nth_of_all(pool, tallies, width) if width else 0
    if comm.size == 1:
        bound = max(least, own_least) - 1
        found = for_each(pool, tallies, lambda each: _fitting_above(each, room, bound))
        elements, counts = map(np.concatenate, zip(*found, strict=True))
        return Counts(elements, counts, bound)
    # A rank's largest counts owe something to luck, so its share of the total is less.
    usual = rank.total(own_least) / comm.size if width else 0
    bases = int(_BASE * max(least - 1, comm.size * (usual - 1.5 * math.sqrt(usual))))
    owned = sums_at_owners(pool, for_each(pool, tallies, lambda each: _excesses(pool, each, room, bases)))
    excess = max(least - 1 - bases, _below_the_largest(pool, owned, width) if width else 0, 0)
    hopeful = np.concatenate(for_each(pool, owned, lambda each: each.above(excess)[0])).astype(np.uint32)
    elements, bound = np.sort(np.concatenate(comm.gather_all(hopeful))).astype(np.int64), bases + excess
    return Counts(elements, comm.sum(marginals.counts_of(elements)), bound).above(bound)


def _nth_largest(counts: np.ndarray, place: int) -> int:
    return int(np.partition(counts, -place)[-place]) if len(counts) >= place else 0


def _nth_of_all(pool: Pool, tallies: list[Tally], place: int) -> int:
    def leading(each: Tally) -> np.ndarray:
        if len(each.counts) > _WORTH_A_HEAP * place:
            return largest(each.counts, place) >> 32
        return np.sort(each.counts)[-place:]  # np.partition is thirty times as slow where most are 0

    return _nth_largest(np.concatenate(for_each(pool, tallies, leading)), place)


def _fitting_above(counted: Tally, room: Room, floor: int) -> tuple[np.ndarray, np.ndarray]:
    elements, counts = counted.above(floor)
    fits = room.fits(elements)
    return elements[fits], counts[fits]


def _excesses(pool: Pool, counted: Tally, room: Room, bases: int) -> np.ndarray:
    """Packed. An element's bases add up to `bases` over the ranks, which take turns at the remainder."""
    comm = pool.rank.comm
    base, remainder = divmod(bases, comm.size)
    elements, counts = _fitting_above(counted, room, base)
    excesses = counts - base - ((elements + comm.rank) % comm.size < remainder)
    return tally.packed(elements, excesses)[excesses > 0]


def _below_the_largest(pool: Pool, tallies: list[Tally], how_many: int) -> int:
    """A number a little below the largest `how_many` of all ranks' counts, from a histogram."""

    def histogram(each: Tally) -> np.ndarray:
        return np.bincount(np.searchsorted(_BIN_FLOORS, each.counts, "right") - 1, minlength=len(_BIN_FLOORS))

    bins = pool.rank.comm.sum(np.add.reduce(for_each(pool, tallies, histogram), dtype=np.int32))
    lowest_bin = max(0, len(bins) - 1 - int(np.searchsorted(bins[::-1].cumsum(), how_many)))
    return int(_BIN_FLOORS[lowest_bin]) - 1
