"""Faults that other implementations of these papers have."""

from collections import Counter

import pytest
from pools import pool_of, samples_in

import imnb
from imnb._settings.option import SELECTORS

RUNS = [
    {"selector": selector, "algorithm": algorithm} for selector in SELECTORS for algorithm in ("imm", "opim")
]
OVERLAP = [(hub, leaf, 1.0) for hub in "AB" for leaf in range(10)] + [
    ("C", leaf, 1.0) for leaf in range(10, 16)
]


@pytest.mark.parametrize("options", RUNS, ids=str)
def test_greedy_counts_overlap_rather_than_the_largest_single_covers(options):
    result = imnb.maximize(OVERLAP, 2, epsilon=0.02, **options)
    assert result.seeds in (["A", "C"], ["B", "C"])
    assert result.gains == pytest.approx([11, 7], abs=0.2)


@pytest.mark.parametrize("options", RUNS, ids=str)
@pytest.mark.parametrize("k", [8, 10])
def test_there_are_k_distinct_seeds_once_everything_is_covered(options, k):
    result = imnb.maximize([(v, (v + 1) % 10, 1.0) for v in range(10)], k, **options)
    assert len(set(result.seeds)) == len(result.seeds) == k
    assert result.spread == pytest.approx(10)


@pytest.mark.parametrize(("model", "spread"), [("lt", 2.8), ("LT", 2.8), ("ic", 2.65)])
def test_lt_is_not_run_as_ic(model, spread):
    edges = [("a", "c", 0.3), ("b", "c", 0.5)]
    assert imnb.evaluate(edges, ["a", "b"], model=model, precision=0.002).spread == pytest.approx(
        spread, abs=0.02
    )
    assert imnb.maximize(edges, 2, model=model).spread == pytest.approx(spread, abs=0.02)


@pytest.mark.parametrize(("seed", "spread"), [("hub", 5), (1, 2)])
def test_each_direction_of_an_undirected_edge_has_its_own_probability(seed, spread):
    star = imnb.load([("hub", leaf) for leaf in range(4)], directed=False, weights="wc")
    assert imnb.evaluate(star, [seed]).spread == pytest.approx(spread, rel=0.02)


def test_sample_numbers_do_not_collide_between_rounds():
    graph = imnb.load([(leaf, 0, 0.5) for leaf in range(1, 61)])
    with pool_of(graph, 100, 200, 400, 800, audience=[0]) as (_, pool):
        assert max(Counter(samples_in(pool)).values()) == 1


@pytest.mark.parametrize("selector", SELECTORS)
@pytest.mark.parametrize("samples", [1, 2, 5])
def test_engines_cope_with_fewer_samples_than_ranks(engines_of, selector, samples):
    options = {"selector": selector, "max_samples": samples}
    assert (
        imnb.maximize(OVERLAP, 3, engines=engines_of(3), **options).seeds
        == imnb.maximize(OVERLAP, 3, **options).seeds
    )


def test_a_receiver_with_one_thread_fills_its_buckets(engines_of):
    result = imnb.maximize(imnb.datasets.karate(), 5, engines=engines_of(2), threads=1, polish=False)
    assert max(sizes[-1] for sizes in result.details["buckets"]["sizes"]) == 5
    assert any(span["phase"] == "bucket work" for span in result.timeline)


@pytest.mark.parametrize("selector", SELECTORS)
def test_every_selector_runs_on_one_rank(engines_of, selector):
    assert "C" in imnb.maximize(OVERLAP, 2, engines=engines_of(1), selector=selector).seeds


@pytest.mark.parametrize(
    "change",
    [
        {"model": "lt"},
        {"algorithm": "opim"},
        {"epsilon": 0.2},
        {"failure": 1e-9},
        {"alpha": 0.1},
        {"delta": 0.4},
        {"parts": 40},
        {"polish": True},
        {"max_samples": 100},
        {"include": [900]},
        {"exclude": list(range(10))},
        {"audience": list(range(500, 1000))},
        {"seed": 1},
        {"weights": 0.05},
        {"weight_seed": 1},
    ],
    ids=lambda change: next(iter(change)),
)
def test_every_option_changes_the_answer(change):
    edges = imnb.datasets.barabasi_albert(1000).edges()[["source", "target"]]
    usual = {"epsilon": 0.3, "parts": 8, "polish": False, "weights": "uniform:0,0.2"}
    assert imnb.maximize(edges, 40, **usual | change).seeds != imnb.maximize(edges, 40, **usual).seeds
