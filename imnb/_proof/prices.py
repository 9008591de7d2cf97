"""The search for prices that make the bound of `duality.py` tight.

It is the primal-dual method of Chambolle and Pock, scaled by rows and columns, on the linear relaxation of
maximum cover. x is how much of each candidate is chosen. A sample's price rises while it is covered less than
once, and falls while it is covered more. x rises for candidates that score more than they cost.
"""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.room import Room, Uses
from imnb._proof.duality import Dual
from imnb._proof.rows import CandidateSamples
from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool
from imnb._selection.parts.gains import counts_above

_WHOLE = 2**14  # a price's fraction and x are whole numbers out of this
_FLOOR = 0.8  # of the room's prices: an element in fewer samples than that is no candidate
_FIRST_PASSES, _PASSES_PER_CHECK, _MOST_RESTARTS = 4, 3, 3
_PRIMAL_STEP = 1.0
_AVERAGING = 0.3


class Effort(NamedTuple):
    """The search ends after `passes`, or once a few passes lower the bound by less than `tolerance` of it."""

    passes: int
    tolerance: float

    @classmethod
    def for_hits(cls, hits: float, passes: int) -> "Effort":
        """Passes that gain much less than the sampling error are not worth their time."""
        return cls(passes, 2.5 / passes / max(hits, 1) ** 0.5)


class Relaxation:
    """`met` is the weight of a sample that the seeds meet; that of any other is 1."""

    def __init__(
        self, pool: Pool, seeds: np.ndarray, start: np.ndarray, floors: np.ndarray, met: float
    ) -> None:
        campaign = pool.rank.campaign
        self.room, self.met = campaign.room(campaign.included), met
        self._floors = pool.rank.comm.broadcast(floors)
        others = np.setdiff1d(np.union1d(counts_above(pool, self.room, self._floors)[0], start), seeds, True)
        self.samples = samples = CandidateSamples(pool, np.concatenate([seeds, others]), len(seeds))
        self.x = np.isin(samples.candidates, np.setdiff1d(start, pool.stops)).astype(float)
        self._uses = self.room.uses(samples.candidates)
        self._steps = _PRIMAL_STEP / (samples.shared.sum(axis=0) + 0.1 * samples.lone.sum(axis=0) + 1)
        self._fractions = [np.full(len(rows.lengths), _WHOLE // 2, np.int16) for rows in samples.runs]
        self._sums = np.append(samples.shared, samples.rows) * (_WHOLE // 2)
        self._move_prices(self.x, first=True)
        self._average = self._best = self._sums / _WHOLE
        self._scores = self._scores_of(self._average)
        self.prices = self._best_prices = self.room.prices(samples.candidates, self._scores)
        self.bound = self._value(self._average, self._scores)

    def dual(self) -> Dual:
        """Of the best prices so far. An average of prices is prices too, and the sums are linear in them."""
        samples, sums = self.samples, self._best
        priced = samples.lone + sums[:-2].reshape(2, -1)
        return Dual(samples.candidates, priced, samples.rows - sums[-2:], self._floors, self._best_prices)

    def improve(self, passes: int) -> None:
        for _ in range(passes):
            before, self.prices = self.x.copy(), self.prices.copy()
            work = np.empty((4, len(self.prices))), np.empty(len(self.x), np.int64), np.empty(len(self.x))
            _move_x(self.x, self._scores, self._steps, self._uses, self.prices, *work)
            self._move_prices(2 * self.x - before)
            sums = self._sums / _WHOLE
            self._scores = self._scores_of(sums)
            self._average = self._average + _AVERAGING * (sums - self._average)
            for offer, scores in ((sums, self._scores), (self._average, self._scores_of(self._average))):
                if (value := self._value(offer, scores)) < self.bound:
                    self.bound, self._best, self._best_prices = value, offer, self.prices

    def _move_prices(self, x: np.ndarray, first: bool = False) -> None:
        whole = np.tile((x * _WHOLE).astype(np.int32), 2)

        def move(at: int, changes: np.ndarray) -> None:
            _move_fractions(*self.samples.runs[at], whole, first, self._fractions[at], changes)

        self._sums += self.samples.total(move, len(self._sums))

    def _scores_of(self, sums: np.ndarray) -> np.ndarray:
        priced = self.samples.lone + sums[:-2].reshape(2, -1)
        return priced[0] + self.met * priced[1]

    def _value(self, sums: np.ndarray, scores: np.ndarray) -> float:
        """The bound, as if no element had been left out."""
        unmet, met = self.samples.rows - sums[-2:]
        return unmet + self.met * met + _surplus(scores, self._uses, self.prices)


def relax(
    pool: Pool, seeds: np.ndarray, guide: np.ndarray, gains: np.ndarray, met: float, effort: Effort
) -> Relaxation:
    """Search from the `guide`, which is a good answer with these marginal gains.

    The candidates are first taken by those gains, and taken again if the room's prices turn out lower.
    """
    rank = pool.rank
    room = rank.campaign.room(rank.campaign.included)
    floors = _FLOOR * _prices_of_most(room, guide, gains)
    relaxation, passes, restarts = Relaxation(pool, seeds, guide, floors, met), 0, 0
    while passes < effort.passes:
        before, more = relaxation.bound, _PASSES_PER_CHECK if passes else _FIRST_PASSES
        relaxation.improve(more)
        passes += more
        slack = effort.tolerance * (relaxation.bound + met * pool.dropped)
        floors_cost = (np.maximum(floors - relaxation.prices, 0) * room.left).sum() / 4
        again = restarts < _MOST_RESTARTS and floors_cost > slack
        verdict = rank.agreed(
            1 if again else 2 * (passes > _FIRST_PASSES and before - relaxation.bound < slack)
        )
        if verdict == 2:
            break
        if verdict == 1:
            floors = np.minimum(floors, _FLOOR * relaxation.prices)
            del relaxation
            relaxation, passes, restarts = Relaxation(pool, seeds, guide, floors, met), 0, restarts + 1
    return relaxation


def _prices_of_most(room: Room, guide: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """The prices at which the weakest tenth of the guide would drop out."""
    return dataclasses.replace(room, left=0.9 * room.left).prices(guide, gains)


@kernel
def _move_fractions(
    lengths: np.ndarray,
    slots: np.ndarray,
    x: np.ndarray,
    first: bool,
    fractions: np.ndarray,
    changes: np.ndarray,
) -> None:
    """Add how the sums by slot change, and last those of unmet and of met rows."""
    start, width = uint64(0), len(x) // 2
    for row in range(uint64(len(lengths))):
        end, lack = start + uint64(lengths[row]), _WHOLE
        for at in range(start, end):
            lack -= x[slots[at]]
        step = np.float32(lack) / np.float32(2 if first else lengths[row])
        change = min(max(fractions[row] + np.int64(step), 0), _WHOLE) - fractions[row]
        if change:
            fractions[row] += change
            for at in range(start, end):
                changes[slots[at]] += change
            changes[uint64(2 * width + (slots[start] >= width))] += change
        start = end


@kernel
def _surplus(scores: np.ndarray, uses: Uses, prices: np.ndarray) -> float:
    total = 0.0
    for row in range(len(prices)):
        total += prices[row] * uses.left[row]
    for slot in range(len(scores)):
        surplus = scores[slot]
        for limit in range(len(uses.rows)):
            surplus -= prices[uint64(uses.rows[limit, slot])] * uses.amounts[limit, slot]
        total += max(surplus, 0.0)
    return total


@kernel
def _move_x(
    x: np.ndarray,
    scores: np.ndarray,
    steps: np.ndarray,
    uses: Uses,
    prices: np.ndarray,
    by_row: np.ndarray,
    active: np.ndarray,
    aims: np.ndarray,
) -> None:
    """Step along score less cost, with each row's price set by Newton's method so that x just fills it.

    A price may fall by a quarter in a pass. That keeps most candidates at 0, and out of the inner loop.
    """
    rows, amounts, left = uses
    low, high, used, slope = by_row[0], by_row[1], by_row[2], by_row[3]
    count = 0
    for slot in range(len(x)):
        cost = 0.0
        for limit in range(len(rows)):
            cost += prices[uint64(rows[limit, slot])] * amounts[limit, slot]
        active[count], aims[count] = slot, x[slot] + steps[slot] * (scores[slot] - cost)
        count += aims[count] + steps[slot] * cost / 4 > 0
        x[slot] = 0.0
    for row in range(len(prices)):
        low[row], high[row] = -prices[row] / 4, np.inf  # bounds on the change of the price
    for limit in range(len(rows)):
        for _ in range(16):
            for row in range(len(prices)):
                used[row], slope[row] = -1.0, 0.0
            for at in range(count):
                slot = active[at]
                row, amount = rows[limit, slot], amounts[limit, slot]
                used[row] = max(used[row], 0.0) + amount * min(max(aims[at], 0.0), 1.0)
                slope[row] += amount * amount * steps[slot] * (0 < aims[at] < 1)
            settled = True
            for row in range(len(prices)):
                excess, change = used[row] - left[row], 0.0
                if used[row] >= 0 and abs(excess) > 1e-3 * left[row] and (excess > 0 or low[row] < 0):
                    low[row], high[row] = (0.0, high[row]) if excess > 0 else (low[row], 0.0)
                    change = excess / (slope[row] + 1e-300)
                    if excess > 0 and change >= min(high[row], prices[row] + 1):
                        change = min(high[row] / 2, prices[row] / 4 + 1)
                    elif change <= low[row]:
                        change = low[row] / 2
                    prices[row], low[row], high[row] = (
                        prices[row] + change,
                        low[row] - change,
                        high[row] - change,
                    )
                    settled = False
                slope[row] = change
            if settled:
                break
            for at in range(count):
                slot = active[at]
                aims[at] -= steps[slot] * amounts[limit, slot] * slope[rows[limit, slot]]
    for at in range(count):
        x[active[at]] = min(max(aims[at], 0.0), 1.0)
