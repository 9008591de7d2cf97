"""The largest marginal gains over all ranks, found with no vector as long as the graph.

It is a threshold method. A rank speaks only of its counts above a *base*, and sends each excess to the
element's owner. An element's total is at most its excesses plus every rank's base. The few whose bounds are
large enough are then counted exactly.

There is a shortcut at each end. On many ranks an element is seldom in two of one rank's samples, so members
go to their owners uncounted. On a few ranks and a small graph, one sum of all counts is quickest.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imnb._campaign.room import Room
from imnb._sampling import tally
from imnb._sampling.interface import Marginals
from imnb._sampling.pool import Pool
from imnb._sampling.tally import Tally
from imnb._selection.parts.heap import largest
from imnb._selection.parts.owners import Amounts, Owned, for_each, sums_at_owners

_BASE = 0.8  # of a rank's share of the least total that is wanted
_WORTH_A_HEAP = 512  # counts for each one wanted
_MANY_RANKS = 32
_THIN = 1  # members on a rank, for each element
_FEW_COUNTS = 2**18  # on all ranks together
_BIN_BITS = 48  # a count's bin is the top of its float: 16 bins for each doubling
_BIN_OF_ONE, _BINS = 1023 * 16, 31 * 16

Tallies = Callable[[], list[Tally]]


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
    tallies = functools.cache(lambda: _tallies(pool, marginals))
    asked = width * (4 if least > 1 else 1)  # on many ranks bounds are loose
    while True:
        found = _counts(pool, marginals, tallies, room, asked, least)
        if 2 * len(found.elements) >= width or found.bound < least:
            return found.largest(width)
        asked *= 4


def counts_from(pool: Pool, marginals: Marginals, room: Room, least: int) -> Counts:
    """All counts of `least` or more."""
    return _counts(pool, marginals, lambda: _tallies(pool, marginals), room, 0, max(least, 1))


def own_counts(pool: Pool, marginals: Marginals, room: Room) -> tuple[np.ndarray, np.ndarray]:
    """This rank's share of the elements that fit and are in any uncovered sample, and their whole counts."""
    if _sees_all(pool):
        elements, counts, _ = counts_from(pool, marginals, room, 1)
        own = slice(pool.rank.comm.rank, None, pool.rank.comm.size)
        return elements[own], counts[own]
    return _fitting_above(_excesses_at_owners(pool, marginals, marginals.tallies, 0), room, 0)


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
        amount = 1.0 if limit.costs is None else limit.least_cost
        if amount:
            total += amount * prices[rows][room.left[rows] >= amount].min(initial=math.inf)
    return total


def _counts(pool: Pool, marginals: Marginals, tallies: Tallies, room: Room, width: int, least: int) -> Counts:
    """A `width` of 0 is no limit."""
    comm = pool.rank.comm
    if _sees_all(pool):
        bound = max(least, _nth_of_all(pool, tallies(), width) if width else 0) - 1
        found = for_each(pool, tallies(), lambda each: _fitting_above(each, room, bound))
        elements, counts = map(np.concatenate, zip(*found, strict=True))
        return Counts(elements, counts, bound)
    bases = 0 if _is_thin(pool) else _bases(pool, tallies, width, least)
    owned, excess = _excesses_at_owners(pool, marginals, tallies, bases), max(least - 1 - bases, 0)
    if width:
        excess = max(excess, _below_the_largest(pool, owned.above(excess)[1], width))
    hopeful = tally.unpacked(comm.gather_all(tally.packed(*_fitting_above(owned, room, excess))).values)
    elements, bound = np.asarray(hopeful.elements), bases + excess
    counts = comm.sum(marginals.counts_of(elements)) if bases else hopeful.counts
    return Counts(elements, counts, bound).above(bound)


def _sees_all(pool: Pool) -> bool:
    """Whether a rank's `_tallies` are those of all ranks' samples."""
    ranks = pool.rank.comm.size
    return ranks == 1 or ranks * pool.rank.campaign.elements <= min(_FEW_COUNTS, pool.members)


def _tallies(pool: Pool, marginals: Marginals) -> list[Tally]:
    if pool.rank.comm.size > 1 and _sees_all(pool):
        return [tally.dense(pool.rank.comm.sum(marginals.counts()))]
    return marginals.tallies()


def _is_thin(pool: Pool) -> bool:
    """Whether a rank's own counts would rule out too little to be worth making."""
    ranks = pool.rank.comm.size
    return ranks >= _MANY_RANKS and pool.members < _THIN * ranks * pool.rank.campaign.elements


def _bases(pool: Pool, tallies: Tallies, width: int, least: int) -> int:
    """The sum of all ranks' bases."""
    ranks = pool.rank.comm.size
    usual = pool.rank.total(_nth_of_all(pool, tallies(), width)) / ranks if width else 0
    # A rank's largest counts owe something to luck, so its share of the total is less.
    return int(_BASE * max(least - 1, ranks * (usual - 1.5 * math.sqrt(usual))))


def _excesses_at_owners(pool: Pool, marginals: Marginals, tallies: Tallies, bases: int) -> Owned:
    if _is_thin(pool):
        return sums_at_owners(pool, list(map(Amounts, marginals.members())))
    return sums_at_owners(pool, for_each(pool, tallies(), lambda each: _excesses(pool, each, bases)))


def _nth_largest(counts: np.ndarray, place: int) -> int:
    return int(np.partition(counts, -place)[-place]) if len(counts) >= place else 0


def _nth_of_all(pool: Pool, tallies: list[Tally], place: int) -> int:
    def leading(each: Tally) -> np.ndarray:
        if len(each.counts) > _WORTH_A_HEAP * place:
            return largest(each.counts, place) >> 32
        return np.sort(each.counts)[-place:]  # np.partition is thirty times as slow where most are 0

    return _nth_largest(np.concatenate(for_each(pool, tallies, leading)), place)


def _fitting_above(counted: Tally | Owned, room: Room, floor: int) -> tuple[np.ndarray, np.ndarray]:
    elements, counts = counted.above(floor)
    fits = room.fits(elements)
    return elements[fits], counts[fits]


def _excesses(pool: Pool, counted: Tally, bases: int) -> Amounts:
    """An element's bases add up to `bases` over the ranks, which take turns at the remainder."""
    comm = pool.rank.comm
    base, remainder = divmod(bases, comm.size)
    elements, counts = counted.above(base)
    return Amounts(
        elements.astype(np.uint32), counts - base - ((elements + comm.rank) % comm.size < remainder)
    )


def _below_the_largest(pool: Pool, counts: np.ndarray, how_many: int) -> int:
    """A number a little below the largest `how_many` of all ranks' counts, from a histogram."""
    own_bins = np.bincount((counts.astype(float).view(np.int64) >> _BIN_BITS) - _BIN_OF_ONE, minlength=_BINS)
    bins = pool.rank.comm.sum(own_bins.astype(np.int32))
    lowest_bin = max(0, _BINS - 1 - int(np.searchsorted(bins[::-1].cumsum(), how_many)))
    return math.ceil(np.int64(lowest_bin + _BIN_OF_ONE << _BIN_BITS).view(float)) - 1
