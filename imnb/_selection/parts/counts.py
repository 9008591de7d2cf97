"""The largest counts of uncovered stored samples over all ranks, found with no vector as long as the graph.

It is a threshold method. Each rank has a *quiet level*, and speaks only of its counts above that: it sends
each excess to the element's owner. An element's total is at most its excesses plus all ranks' levels. The few
elements for which that is large enough are then counted exactly.

There is a shortcut at each end. On many ranks an element is seldom in two of one rank's samples, so members
go to their owners uncounted. On a few ranks and a small graph, one sum of all counts is quickest.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import Constraint
from imnb._sampling import tally
from imnb._sampling.interface import Marginals
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.tally import Tally
from imnb._selection.parts.heap import largest_counts
from imnb._selection.parts.owners import Amounts, Owned, for_each, sums_at_owners

# Of the least total that is wanted. Higher levels send fewer excesses, and leave more to be counted exactly.
_QUIET_PART = 0.8
_WIDENING = 4  # a try that finds too few is repeated for this many times more
_MANY_RANKS = 32  # from here on, a thin rank's own counts would rule out too little to be worth making
_THIN = 1  # members on a rank, for each element
_FEW_COUNTS = 2**18  # on all ranks together: summing them costs less than the method's further messages
_BIN_BITS = 48  # a count's bin is the top of its float: 16 bins for each doubling
_BIN_OF_ONE = 1023 * 16
_BINS = 31 * 16


class Counts(NamedTuple):
    """The elements that fit and whose counts exceed `bound`, ascending; and those counts."""

    elements: np.ndarray
    counts: np.ndarray
    bound: int

    def above(self, bound: int) -> "Counts":
        kept = self.counts > bound
        return Counts(self.elements[kept], self.counts[kept], max(bound, self.bound))

    def largest(self, how_many: int) -> "Counts":
        """And their ties."""
        return self.above(nth_largest(self.counts, how_many) - 1)


def nth_largest(counts: np.ndarray, place: int) -> int:
    """0 if there are fewer."""
    return int(np.partition(counts, -place)[-place]) if len(counts) >= place else 0


class Counter:
    """Of the samples as they are covered now. Every rank calls the methods together."""

    def __init__(self, run: Run, pool: Pool, marginals: Marginals, constraint: Constraint) -> None:
        self._run = run
        self._marginals = marginals
        self._constraint = constraint
        ranks = run.comm.size
        self._sees_all = ranks == 1 or ranks * pool.elements <= min(_FEW_COUNTS, pool.members)
        self._is_thin = ranks >= _MANY_RANKS and pool.members < _THIN * ranks * pool.elements

    def leading(self, width: int, least: int) -> Counts:
        """The `width` largest counts and their ties, or at least half as many; and none below `least`."""
        asked = width if least <= 1 else width * _WIDENING  # on many ranks bounds are loose
        while True:
            found = self._counts(asked, least)
            if 2 * len(found.elements) >= width or found.bound < least:
                return found.largest(width)
            asked *= _WIDENING

    def at_least(self, least: int) -> Counts:
        return self._counts(None, least)

    def own(self) -> tuple[np.ndarray, np.ndarray]:
        """This rank's own elements that fit and are in any uncovered sample, and their whole counts."""
        if not self._sees_all:
            return self._fitting_above(self._excesses_at_owners(0), 0)
        elements, counts, _ = self.at_least(1)
        owned = elements % self._run.comm.size == self._run.comm.rank
        return elements[owned], counts[owned]

    @cached_property
    def _tallies(self) -> list[Tally]:
        """Of all ranks' samples if this one sees all, and else of its own."""
        if self._run.comm.size > 1 and self._sees_all:
            return [tally.dense(self._run.comm.sum(self._marginals.counts()))]
        return self._marginals.tallies()

    def _counts(self, width: int | None, least: int) -> Counts:
        if not self._sees_all:
            return self._counts_by_threshold(width, least)
        bound = max(least, self._own_nth_largest(width) if width else 0) - 1
        found = for_each(self._run, self._tallies, lambda each: self._fitting_above(each, bound))
        elements, counts = map(np.concatenate, zip(*found, strict=True))
        return Counts(elements, counts, bound)

    def _counts_by_threshold(self, width: int | None, least: int) -> Counts:
        comm = self._run.comm
        levels = 0 if self._is_thin else self._sum_of_quiet_levels(width, least)
        owned = self._excesses_at_owners(levels)
        small_excess = max(least - 1 - levels, 0)
        if width:
            small_excess = max(small_excess, self._below_the_largest(owned.above(small_excess)[1], width))
        own_hopefuls = tally.packed(*self._fitting_above(owned, small_excess))
        hopefuls = tally.unpacked(comm.gather_all(own_hopefuls).values)
        elements = np.asarray(hopefuls.elements)
        counts = comm.sum(self._marginals.counts_of(elements)) if levels else hopefuls.counts
        bound = levels + small_excess
        return Counts(elements, counts, bound).above(bound)

    def _sum_of_quiet_levels(self, width: int | None, least: int) -> int:
        ranks = self._run.comm.size
        usual = self._run.total(self._own_nth_largest(width)) / ranks if width else 0
        # A rank's largest counts owe something to luck, so its part of the total is less.
        likely_total = ranks * (usual - 1.5 * math.sqrt(usual))
        return int(_QUIET_PART * max(least - 1, likely_total))

    def _excesses_at_owners(self, levels: int) -> Owned:
        if self._is_thin:
            return sums_at_owners(self._run, list(map(Amounts, self._marginals.members())))
        excesses = for_each(self._run, self._tallies, lambda each: self._excesses(each, levels))
        return sums_at_owners(self._run, excesses)

    def _excesses(self, counted: Tally, levels: int) -> Amounts:
        """An element's levels add up to `levels` over the ranks, which take turns at the remainder."""
        comm = self._run.comm
        level, remainder = divmod(levels, comm.size)
        elements, counts = counted.above(level)
        has_turn = (elements + comm.rank) % comm.size < remainder
        return Amounts(elements.astype(np.uint32), counts - level - has_turn)

    def _own_nth_largest(self, place: int) -> int:
        leading = for_each(self._run, self._tallies, lambda each: largest_counts(each.counts, place))
        return nth_largest(np.concatenate(leading), place)

    def _fitting_above(self, counted: Tally | Owned, floor: int) -> tuple[np.ndarray, np.ndarray]:
        elements, counts = counted.above(floor)
        fits = self._constraint.fits(elements)
        return elements[fits], counts[fits]

    def _below_the_largest(self, counts: np.ndarray, how_many: int) -> int:
        """A number a little below the largest `how_many` of all ranks' counts, from a histogram."""
        own_bins = (counts.astype(float).view(np.int64) >> _BIN_BITS) - _BIN_OF_ONE
        histogram = self._run.comm.sum(np.bincount(own_bins, minlength=_BINS).astype(np.int32))
        lowest_bin = max(0, _BINS - 1 - int(np.searchsorted(histogram[::-1].cumsum(), how_many)))
        return math.ceil(np.int64(lowest_bin + _BIN_OF_ONE << _BIN_BITS).view(float)) - 1
