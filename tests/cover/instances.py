"""Small weighted problems under every kind of term, solved by exhaustive search and by HiGHS."""

import contextlib
import dataclasses
import functools
import itertools

import numpy as np
from exact import random_edges
from pools import pool_of, samples_in
from scipy.optimize import linprog

from imnb._cover.bound import Effort
from imnb._cover.problem import Problem, candidates_above
from imnb._cover.rows import Weighing
from imnb._proof.certificate import WEIGHT, bound_on_fresh
from imnb._proof.ratio_test import Weights
from imnb._proof.scoring import stored_hits
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run

N = 9
SAMPLES = 150
TERMS = {
    "one": {"k": 1},
    "one within a budget": {"k": 1, "budget": 4},
    "k": {"k": 3},
    "lt": {"k": 3, "model": "lt"},
    "include": {"k": 3, "include": [4]},
    "exclude": {"k": 2, "exclude": [0, 5]},
    "audience": {"k": 2, "audience": {1: 5, 2: 1, 7: 0.5, 8: 2}},
    "rounds": {"k": 2, "rounds": 2, "exclude": [1, 2, 3]},
    "budget": {"k": 5, "budget": 4},
    "groups": {"k": 5, "per_group": 1},
    "all": {"k": 3, "include": [4], "exclude": [0], "budget": 8, "per_group": 2},
}
SEEDS = range(8)  # the odd ones count lone samples exactly
CASES = list(itertools.product(TERMS, SEEDS))
TOLERANCE = 100
PASSES_ONLY = Effort(TOLERANCE, slow_progress=0, enough=0, pass_work=2**25)
WITH_BRANCHING = Effort(TOLERANCE, slow_progress=0, enough=0, pass_work=2**20, branch_work=2**30)


@dataclasses.dataclass
class Instance:
    """A pool, and in plain arrays its samples, their weights, and what may be added to `include`."""

    run: Run
    pool: Pool
    rng: np.random.Generator
    seeds: np.ndarray  # allowed, and often poor
    weights: Weights
    holds: np.ndarray  # by sample and element
    lone: np.ndarray  # by element: the expected number of its lone samples
    uses: np.ndarray  # by account and element
    left: np.ndarray
    free: list

    @property
    def constraint(self):
        return self.run.campaign.constraint

    @functools.cached_property
    def sample_weights(self):
        return np.where(self.holds[:, self.seeds].any(axis=1), self.weights.met, self.weights.unmet)

    def allows(self, picks):
        picks = list(picks)
        are_free = len(set(picks)) == len(picks) and set(picks) <= set(self.free)
        return are_free and (self.uses[:, picks].sum(axis=1) <= self.left).all()

    def cover_of(self, picks):
        picks = list(picks)
        stored = self.sample_weights @ self.holds[:, picks].any(axis=1)
        return stored + self.weights.lone * self.lone[picks].sum()

    @functools.cached_property
    def covers(self):
        """Of every allowed set."""
        sizes = range(self.constraint.most + 1)
        sets = (each for size in sizes for each in itertools.combinations(self.free, size))
        return {each: self.cover_of(each) for each in sets if self.allows(each)}

    @property
    def best(self):
        return max(self.covers.values())

    @functools.cached_property
    def relaxed(self):
        """A sample is covered at most once, and only as far as its members are chosen."""
        holds = self.holds[:, self.free]
        count = len(holds)
        uses = self.uses[:, self.free]
        rows = np.block([[-1.0 * holds, np.eye(count)], [uses, np.zeros((len(uses), count))]])
        gains = np.append(self.weights.lone * self.lone[self.free], self.sample_weights)
        return -linprog(-gains, rows, np.append(np.zeros(count), self.left), bounds=(0, 1)).fun

    def bound(self, effort):
        """As the proof works it out."""
        gains = stored_hits(self.run, self.pool, self.seeds) + self.pool.lone_bases.lone(self.seeds)
        return bound_on_fresh(self.run, self.pool, self.seeds, self.seeds, gains, self.weights, effort)

    def random_floors(self):
        """They leave some elements out of the candidates."""
        accounts = len(self.constraint.left)
        return WEIGHT * self.rng.uniform(0, 30, accounts) * self.rng.integers(0, 2, accounts)

    def problem(self, floors=None):
        """The seeds have its first slots."""
        floors = np.zeros(len(self.constraint.left)) if floors is None else floors
        candidates = candidates_above(self.run, self.pool, floors / WEIGHT, self.seeds)
        lone = np.ceil(self.weights.lone * self.lone[candidates]).astype(np.int64)
        weighing = Weighing(len(self.seeds), self.weights.met, self.weights.unmet)
        slabs = [(members, weighing) for members in self.pool.store.slabs()]
        return Problem.of(self.run, slabs, candidates, lone, floors)


def lone_samples(edges, terms):
    """A root is lone if no in-edge is chosen; under IC, at the largest probability among them."""
    values = terms.get("audience", dict.fromkeys(range(N), 1))
    expected = np.zeros(N)
    for root, value in values.items():
        chances = [p for _, v, p in edges if v == root]
        if terms.get("model") == "lt":
            chance = max(1 - sum(chances), 0)
        else:
            chance = (1 - max(chances, default=0)) ** len(chances)
        expected[root] = SAMPLES * chance * value / sum(values.values())
    return expected


@contextlib.contextmanager
def instance(name, seed):
    rng = np.random.default_rng(seed)
    terms = dict(TERMS[name])
    rounds = terms.get("rounds", 1)
    uses = [*np.repeat(np.eye(rounds), N, axis=1)]
    capacity = [terms["k"]] * rounds
    if "budget" in terms:
        costs = rng.integers(0, 11, N) / 2
        terms["costs"] = dict(enumerate(costs.tolist()))
        uses.append(costs)
        capacity.append(terms["budget"])
    if "per_group" in terms:
        terms["groups"] = {v: v % 3 for v in range(N)}
        uses += [np.arange(N) % 3 == group for group in range(3)]
        capacity += [terms["per_group"]] * 3
    uses = np.array(uses, float)
    left = capacity - uses[:, terms.get("include", [])].sum(axis=1)
    barred = {*terms.get("include", ()), *terms.get("exclude", ())}
    free = [each for each in range(N * rounds) if each % N not in barred and (uses[:, each] <= left).all()]
    edges = random_edges(seed, N, 16, (0.125, 0.25, 0.5, 0.75, 1.0))
    skips_lone = seed % 2 == 1 and rounds == 1
    lone = lone_samples(edges, terms) if skips_lone else np.zeros(N * rounds)
    seeds = []
    for each in rng.permutation(free).tolist():
        if (uses[:, [*seeds, each]].sum(axis=1) <= left).all():
            seeds.append(each)
    weights = Weights(WEIGHT, *sorted(rng.integers(WEIGHT // 2, WEIGHT, 2).tolist()))
    with pool_of(edges, SAMPLES, skip_lone=skips_lone, seed=seed, **terms) as (run, pool):
        left[0] -= terms["k"] - run.campaign.k  # the other limits may leave fewer places
        samples = samples_in(pool)
        holds = np.array([[each in sample for each in range(N * rounds)] for sample in samples], bool)
        holds = holds.reshape(len(samples), N * rounds)
        yield Instance(run, pool, rng, np.array(seeds), weights, holds, lone, uses, left, free)
