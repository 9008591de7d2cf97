"""Which seed sets are allowed. Every term is a *limit*: a capacity that each seed uses some of.

Greedy asks whether an element may still be added (`fits`). The proof asks for the largest sum of given scores
over allowed sets (`largest_sum`). Neither knows which term it serves.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from imnb._runtime.arrays import is_among
from imnb._runtime.jit import inline, kernel
from imnb._runtime.ranges import LARGEST

_ROUNDING = 1e-12  # so that three seeds at 0.1 fit a budget of 0.3


class Limit(NamedTuple):
    """A seed uses its cost of its group's capacity."""

    capacity: np.ndarray  # float64, by group
    groups: np.ndarray | None = None  # each vertex's; None is one group for all
    costs: np.ndarray | None = None  # float64: each vertex's; None is 1 each
    each_round: bool = True  # or once, for all rounds together
    least_cost: float = 0  # none of the `costs` is less

    def account_count(self, rounds: int) -> int:
        return len(self.capacity) * (rounds if self.each_round else 1)


def budget_limit(budget: float, costs: np.ndarray | None) -> Limit:
    least = 0 if costs is None else float(costs.min())
    capacity = min(float(budget) * (1 + _ROUNDING), LARGEST)
    return Limit(np.array([capacity]), costs=costs, each_round=False, least_cost=least)


class Uses(NamedTuple):
    """Under limit i, the element in slot j uses `amounts[i, j]` of what is `left` in `accounts[i, j]`."""

    accounts: np.ndarray  # int64
    amounts: np.ndarray
    left: np.ndarray

    def charges(self, tolls: np.ndarray) -> np.ndarray:
        """What each element pays, at this toll for a unit of each account."""
        return (tolls[self.accounts] * self.amounts).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Constraint:
    """What is left to choose. There is an *account* for each limit, round and group; the first limit is k."""

    n: int
    rounds: int
    limits: tuple[Limit, ...]
    barred: np.ndarray  # elements that are excluded or already chosen
    left: np.ndarray  # by account

    @classmethod
    def whole(cls, n: int, rounds: int, limits: tuple[Limit, ...], barred: np.ndarray) -> Self:
        capacities = [np.tile(limit.capacity, rounds if limit.each_round else 1) for limit in limits]
        return cls(n, rounds, limits, barred, np.concatenate(capacities, dtype=float))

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
        """For kernels, which call `slot_fits` and `use_slot` on it. `left` is a copy."""
        accounts = np.zeros((len(self.limits), len(elements)), np.int64)
        amounts = np.ones(accounts.shape)
        rounds, vertices = np.divmod(elements, self.n) if self.rounds > 1 else (0, elements)
        first = 0
        for at, limit in enumerate(self.limits):
            groups = 0 if limit.groups is None else limit.groups[vertices]
            accounts[at] = first + limit.each_round * len(limit.capacity) * rounds + groups
            if limit.costs is not None:
                amounts[at] = limit.costs[vertices]
            first += limit.account_count(self.rounds)
        return Uses(accounts, amounts, self.left.copy())

    def after(self, elements: np.ndarray) -> Self:
        """Once these are chosen."""
        if not len(elements):
            return self
        accounts, amounts, left = self.uses(elements)
        used = np.bincount(accounts.ravel(), amounts.ravel(), len(left))
        return replace(self, barred=np.concatenate([self.barred, elements]), left=left - used)

    def barring(self, elements: np.ndarray) -> Self:
        """Without these, and with as much left."""
        return replace(self, barred=np.concatenate([self.barred, elements]))

    def fits(self, elements: np.ndarray) -> np.ndarray:
        """Whether each of these, by itself, may still be added."""
        fitting = ~is_among(elements, self.barred)
        if self.only_counts and self.left.min() >= 1:
            return fitting
        accounts, amounts, left = self.uses(elements)
        return fitting & (amounts <= left[accounts]).all(axis=0)

    def taken_in_turn(self, ranking: np.ndarray) -> np.ndarray:
        """Those of these distinct elements that still fit when their turn comes."""
        ranking = ranking[~is_among(ranking, self.barred)]
        taken = np.zeros(len(ranking), np.bool_)
        _take_in_turn(self.uses(ranking), taken)
        return ranking[taken]

    def longest_prefixes(self, picks: np.ndarray, others: np.ndarray) -> np.ndarray:
        """For each of the `others`, which fit now: after how many of the picks it still does."""
        lengths = np.full(len(others), len(picks))
        taken = self.uses(picks)
        wanted = self.uses(others)
        for limit in range(len(self.limits)):
            by_account = np.argsort(taken.accounts[limit], kind="stable")
            accounts = taken.accounts[limit, by_account]
            used = np.append(0, taken.amounts[limit, by_account].cumsum())
            start = np.searchsorted(accounts, wanted.accounts[limit], "left")
            end = np.searchsorted(accounts, wanted.accounts[limit], "right")
            spare = np.maximum(self.left[wanted.accounts[limit]] - wanted.amounts[limit], 0)
            first_too_many = np.searchsorted(used, used[start] + spare, "right") - 1
            places = np.append(by_account, len(picks))
            lengths = np.minimum(lengths, places[np.where(first_too_many < end, first_too_many, -1)])
        return lengths

    def only_fitting(self, counts: np.ndarray) -> np.ndarray:
        """Set to 0, in a count for every element, those that do not fit."""
        counts[self.barred] = 0
        if not (self.only_counts and self.left.all()):
            counted = np.flatnonzero(counts)
            counts[counted[~self.fits(counted)]] = 0
        return counts

    def tolls(self, elements: np.ndarray, scores: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
        """For each account, the toll for a unit at which it is just used up. Limits take turns."""
        tolls = np.zeros(len(self.left))
        # With one place, whatever fits by itself is allowed, so no other limit is worth a toll.
        if len(self.left) == 1 or (self.rounds == 1 and self.left[0] == 1):
            losers = len(scores) - int(self.left[0])
            tolls[0] = max(np.partition(scores, losers - 1)[losers - 1], 0) if losers > 0 else 0
            return tolls
        uses = self.uses(elements)
        tolls = tolls if start is None else start.copy()
        for limit in reversed(range(len(self.limits))):
            tolls[uses.accounts[limit]] = 0
            surplus = scores - uses.charges(tolls)
            bidders = np.flatnonzero((surplus > 0) & (uses.amounts[limit] > 0))
            bids = surplus[bidders] / uses.amounts[limit, bidders]
            by_bid = np.lexsort((-bids, uses.accounts[limit, bidders]))
            accounts = uses.accounts[limit, bidders[by_bid]]
            used = np.cumsum(uses.amounts[limit, bidders[by_bid]])
            used -= np.append(0, used)[np.searchsorted(accounts, accounts)]
            turned_away = used > self.left[accounts]
            np.maximum.at(tolls, accounts[turned_away], bids[by_bid][turned_away])
        return tolls

    def charges(self, elements: np.ndarray, tolls: np.ndarray) -> np.ndarray:
        """What each pays at these tolls. It is one number for all where k is the only account."""
        return tolls if len(self.left) == 1 else self.uses(elements).charges(tolls)

    def largest_sum(self, elements: np.ndarray, scores: np.ndarray, tolls: np.ndarray | None = None) -> float:
        """No allowed set of these elements scores more. It is exact for k alone, unless `tolls` are given.

        Any tolls from 0 up give a true bound: the toll on all that is left, plus each score's surplus.
        """
        tolls = self.tolls(elements, scores) if tolls is None else tolls
        surplus = np.maximum(scores - self.charges(elements, tolls), 0)
        return float((tolls * self.left).sum() + surplus.sum())

    def least_charge(self, tolls: np.ndarray) -> float:
        """No element that fits pays less at these tolls."""
        total = 0.0
        first = 0
        for limit in self.limits:
            accounts = slice(first, first + limit.account_count(self.rounds))
            amount = 1.0 if limit.costs is None else limit.least_cost
            if amount:
                total += amount * tolls[accounts][self.left[accounts] >= amount].min(initial=math.inf)
            first = accounts.stop
        return total


@inline
def slot_fits(uses: Uses, slot: int) -> bool:
    fits = True
    for limit in range(len(uses.accounts)):
        fits &= uses.amounts[limit, slot] <= uses.left[uses.accounts[limit, slot]]
    return fits


@inline
def use_slot(uses: Uses, slot: int, times: float) -> None:
    """1 takes the element, and −1 gives it back."""
    for limit in range(len(uses.accounts)):
        uses.left[uses.accounts[limit, slot]] -= times * uses.amounts[limit, slot]


@kernel
def _take_in_turn(uses: Uses, taken: np.ndarray) -> None:
    for slot in range(len(taken)):
        if slot_fits(uses, slot):
            use_slot(uses, slot, 1.0)
            taken[slot] = True


@inline
def charge_of(uses: Uses, slot: int, tolls: np.ndarray) -> float:
    charge = 0.0
    for limit in range(len(uses.accounts)):
        charge += tolls[np.uint64(uses.accounts[limit, slot])] * uses.amounts[limit, slot]
    return charge
