"""What a store does on graphs too large for a table of all vertices, tried on a small one."""

from collections import Counter

import numpy as np
import pytest
from pools import plain_greedy, pool_of, samples_in, weights_in

import imnb
from imnb._cover.problem import Problem
from imnb._cover.rows import Weighing
from imnb._proof.scoring import stored_hits
from imnb._sampling.cpu import store, wanted
from imnb._selection import greedy
from imnb._selection.selectors import select


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(20_000, weights="uniform:0,0.1")


@pytest.fixture(autouse=True)
def small_tables(monkeypatch):
    monkeypatch.setattr(store, "_ALWAYS_COUNTED", 0)
    monkeypatch.setattr(wanted, "_SIEVE", 64)
    monkeypatch.setattr(wanted, "_SPARENESS", 1)


@pytest.mark.parametrize(("sizes", "counted"), [((200,), False), ((200, 3000, 5000), True)])
def test_counts_start_once_they_pay_and_greedy_stays_exact(graph, sizes, counted, monkeypatch):
    monkeypatch.setattr(greedy, "_CANDIDATES_PER_PICK", 1)
    with pool_of(graph, *sizes, k=12) as (run, pool):
        assert pool.store.is_counted == counted
        uncut = samples_in(pool)
        stop, *picks = plain_greedy(uncut, 12, graph.n)
        pool.add_sentinel(stop)
        assert sorted(map(sorted, samples_in(pool))) == sorted(sorted(s) for s in uncut if stop not in s)
        assert select(run, pool).picks.tolist() == [stop, *picks]


def test_the_proof_sees_only_candidates_when_others_slip_through_the_sieve(graph):
    candidates = np.random.default_rng(0).permutation(200)[:31]
    slots, seeds = {vertex: slot for slot, vertex in enumerate(candidates.tolist())}, 5
    weights, hits = Counter(), np.zeros(seeds + 1)
    with pool_of(graph, 60_000) as (run, pool):
        for sample in samples_in(pool):
            if held := frozenset(slots[vertex] for vertex in sample if vertex in slots):
                weights[held] += 3 if min(held) < seeds else 7
                hits[min(*held, seeds)] += 1
        slabs = [(members, Weighing(seeds, 3, 7)) for members in pool.store.slabs()]
        problem = Problem.of(run, slabs, candidates, np.zeros(31, np.int64), np.zeros(1))
        assert stored_hits(run, pool, candidates[:seeds]).tolist() == hits[:-1].tolist()
    assert max(map(len, weights)) > 1
    assert weights_in(problem) == weights
