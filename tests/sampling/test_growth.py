import numpy as np
import pytest
from pools import pool_of

import imnb
from imnb._algorithms import imm
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh
from imnb._proof.guide import Guide
from imnb._sampling.growth import Growth


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("k", "epsilon"), [(3, 0.3), (4, 0.4), (20, 0.5)])
def test_time_that_runs_out_after_a_selection_leaves_k_seeds(k, epsilon, seed, monkeypatch):
    selections, select = [], imm.select
    monkeypatch.setattr(imm, "select", lambda pool: selections.append(pool) or select(pool))
    monkeypatch.setattr(Growth, "_out_of_time", lambda self, _: self.rank.settings.time_limit and selections)
    graph = imnb.load(np.random.default_rng(seed).integers(3000, size=(18_000, 2)), weights=0.25)
    seeds = imnb.maximize(graph, k, epsilon=epsilon, time_limit=9).seeds
    assert len(set(seeds)) == len(seeds) == k


@pytest.mark.parametrize("order", [[0, 33, 1], [0, 0]])
def test_seeds_that_break_the_limits_are_never_certified(order):
    with pool_of(imnb.datasets.karate(), 100, k=2) as pool:
        guide = Guide.of(pool, np.array(order), 50)
        with pytest.raises(RuntimeError, match="break their own limits"):
            prove(draw_fresh(pool.rank, guide, 100), guide.order, guide)
