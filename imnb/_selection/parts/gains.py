"""The largest marginal gains over all ranks, found with no vector as long as the graph.

It is a threshold method. A rank speaks only of its counts above a *base*, and sends each excess to the
element's owner. An element's total is at most its excesses plus every rank's base. The few whose bounds are
large enough are then counted exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imnb._campaign.room import Room
from imnb._runtime.workers import Answer
from imnb._sampling import tally
from imnb._sampling.interface import Marginals
from imnb._sampling.pool import Pool
from imnb._sampling.tally import Tally
from imnb._selection.parts.heap import largest

_BASE = 0.8  # of a rank's share of the least total that is wanted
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


def leading_counts(pool: Pool, marginals: Marginals, room: Room, width: int, least: int = 1) -> Counts:
    """The `width` largest counts and their ties, or some fewer; and none below `least`."""
    tallies, asked = marginals.tallies(), width
    while True:
        found = _counts(pool, marginals, tallies, room, asked, least)
        if 2 * len(found.elements) >= width or found.bound < least:
            return found.above(_nth_largest(found.counts, width) - 1)
        asked *= 4


def counts_from(pool: Pool, marginals: Marginals, room: Room, least: int) -> Counts:
    """All counts of `least` or more."""
    return _counts(pool, marginals, marginals.tallies(), room, 0, max(least, 1))


def best_gains(pool: Pool, marginals: Marginals, room: Room) -> tuple[np.ndarray, np.ndarray]:
    """Elements and their gains, such that no other has a surplus at the prices that they give the room."""
    width = 2 * room.most + 2
    while True:
        elements, gains, bound = leading_counts(pool, marginals, room, width)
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
        return Counts(*_fitting_above(pool, tallies, room, bound), bound)
    # A rank's largest counts owe something to luck, so its share of the total is less.
    usual = rank.total(own_least) / comm.size if width else 0
    base = int(_BASE * max((least - 1) / comm.size, usual - 1.5 * math.sqrt(usual)))
    elements, counts = _fitting_above(pool, tallies, room, base)
    owned = _sums_at_owners(pool, elements, counts - base)
    most = owned.counts + np.int64(comm.size * base)
    bound = max(least - 1, comm.size * base, _below_the_largest(pool, most, width) if width else 0)
    hopeful = np.asarray(owned.elements)[most > bound].astype(np.uint32)
    elements = np.sort(np.concatenate(comm.gather_all(hopeful))).astype(np.int64)
    return Counts(elements, comm.sum(marginals.counts_of(elements)), bound).above(bound)


def _nth_largest(counts: np.ndarray, place: int) -> int:
    return int(np.partition(counts, -place)[-place]) if len(counts) >= place else 0


def _for_each(pool: Pool, tallies: list[Tally], work: Callable[[Tally], Answer]) -> list[Answer]:
    """There is one tally, or one for each thread."""
    return pool.rank.workers.each(lambda at: work(tallies[at])) if len(tallies) > 1 else [work(tallies[0])]


def _nth_of_all(pool: Pool, tallies: list[Tally], place: int) -> int:
    keys = _for_each(pool, tallies, lambda each: largest(each.counts, place))
    return _nth_largest(np.concatenate(keys) >> 32, place)


def _fitting_above(pool: Pool, tallies: list[Tally], room: Room, floor: int) -> tuple[np.ndarray, np.ndarray]:
    def fitting(each: Tally) -> tuple[np.ndarray, np.ndarray]:
        elements, counts = each.above(floor)
        fits = room.fits(elements)
        return elements[fits], counts[fits]

    elements, counts = zip(*_for_each(pool, tallies, fitting), strict=True)
    return np.concatenate(elements), np.concatenate(counts)


def _sums_at_owners(pool: Pool, elements: np.ndarray, amounts: np.ndarray) -> Tally:
    """A sparse reduce-scatter. Elements are dealt to the ranks in turn."""
    comm = pool.rank.comm
    owners = (elements % comm.size).astype(np.min_scalar_type(comm.size))  # NumPy sorts narrow types by radix
    pairs = tally.packed(elements, amounts)[np.argsort(owners, kind="stable")]
    ends = np.bincount(owners, minlength=comm.size).cumsum().tolist()
    pieces = [pairs[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return tally.unpacked(np.concatenate(comm.exchange(pieces)))


def _below_the_largest(pool: Pool, values: np.ndarray, how_many: int) -> int:
    """A number a little below the largest `how_many` of all ranks' values, from a histogram."""
    bins = np.searchsorted(_BIN_FLOORS, values, "right") - 1
    from_top = pool.rank.comm.sum(np.bincount(bins, minlength=len(_BIN_FLOORS)).astype(np.int32))[
        ::-1
    ].cumsum()
    lowest_bin = max(0, len(_BIN_FLOORS) - 1 - int(np.searchsorted(from_top, how_many)))
    return int(_BIN_FLOORS[lowest_bin]) - 1
