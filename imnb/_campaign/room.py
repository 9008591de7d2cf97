"""Which seed sets are allowed. Every term is a *limit*: a capacity that each seed uses some of.

Greedy asks whether an element may still be added (`fits`). The proof asks for the largest sum of given scores
over allowed sets (`largest_sum`). Neither knows which term it serves.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from imnb._runtime.jit import inline, kernel

_ROUNDING = 1e-12  # so that three seeds at 0.1 fit a budget of 0.3


class Limit(NamedTuple):
    """A seed uses its cost of its group's capacity."""

    capacity: np.ndarray  # float64, by group
    groups: np.ndarray | None = None  # each vertex's; None is one group for all
    costs: np.ndarray | None = None  # float64: each vertex's; None is 1 each
    each_round: bool = True  # or once, for all rounds together
    least_cost: float = 0  # none of the `costs` is less


def budget_limit(budget: float, costs: np.ndarray | None) -> Limit:
    least = 0 if costs is None else float(costs.min())
    return Limit(np.array([budget * (1 + _ROUNDING)]), costs=costs, each_round=False, least_cost=least)


class Uses(NamedTuple):
    """Under limit i, the element in slot j uses `amounts[i, j]` of what is `left` in row `rows[i, j]`."""

    rows: np.ndarray  # int64
    amounts: np.ndarray
    left: np.ndarray


@dataclass(frozen=True, eq=False)
class Room:
    """What is left to choose. `left` has a row for each limit, round and group; the first limit is k."""

    n: int
    rounds: int
    limits: tuple[Limit, ...]
    barred: np.ndarray  # elements that may not be seeds
    left: np.ndarray

    @classmethod
    def whole(cls, n: int, rounds: int, limits: tuple[Limit, ...], barred: np.ndarray) -> Self:
        rows = [np.tile(limit.capacity, rounds if limit.each_round else 1) for limit in limits]
        return cls(n, rounds, limits, barred, np.concatenate(rows, dtype=float))

    @property
    def by_round(self) -> np.ndarray:
        """How many more seeds k leaves to each round."""
        return self.left[: self.rounds].astype(np.int64)

    @property
    def most(self) -> int:
        return int(self.by_round.sum())

    @property
    def only_counts(self) -> bool:
        """Whether k is the one limit, so that the best elements of a round are those that matter."""
        return len(self.limits) == 1

    def uses(self, elements: np.ndarray) -> Uses:
        """For kernels, which call `slot_fits` and `take_slot` on it. `left` is a copy."""
        rounds, vertices = np.divmod(elements, self.n)
        shape = len(self.limits), len(elements)
        rows, amounts, first = np.empty(shape, np.int64), np.ones(shape), 0
        for at, (capacity, groups, costs, each_round, _) in enumerate(self.limits):
            rows[at] = (
                first + each_round * len(capacity) * rounds + (0 if groups is None else groups[vertices])
            )
            if costs is not None:
                amounts[at] = costs[vertices]
            first += len(capacity) * (self.rounds if each_round else 1)
        return Uses(rows, amounts, self.left.copy())

    def after(self, elements: np.ndarray) -> Self:
        if not len(elements):
            return self
        rows, amounts, left = self.uses(elements)
        return replace(self, left=left - np.bincount(rows.ravel(), amounts.ravel(), len(left)))

    def fits(self, elements: np.ndarray) -> np.ndarray:
        """Whether each of these, by itself, may still be added."""
        rows, amounts, left = self.uses(elements)
        return (amounts <= left[rows]).all(axis=0) & ~np.isin(elements, self.barred)

    def taken_in_turn(self, ranking: np.ndarray) -> np.ndarray:
        """Those of these distinct elements that still fit when their turn comes."""
        ranking = ranking[~np.isin(ranking, self.barred)]
        taken = np.zeros(len(ranking), np.bool_)
        _take_in_turn(self.uses(ranking), taken)
        return ranking[taken]

    def longest_prefixes(self, picks: np.ndarray, others: np.ndarray) -> np.ndarray:
        """For each of the `others`, which fit now: after how many of the picks it still does."""
        lengths = np.full(len(others), len(picks))
        taken, wanted = self.uses(picks), self.uses(others)
        for rows, amounts, other_rows, other_amounts in zip(*taken[:2], *wanted[:2], strict=True):
            by_row = np.argsort(rows, kind="stable")
            rows, used = rows[by_row], np.append(0, amounts[by_row].cumsum())
            start, end = (np.searchsorted(rows, other_rows, side) for side in ("left", "right"))
            spare = np.maximum(self.left[other_rows] - other_amounts, 0)
            too_many = np.searchsorted(used, used[start] + spare, "right") - 1
            lengths = np.minimum(
                lengths, np.append(by_row, len(picks))[np.where(too_many < end, too_many, -1)]
            )
        return lengths

    def close(self, counts: np.ndarray) -> np.ndarray:
        """Set to 0, in a count for every element, those that do not fit."""
        counts[self.barred] = 0
        if not (self.only_counts and self.left.all()):
            counted = np.flatnonzero(counts)
            counts[counted[~self.fits(counted)]] = 0
        return counts

    def prices(self, elements: np.ndarray, scores: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
        """For each row, the price of a unit at which it is just used up. Limits are priced one at a time."""
        rows, amounts, left = self.uses(elements)
        prices = np.zeros(len(left)) if start is None else start.copy()
        for limit in reversed(range(len(rows))):
            prices[rows[limit]] = 0
            surplus = scores - (prices[rows] * amounts).sum(axis=0)
            bids = np.flatnonzero((surplus > 0) & (amounts[limit] > 0))
            row, amount = rows[limit, bids], amounts[limit, bids]
            rate = surplus[bids] / amount
            by_rate = np.lexsort((-rate, row))
            row, used = row[by_rate], np.cumsum(amount[by_rate])
            used -= np.append(0, used)[np.searchsorted(row, row)]
            np.maximum.at(prices, row[over := used > left[row]], rate[by_rate][over])
        return prices

    def largest_sum(
        self, elements: np.ndarray, scores: np.ndarray, prices: np.ndarray | None = None
    ) -> float:
        """No allowed set of these elements scores more. It is exact for k alone, unless `prices` are given.

        Any prices from 0 up give a true bound: what the room is worth at them, plus each score's surplus.
        """
        prices = self.prices(elements, scores) if prices is None else prices
        rows, amounts, left = self.uses(elements)
        return float(prices @ left + np.maximum(scores - (prices[rows] * amounts).sum(axis=0), 0).sum())


@inline
def slot_fits(uses: Uses, slot: int) -> bool:
    fits = True
    for limit in range(len(uses.rows)):
        fits &= uses.amounts[limit, slot] <= uses.left[uses.rows[limit, slot]]
    return fits


@inline
def take_slot(uses: Uses, slot: int) -> None:
    for limit in range(len(uses.rows)):
        uses.left[uses.rows[limit, slot]] -= uses.amounts[limit, slot]


@kernel
def _take_in_turn(uses: Uses, taken: np.ndarray) -> None:
    for slot in range(len(taken)):
        if slot_fits(uses, slot):
            take_slot(uses, slot)
            taken[slot] = True
