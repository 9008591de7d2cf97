"""Marginal gains. An element's gain is its base, plus its stored samples that no seed meets yet."""

import math

import numpy as np

from imnb._campaign.constraint import Constraint
from imnb._runtime.arrays import is_among
from imnb._sampling.bases import Bases
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.counts import Counter, Counts, nth_largest
from imnb._selection.parts.lists import merged, pieces_of

_CAUTION = 0.95  # a forecast that is too high costs a second try, and one that is too low only more lists


class Gains:
    """It starts with no sample covered. Every rank calls the methods together.

    The methods give only elements that fit a constraint, which must bar those already chosen.
    """

    def __init__(self, run: Run, pool: Pool, bases: Bases) -> None:
        self.marginals = pool.store.marginals()
        self._run = run
        self._pool = pool
        self._bases = bases

    def cover(self, elements: np.ndarray) -> int:
        """Choose these. Returns what they gain."""
        stored = self._run.total(self.marginals.cover(elements))
        return stored + int(self._bases.of(elements).sum())

    def lists(self, candidates: np.ndarray) -> Lists | None:
        """The candidates' uncovered samples, on rank 0. Their ids are new, and below `pool.stored`."""
        comm = self._run.comm
        if comm.size == 1:
            return self.marginals.lists(candidates)
        messages = comm.gather(pieces_of(self.marginals, candidates, np.array([0, len(candidates)])).values)
        return merged(candidates, messages)[0] if messages else None

    def leading(self, constraint: Constraint, width: int, least: int = 1) -> Counts:
        """The `width` largest gains and their ties, or at least half as many; and none below `least`."""
        counter = self._counter(constraint)
        lone = self._bases.largest_lone
        least_stored = max(least - lone, 1)
        found = counter.leading(width, least_stored)
        gains = self._with_bases(found, self._bases.holders, constraint)
        if lone:
            # One that was left out may still win by its base.
            is_cut_off = found.bound >= least_stored
            enough = min(width, len(gains.counts)) if is_cut_off else width
            least = max(least, nth_largest(gains.counts, max(enough, 1)))
            gains = self._at_least(counter, constraint, least)
        return gains.above(gains.bound).largest(width)

    def best(self, constraint: Constraint, count: int) -> np.ndarray:
        """Exactly the elements of the largest gains, on any number of ranks. A tie goes to the lower."""
        elements, gains, _ = self.leading(constraint, 2 * count)
        return elements[np.argsort(-gains, kind="stable")[:count]]

    def at_least(self, constraint: Constraint, least: int) -> Counts:
        return self._at_least(self._counter(constraint), constraint, max(least, 1))

    def own(self, constraint: Constraint) -> tuple[np.ndarray, np.ndarray]:
        """The elements that this rank owns and that gain anything, and their gains."""
        comm = self._run.comm
        others = np.arange(self._pool.elements) if self._bases.largest_lone else self._bases.holders
        others = others[others % comm.size == comm.rank]
        gains = self._with_bases(Counts(*self._counter(constraint).own(), 0), others, constraint).above(0)
        return gains.elements, gains.counts

    def largest_sum(self, constraint: Constraint) -> float:
        """No allowed set has a larger sum of gains."""
        width = 2 * constraint.most + 2
        while True:
            # Exactly these, however many ranks there are.
            elements, gains, bound = self.leading(constraint, 2 * width).largest(width)
            tolls = constraint.tolls(elements, gains)
            if not bound or bound <= constraint.least_charge(tolls):
                return constraint.largest_sum(elements, gains, tolls)
            width *= 8

    def _counter(self, constraint: Constraint) -> Counter:
        return Counter(self._run, self._pool, self.marginals, constraint)

    def _at_least(self, counter: Counter, constraint: Constraint, least: int) -> Counts:
        least_stored = least - self._bases.largest_lone
        others = self._bases.holders if least_stored >= 1 else np.flatnonzero(self._bases.of_all >= least)
        gains = self._with_bases(counter.at_least(max(least_stored, 1)), others, constraint)
        return Counts(gains.elements, gains.counts, least - 1).above(least - 1)

    def _with_bases(self, found: Counts, others: np.ndarray, constraint: Constraint) -> Counts:
        """And with those of the `others` that fit. If they were not found, they are in no stored sample."""
        elements, counts, bound = found
        others = others[constraint.fits(others)]
        if len(others):
            others = others[~is_among(others, elements)]
            elements = np.concatenate([elements, others])
            ascending = np.argsort(elements, kind="stable")
            elements = elements[ascending]
            counts = np.concatenate([counts, np.zeros(len(others), counts.dtype)])[ascending]
        return Counts(elements, counts + self._bases.of(elements), bound)


class LastGains:
    """The gains of the last picks of a pool's selections, from which to guess the next.

    The guess decides only how many lists move at first, never the answer.
    """

    def __init__(self) -> None:
        self._by_size: dict[int, int] = {}

    @classmethod
    def of(cls, run: Run, pool: Pool) -> "LastGains":
        return pool.remembered(("last gains", run.campaign.k, len(pool.stops.elements)), cls)

    def note(self, size: int, gain: int) -> None:
        self._by_size[size] = gain

    def likely(self, size: int) -> int:
        """A little too low, or 0 with nothing to go by."""
        earlier = max((each for each in self._by_size if each < size), default=0)
        if not earlier:
            return 0
        gain = self._by_size[earlier]
        return max(0, int(_CAUTION * (gain - math.sqrt(gain)) * size / earlier))
