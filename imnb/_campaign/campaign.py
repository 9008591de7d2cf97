"""The question being asked, in vertex numbers."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from imnb._campaign.constraint import Constraint, Limit, budget_limit
from imnb._models.ic import IC
from imnb._models.model import Model

NO_DEADLINE = 2**31 - 1  # more steps than any cascade takes
_LEAST_SHARE = 1e-300  # of a target: tests divide by it


def no_elements() -> np.ndarray:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Campaign:
    """Choose up to k vertices in each round. An *element* is a vertex in a round: `round * n + vertex`."""

    n: int
    k: int  # the user's `cap`, or the most that the limits leave room for
    model: Model = IC
    rounds: int = 1
    include: np.ndarray = field(default_factory=no_elements)  # vertices that are seeds in every round
    exclude: np.ndarray = field(default_factory=no_elements)  # vertices that are seeds in none
    values: np.ndarray | None = None  # float64: what reaching each vertex is worth; None is 1 each
    limits: tuple[Limit, ...] = ()  # on the seeds, besides k; a budget comes last
    steps: int = NO_DEADLINE
    costs: np.ndarray | None = None  # float64: what each vertex costs as a seed
    target: float | None = None  # a spread to reach with few or cheap seeds, in place of the largest spread
    cap: int | None = None
    uptake: np.ndarray | None = None  # float64: each vertex's chance to take part as a seed; None is 1 each
    fair: np.ndarray | None = None  # each vertex's group from 0, or −1: only the least reached counts

    @property
    def elements(self) -> int:
        return self.n * self.rounds

    @property
    def picks(self) -> int:
        return self.k * self.rounds

    @cached_property
    def total_value(self) -> float:
        return float(self.n if self.values is None else self.values.sum())

    @cached_property
    def largest_value(self) -> float:
        return 1.0 if self.values is None else float(self.values.max())

    @cached_property
    def group_values(self) -> np.ndarray:
        """What each of the groups of `fair` is worth."""
        assert self.fair is not None
        return np.bincount(self.fair + 1, self.values)[1:].astype(float)

    def mixture(self, weights: np.ndarray) -> np.ndarray:
        """Values under which a share of the audience is this weighted sum of the groups' shares."""
        assert self.fair is not None
        values = np.append(weights / self.group_values, 0)[self.fair]
        return values if self.values is None else values * self.values

    @cached_property
    def constraint(self) -> Constraint:
        """What may be added to `include`."""
        return self.constraint_after(self.included)

    @cached_property
    def included(self) -> np.ndarray:
        return self.in_every_round(self.include)

    @cached_property
    def excluded(self) -> np.ndarray:
        return self.in_every_round(self.exclude)

    @cached_property
    def free(self) -> np.ndarray:
        """The vertices that are neither included nor excluded."""
        return np.delete(np.arange(self.n), np.concatenate([self.include, self.exclude]))

    @cached_property
    def element_costs(self) -> np.ndarray:
        """Without costs, each seed counts as 1."""
        return np.ones(self.elements) if self.costs is None else np.tile(self.costs, self.rounds)

    @property
    def budget(self) -> Limit | None:
        return next((limit for limit in self.limits if limit.costs is not None), None)

    @property
    def has_rival_limits(self) -> bool:
        """Whether seeds can run out of both money and places. Greedy then has no ratio known in advance."""
        if (budget := self.budget) is None:
            return False
        return len(self.limits) > 1 or self.k < self._most_under(budget)

    @property
    def is_limited(self) -> bool:
        return bool(self.limits) or self.k < self.n - len(self.exclude)

    @property
    def target_share(self) -> float:
        return max(self.target / self.total_value, _LEAST_SHARE) if self.target else 0.0

    def is_reached_by(self, spread: Any) -> Any:
        return spread >= (self.target or 0) * (1 - 1e-12)

    def spending(self, amount: float) -> Self:
        """With a budget of this amount in place of a larger one. Without costs it counts seeds."""
        if self.costs is None and self.rounds == 1:
            return replace(self, k=min(self.k, round(amount)))
        others = replace(self, limits=tuple(limit for limit in self.limits if limit.costs is None))
        return others.under(budget_limit(amount, self.element_costs[: self.n]))

    def constraint_within(self, amount: float) -> Constraint:
        """That of `spending(amount)`, or a looser one. It has the same accounts as this campaign's."""
        if self.budget is None:
            return self.spending(amount).constraint
        limits = (*self.limits[:-1], budget_limit(amount, self.budget.costs))
        return replace(self, limits=limits).constraint

    def cost_of(self, elements: np.ndarray) -> float:
        return math.fsum(self.element_costs[elements])

    def in_every_round(self, vertices: np.ndarray) -> np.ndarray:
        return (vertices + self.n * np.arange(self.rounds)[:, None]).ravel()

    def under(self, limit: Limit) -> Self:
        """With one more limit, which `include` keeps to."""
        return replace(self, k=min(self.k, self._most_under(limit)), limits=(*self.limits, limit))

    def constraint_after(self, chosen: np.ndarray) -> Constraint:
        """What may still be added to these elements."""
        limits = (Limit(np.array([float(self.k)])), *self.limits)
        return Constraint.whole(self.n, self.rounds, limits, self.excluded).after(chosen)

    def allows(self, order: np.ndarray) -> bool:
        """Whether these elements are distinct and keep to every limit, but for rounding."""
        whole = self.constraint_after(no_elements())
        return len(np.unique(order)) == len(order) and bool(
            (whole.after(order).left >= -1e-9 * whole.left).all()
        )

    def extended(self, chosen: np.ndarray, ranking: np.ndarray) -> np.ndarray:
        """`chosen`, then each other element of the ranking that still fits when its turn comes."""
        return np.concatenate([chosen, self.constraint_after(chosen).taken_in_turn(ranking)])

    def filled(self, chosen: np.ndarray) -> np.ndarray:
        """`chosen`, then the lowest-numbered elements that fit. Money is spent only on a first seed."""
        if self.budget is not None:
            return chosen if len(chosen) else self.extended(chosen, self.by_own_value())[:1]
        if not self.constraint_after(chosen).most:
            return chosen
        enough = self.n if self.limits else min(self.n, self.k + len(self.exclude))
        return self.extended(chosen, self.in_every_round(np.arange(enough)))

    def uptakes(self, elements: np.ndarray) -> np.ndarray:
        return np.ones(len(elements)) if self.uptake is None else self.uptake[elements % self.n]

    def own_values(self, vertices: np.ndarray) -> np.ndarray:
        """What each of these adds as a seed, on average, by reaching itself."""
        values = np.ones(len(vertices)) if self.values is None else self.values[vertices]
        return values if self.uptake is None else values * self.uptake[vertices]

    def own_gains(self, order: np.ndarray) -> np.ndarray:
        """The same for elements in turn, where a vertex counts once. No spread is less than their sum."""
        vertices = order % self.n
        firsts = np.unique(vertices, return_index=True)[1]
        gains = np.zeros(len(order))
        gains[firsts] = self.own_values(vertices[firsts])
        return gains

    def assured_spread(self) -> float:
        """A floor under the best spread: what some valuable allowed seeds are worth themselves."""
        if self.values is None and self.uptake is None and self.budget is None:
            return float(self.k)
        vertices = np.unique(self.extended(self.included, self.by_own_value()) % self.n)
        return float(self.own_values(vertices).sum())

    def by_own_value(self) -> np.ndarray:
        """The free vertices, by what each is worth itself for its cost."""
        rates = self.own_values(self.free)
        if self.costs is not None and (self.budget is not None or self.target):
            with np.errstate(over="ignore"):
                rates = rates / np.maximum(self.costs[self.free], 1e-300)
        return self.free[np.argsort(-rates)]

    def _most_under(self, limit: Limit) -> int:
        """How many seeds one round can hold under this limit alone."""
        if limit.groups is not None:
            eligible = np.bincount(np.delete(limit.groups, self.exclude), minlength=len(limit.capacity))
            return int(np.minimum(eligible, limit.capacity).sum())
        costs = np.ones(self.n) if limit.costs is None else limit.costs
        left = limit.capacity[0] - self.rounds * costs[self.include].sum()
        return len(self.include) + int(np.searchsorted(np.sort(costs[self.free]).cumsum(), left, "right"))
