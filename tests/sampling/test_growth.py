import numpy as np
import pytest
from engines import rank_jobs
from pools import pool_of

import imnb
from imnb._algorithms import auto, imm
from imnb._campaign.campaign import Campaign
from imnb._jobs.questions import Question, runs_for
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, proof_bytes
from imnb._proof.guide import Guide
from imnb._sampling import growth
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._sampling.stream import Stream
from imnb._settings.options import Settings


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("k", "epsilon"), [(3, 0.3), (4, 0.4), (20, 0.5)])
def test_time_that_runs_out_after_a_selection_leaves_k_seeds(k, epsilon, seed, monkeypatch):
    selections, select = [], imm.select
    monkeypatch.setattr(imm, "select", lambda run, pool: selections.append(pool) or select(run, pool))
    monkeypatch.setattr(Growth, "_most_in_time", lambda self, _: 0 if selections else 2**62)
    graph = imnb.load(np.random.default_rng(seed).integers(3000, size=(18_000, 2)), weights=0.25)
    seeds = imnb.maximize(graph, k, epsilon=epsilon, time_limit=9).seeds
    assert len(set(seeds)) == len(seeds) == k


@pytest.mark.parametrize("order", [[0, 33, 1], [0, 0]])
def test_seeds_that_break_the_limits_are_never_certified(order):
    with pool_of(imnb.datasets.karate(), 100, k=2) as (run, pool):
        guide = Guide(np.array(order), 0.5, pool.profile)
        with pytest.raises(RuntimeError, match="break their own limits"):
            prove(run, draw_fresh(run, guide, 100), guide.order, guide)


@pytest.mark.parametrize(("weights", "options"), [("wc", {}), (0.2, {}), (0.1, {"certify": 0.98})], ids=str)
def test_the_answer_does_not_depend_on_where_sampling_pauses(weights, options, monkeypatch):
    """More threads or ranks pause less often."""
    monkeypatch.setattr(growth, "_WORK_PER_STEP", 2**16)
    monkeypatch.setattr(auto, "ALLOWANCE", 4e6)
    graph = imnb.datasets.barabasi_albert(1000, weights=weights)
    one, three = (imnb.maximize(graph, 10, threads=threads, **options) for threads in (1, 3))
    assert (one.seeds, one.certified, one.samples) == (three.seeds, three.certified, three.samples)


def test_a_time_limit_that_is_far_off_changes_nothing(monkeypatch):
    monkeypatch.setattr(auto, "ALLOWANCE", 4e6)
    graph = imnb.datasets.barabasi_albert(1000, weights=0.2)
    free, limited = (imnb.maximize(graph, 10, time_limit=limit) for limit in (None, 1e9))
    assert (free.seeds, free.certified, free.samples) == (limited.seeds, limited.certified, limited.samples)


def test_the_work_on_a_pool_does_not_depend_on_its_steps():
    """A fresh pool takes longer ones where memory is ample, and its work decides the next stage's size."""
    works = set()
    for sizes in ([9000], range(225, 9001, 225)):
        with pool_of(imnb.datasets.karate(), *sizes, skip_lone=True) as (_, pool):
            works.add((pool.size, pool.work))
    assert len(works) == 1


def fitting_on_unequal_threads(network, site):
    question = Question(Campaign(network.n, 5), Settings(threads=1 + site.comm.rank, max_memory=10**6))
    with runs_for(network, site, [question]) as [run]:
        pool = Pool(run, Stream.of(run, "selection"))
        pool.grow(1000)
        return rank_jobs.from_all(site, Growth(run, proof_bytes).most_that_fit(pool))


def test_ranks_with_unequal_threads_agree_on_how_many_samples_fit(engines_of):
    graph = imnb.datasets.barabasi_albert(2000)
    by_rank = rank_jobs.run(engines_of(3), fitting_on_unequal_threads, graph=graph)
    assert by_rank == [by_rank[0]] * 3
    assert by_rank[0] > 1000
