import itertools
import math
from collections import Counter

import numpy as np
import pytest
from pools import configured, covered_by, plain_greedy, pool_of, samples_in

import imnb
from imnb._proof.best_cover import greedy_bound
from imnb._runtime.clock import Clock
from imnb._sampling.cpu import wanted
from imnb._selection import greedy
from imnb._selection.parts.buckets import Buckets
from imnb._selection.parts.gains import Gains
from imnb._selection.parts.lists import from_lengths, taken
from imnb._selection.selectors import select

EXACT = ["greedy", "ripples", "diimm"]


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(400, weights="uniform:0,0.3")


@pytest.mark.parametrize("selector", EXACT)
@pytest.mark.parametrize(("size", "k", "rounds"), [(3000, 25, 1), (40, 60, 1), (1500, 6, 3)])
def test_exact_selectors_pick_what_plain_greedy_picks(graph, selector, size, k, rounds):
    with pool_of(graph, size, k=k, rounds=rounds, selector=selector, exclude=[graph.labels[1]]) as (
        run,
        pool,
    ):
        samples, selection = samples_in(pool), select(run, pool)
    assert selection.picks.tolist() == plain_greedy(samples, k, graph.n, rounds, exclude={1})
    assert selection.cover == covered_by(samples, selection.picks)


def test_greedy_stays_exact_when_few_lists_fit_its_budget(graph, monkeypatch):
    monkeypatch.setattr(greedy, "_ALWAYS_AFFORDABLE", 1)
    monkeypatch.setattr(greedy, "_CANDIDATES_PER_PICK", 1)
    with pool_of(graph, 3000, k=30) as (run, pool):
        assert select(run, pool).picks.tolist() == plain_greedy(samples_in(pool), 30, graph.n)


def test_elements_that_share_a_place_in_the_sieve_stay_apart(graph, monkeypatch):
    monkeypatch.setattr(wanted, "_SIEVE", 16)
    monkeypatch.setattr(greedy, "_CANDIDATES_PER_PICK", 1)
    with pool_of(graph, 3000, k=30) as (run, pool):
        assert select(run, pool).picks.tolist() == plain_greedy(samples_in(pool), 30, graph.n)


@pytest.mark.parametrize("selector", ["greediris", "randgreedi"])
def test_one_part_is_plain_greedy(graph, selector):
    with pool_of(graph, 3000, k=20, selector=selector, parts=1) as (run, pool):
        assert select(run, pool).picks.tolist() == plain_greedy(samples_in(pool), 20, graph.n)


@pytest.mark.parametrize(
    "options", [{"polish": False}, {"alpha": 0.1, "parts": 3}, {"selector": "randgreedi"}]
)
def test_partitioned_selectors_report_their_true_cover(graph, options):
    with pool_of(graph, 3000, k=20, **options) as (run, pool):
        selection = select(run, pool)
        assert len(set(selection.picks.tolist())) == 20
        assert selection.cover == covered_by(samples_in(pool), selection.picks)


@pytest.mark.parametrize("threads", [0, 1, 3])
def test_buckets_follow_the_papers_rule(threads):
    rng, k, delta = np.random.default_rng(1), 12, 0.1
    lists = [rng.choice(3000, size, replace=False).astype(np.uint32) for size in range(900, 0, -9)]
    buckets = Buckets(k, delta, 3000, threads, Clock())
    whole = from_lengths(np.arange(len(lists)), np.array([len(ids) for ids in lists]), np.concatenate(lists))
    for start in range(0, len(lists), 25):
        buckets.offer(taken(whole, np.arange(start, start + 25)), np.zeros(25, np.int64))
    buckets.close()
    assert buckets.count == math.ceil(math.log(k, 1 + delta)) + 1
    for bucket in range(buckets.count):
        covered, chosen = set(), []
        for element, ids in enumerate(lists):
            if len(chosen) < k and len(set(ids.tolist()) - covered) >= 900 * (1 + delta) ** bucket / (2 * k):
                covered.update(ids.tolist())
                chosen.append(element)
        assert buckets.taken[bucket, : buckets.sizes[bucket]].tolist() == chosen
        assert buckets.gains[bucket].sum() == len(covered)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_greediris_covers_nearly_what_greedy_does(public_data, model):
    graph = imnb.load(public_data("graphs/cit-HepPh.txt.gz"), weights="uniform:0,0.1")
    with pool_of(graph, 1_000_000, k=100, model=model) as (run, pool):
        exact = select(run, pool).cover
        for parts, alpha in itertools.product([None, 511], [1, 0.125]):
            assert select(configured(run, parts=parts, alpha=alpha), pool).cover >= 0.995 * exact


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("terms", [{}, {"include": [33]}, {"exclude": [0, 33]}])
def test_no_seed_set_covers_more_than_the_bound(seed, terms):
    graph = imnb.datasets.karate(weights=0.1 + 0.05 * seed)
    with pool_of(graph, 150, k=3, seed=seed, **terms) as (run, pool):
        samples, campaign = samples_in(pool), run.campaign
        free = set(range(graph.n)) - {*campaign.exclude.tolist(), *campaign.include.tolist()}
        best = max(covered_by(samples, s) for s in itertools.combinations(free, 3 - len(campaign.include)))
        selection = select(run, pool)
        bound = greedy_bound(run, pool, selection.picks) - pool.cut
    assert best <= bound <= (selection.cover - pool.cut) / (1 - 1 / math.e)


def gains_with_bases(pool, samples, picks):
    """For each element, in plain Python."""
    left = [sample for sample in samples if sample.isdisjoint(picks)]
    counts = Counter(element for sample in left for element in sample)
    return {e: counts[e] + base for e, base in enumerate(pool.bases.of_all.tolist()) if e not in picks}


@pytest.mark.parametrize("options", [*({"selector": name} for name in EXACT), {"parts": 1}], ids=str)
@pytest.mark.parametrize("weights", [0.002, "uniform:0,0.3"])
def test_selectors_start_from_the_bases(options, weights):
    graph = imnb.datasets.barabasi_albert(150, weights=weights)
    with pool_of(graph, 2000, skip_lone=True, k=12, **options) as (run, pool):
        pool.add_sentinel(0)
        pool.add_sentinel(149)
        pool.grow(6000)
        samples, selection = samples_in(pool), select(run, pool)
        picks, cover = [], 0
        for _ in range(12):
            gains = gains_with_bases(pool, samples, picks)
            picks.append(min(gains, key=lambda element: (-gains[element], element)))
            cover += gains[picks[-1]]
    assert (selection.picks.tolist(), selection.cover) == (picks, cover)


def test_a_sentinel_that_gains_little_is_not_picked():
    edges = [(hub, (hub, leaf), 1.0) for hub, size in enumerate((30, 20, 3)) for leaf in range(size)]
    graph = imnb.load(edges)
    large, middling, small = graph._numbers([0, 1, 2], "seeds").tolist()
    with pool_of(graph, 500, k=2) as (run, pool):
        pool.add_sentinel(large)
        pool.add_sentinel(small)
        pool.grow(2000)
        assert select(run, pool).picks.tolist() == [large, middling]


@pytest.mark.parametrize("least", [1, 150, 300, 500, 700])
def test_a_wide_search_finds_every_gain_down_to_the_least_that_is_asked(least):
    """The streaming selectors widen their search until it does, so they would never end."""
    with pool_of(imnb.datasets.karate(), 4000, skip_lone=True, k=4) as (run, pool):
        gains = gains_with_bases(pool, samples_in(pool), [])
        found = Gains(run, pool, pool.bases).leading(run.campaign.constraint, 1000, least)
    assert found.bound == least - 1
    assert found.elements.tolist() == [element for element, gain in gains.items() if gain >= least]
