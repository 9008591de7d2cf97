"""The exhaustive search, against trying every set."""

import itertools

import numpy as np
import pytest

from imnb._campaign.constraint import Constraint, Limit, budget_limit
from imnb._cover.indexed import indexed
from imnb._cover.rows import Rows
from imnb._fair.search import Undecided, seeds_that_meet
from imnb._fair.table import Table, planted
from imnb._runtime.control import Control

N, GROUPS, K = 9, 3, 4


def instance(seed):
    """A table, and each group's cover by every allowed set."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 5, N).astype(float)
    limits = (Limit(np.array([float(K)])), budget_limit(9, costs))
    own = rng.integers(0, 4, (N, GROUPS))
    samples = [(rng.integers(GROUPS), rng.choice(N, rng.integers(2, 5), replace=False)) for _ in range(40)]
    columns = np.concatenate([members * GROUPS + group for group, members in samples])
    lengths = [len(members) for _, members in samples]
    rows = Rows(np.array(lengths, np.uint32), columns.astype(np.uint32), np.ones(40, np.int64))
    uses = Constraint.whole(N, 1, limits, np.empty(0, np.int64)).uses(np.arange(N))
    table = Table(indexed(rows, own.ravel()), uses, np.ones(GROUPS), np.zeros(GROUPS, np.int64), 120)
    covers = {}
    for seeds in (each for size in range(K + 1) for each in itertools.combinations(range(N), size)):
        if costs[list(seeds)].sum() <= 9:
            met = [group for group, members in samples if set(members) & set(seeds)]
            covers[seeds] = own[list(seeds)].sum(axis=0) + np.bincount(met, minlength=GROUPS)
    return table, covers, rng.dirichlet(np.ones(GROUPS))


@pytest.mark.parametrize("seed", range(12))
def test_it_meets_the_best_level_and_rules_out_the_next(seed):
    table, covers, weights = instance(seed)
    best = np.full(GROUPS, max(cover.min() for cover in covers.values()))
    found = seeds_that_meet(table, best, weights, K, 1e12, Control())
    assert (covers[tuple(found)] >= best).all()
    assert planted(table, found).covers.tolist() == covers[tuple(found)].tolist()
    assert seeds_that_meet(table, best + 1, weights, K, 1e12, Control()) is None


def test_a_search_that_runs_out_of_work_rules_nothing_out():
    table, covers, weights = instance(0)
    best = np.full(GROUPS, max(cover.min() for cover in covers.values()))
    with pytest.raises(Undecided):
        seeds_that_meet(table, best, weights, K, 10, Control())
