"""The bound on any cover, against exhaustive search and against HiGHS, under every kind of term."""

import contextlib
import dataclasses
import itertools

import numpy as np
import pytest
from exact import random_edges
from pools import pool_of, samples_in
from scipy.optimize import linprog

from imnb._campaign.room import Limit, Room
from imnb._proof import prices
from imnb._proof.duality import Dual
from imnb._proof.rows import CandidateSamples

N = 9
TERMS = {
    "k": {"k": 3},
    "include": {"k": 3, "include": [4]},
    "exclude": {"k": 2, "exclude": [0, 5]},
    "audience": {"k": 2, "audience": {1: 5, 2: 1, 7: 0.5, 8: 2}},
    "rounds": {"k": 2, "rounds": 2, "exclude": [1, 2, 3]},
    "budget": {"k": 5, "budget": 4},
    "groups": {"k": 5, "per_group": 1},
    "all": {"k": 3, "include": [4], "exclude": [0], "budget": 8, "per_group": 2},
}
CASES = [(name, seed) for name in TERMS for seed in range(8)]


@dataclasses.dataclass
class Instance:
    """A small pool, and in plain arrays its samples, their weights, and what may be added to `include`."""

    pool: object
    rng: np.random.Generator
    seeds: np.ndarray
    met: float
    holds: np.ndarray  # by sample and element
    uses: np.ndarray  # by limit and element
    left: np.ndarray
    free: list

    @property
    def room(self):
        return self.pool.room

    @property
    def weights(self):
        return np.where(self.holds[:, self.seeds].any(axis=1), self.met, 1.0)

    def best_by_search(self):
        sizes = range(self.room.most + 1)
        sets = [list(each) for size in sizes for each in itertools.combinations(self.free, size)]
        allowed = [each for each in sets if (self.uses[:, each].sum(axis=1) <= self.left).all()]
        return max(self.weights @ self.holds[:, each].any(axis=1) for each in allowed)

    def best_by_highs(self):
        """The relaxation: a sample is covered at most once, and only as far as its members are chosen."""
        holds, uses, count = self.holds[:, self.free], self.uses[:, self.free], len(self.holds)
        rows = np.block([[-1.0 * holds, np.eye(count)], [uses, np.zeros((len(uses), count))]])
        gains = np.append(np.zeros(len(self.free)), self.weights)
        return -linprog(-gains, rows, np.append(np.zeros(count), self.left), bounds=(0, 1)).fun

    def found(self):
        gains = CandidateSamples(self.pool, self.seeds, len(self.seeds)).hits
        return prices.relax(self.pool, self.seeds, self.seeds, gains, self.met, prices.Effort(200, 0)).dual()

    def arbitrary(self):
        """Random prices of samples, with random floors that leave elements out of the candidates."""
        floors = self.rng.uniform(0, 25, len(self.room.left)) * self.rng.integers(0, 2, len(self.room.left))
        search = prices.Relaxation(self.pool, self.seeds, self.seeds, floors, self.met)
        search._move_prices(self.rng.uniform(-1, 2, len(search.x)))
        search._best = search._sums / prices._WHOLE
        return search.dual()


@contextlib.contextmanager
def instance(name, seed):
    rng, terms = np.random.default_rng(seed), dict(TERMS[name])
    budget, per_group, rounds = terms.pop("budget", 0), terms.pop("per_group", 0), terms.get("rounds", 1)
    costs, groups = rng.integers(0, 11, N) / 2, np.arange(N) % 3
    limits = [Limit(np.array([float(budget)]), costs=costs, each_round=False)] * bool(budget)
    limits += [Limit(np.full(3, float(per_group)), groups=groups)] * bool(per_group)
    uses, capacity = [*np.repeat(np.eye(rounds), N, axis=1)], [terms["k"]] * rounds
    if budget:
        uses, capacity = [*uses, costs], [*capacity, budget]
    if per_group:
        uses, capacity = [*uses, *(groups == group for group in range(3))], [*capacity, *[per_group] * 3]
    uses, include = np.array(uses, float), terms.get("include", [])
    left = capacity - uses[:, include].sum(axis=1)
    barred = {*include, *terms.get("exclude", ())}
    free = [each for each in range(N * rounds) if each % N not in barred and (uses[:, each] <= left).all()]
    with pool_of(random_edges(seed, N, 16), 120, seed=seed, **terms) as pool:
        campaign = dataclasses.replace(pool.rank.campaign, limits=tuple(limits))
        pool.rank = dataclasses.replace(pool.rank, campaign=campaign)
        holds = np.array([[each in sample for each in range(N * rounds)] for sample in samples_in(pool)])
        seeds = np.array([*include, *rng.choice(free, 2, replace=False)], np.int64)
        yield Instance(pool, rng, seeds, rng.uniform(0.3, 1.5), holds, uses, left, free)


def check_bound(name, seed):
    with instance(name, seed) as case:
        best, relaxed, room = case.best_by_search(), case.best_by_highs(), case.room
        assert best <= relaxed + 1e-6
        assert relaxed - 1e-6 <= case.found().cover_at_most(room, 1, case.met)
        for _ in range(5):
            dual, room_prices = case.arbitrary(), case.rng.uniform(0, 20, len(room.left))
            assert relaxed - 1e-6 <= dual.cover_at_most(room, 1, case.met)
            assert relaxed - 1e-6 <= dual.cover_at_most(room, 1, case.met, room_prices)


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_any_prices_bound_every_allowed_set(name, seed):
    check_bound(name, seed)


@pytest.mark.parametrize("name", TERMS)
def test_the_prices_found_come_close_to_the_relaxation(name):
    ratios = []
    for seed in range(8):
        with instance(name, seed) as case:
            ratios.append(case.found().cover_at_most(case.room, 1, case.met) / case.best_by_highs())
    assert np.median(ratios) < 1.02


def forget_the_unpriced_weight(patch):
    bound = Dual.cover_at_most
    patch.setattr(Dual, "cover_at_most", lambda dual, *rest: bound(dual._replace(unpriced=[0, 0]), *rest))


def forget_the_elements_left_out(patch):
    bound = Dual.cover_at_most
    patch.setattr(
        Dual, "cover_at_most", lambda dual, *rest: bound(dual._replace(floors=0 * dual.floors), *rest)
    )


def forget_the_surplus(patch):
    patch.setattr(Room, "largest_sum", lambda room, elements, scores, prices: prices @ room.left)


@pytest.mark.parametrize(
    "spoil", [forget_the_unpriced_weight, forget_the_elements_left_out, forget_the_surplus]
)
def test_that_check_fails_on_a_broken_bound(spoil, monkeypatch):
    spoil(monkeypatch)
    with pytest.raises(AssertionError):
        for name, seed in CASES:
            check_bound(name, seed)
