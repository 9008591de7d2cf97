"""GreediRIS and RandGreedi on only the lists that can matter."""

import itertools

import numpy as np
import pytest
from pools import covered_by, pool_of, samples_in

import imnb
from imnb._selection import pruning
from imnb._selection.selectors import select, selector_ratio

WAYS = [
    {"selector": "greediris"},
    {"alpha": 0.25, "parts": 9},
    {"alpha": 0.25, "parts": 4},  # just enough arrive for k = 12
    {"alpha": 0.25, "parts": 3},  # too few do
    {"polish": False},
    {"selector": "randgreedi", "parts": 5},
]


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(2000, weights="uniform:0,0.1")


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_a_seed_that_every_bucket_turns_away_is_still_found(seed, prune):
    edges = [("big", f"b{i}", 1.0) for i in range(40)] + [("mid", f"m{i}", 1.0) for i in range(6)]
    edges += [(f"u{i}", f"v{i}", 1.0) for i in range(6)]
    assert imnb.maximize(edges, 2, selector="greediris", prune=prune, seed=seed).seeds == ["big", "mid"]


@pytest.mark.parametrize("options", WAYS, ids=str)
def test_the_answer_does_not_depend_on_the_first_cut_off(graph, options, monkeypatch):
    answers, candidates = [], []
    for per_pick in (1, 16, 2000):
        monkeypatch.setattr(pruning, "_CANDIDATES_PER_PICK", per_pick)
        with pool_of(graph, 20_000, k=12, **options) as (run, pool):
            answers.append(select(run, pool).picks.tolist())
            candidates.append(run.findings.details["pruning"]["candidates"])
    assert answers[0] == answers[1] == answers[2]
    assert candidates[0] < candidates[2]


@pytest.mark.parametrize("polish", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_streams_that_are_too_short_give_the_papers_answer_from_few_lists(graph, seed, polish, monkeypatch):
    monkeypatch.setattr(pruning, "_CANDIDATES_PER_PICK", 1)
    options = {"k": 12, "alpha": 0.25, "parts": 3, "seed": seed, "polish": polish}
    with (
        pool_of(graph, 20_000, **options) as (run, pool),
        pool_of(graph, 20_000, prune=False, **options) as papers,
    ):
        assert select(run, pool).picks.tolist() == select(*papers).picks.tolist()
        assert run.findings.details["pruning"]["candidates"] < graph.n / 4


@pytest.mark.parametrize("options", [*WAYS, {"alpha": 0.01, "parts": 1, "polish": False}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_the_cover_keeps_the_selectors_promise(options, seed):
    with pool_of(imnb.datasets.florentine(weights=0.3), 60, k=4, seed=seed, **options) as (run, pool):
        samples, selection = samples_in(pool), select(run, pool)
        best = max(covered_by(samples, seeds) for seeds in itertools.combinations(range(15), 4))
        assert selection.cover == covered_by(samples, selection.picks) >= selector_ratio(run) * best


@pytest.mark.slow
@pytest.mark.parametrize("options", [*WAYS, {"prune": False}, {"selector": "greedy"}], ids=str)
def test_any_ranks_and_threads_pick_the_same_seeds(graph, engines_of, options):
    there = imnb.maximize(graph, 12, epsilon=0.3, engines=engines_of(3), **options)
    for threads in (1, 3):
        assert imnb.maximize(graph, threads=threads, **there.settings).seeds == there.seeds


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"alpha": 0.2, "parts": 5}, {"alpha": 0.2, "parts": 2}], ids=str)
def test_pruning_moves_less_than_the_full_all_to_all(graph, engines_of, options):
    pruned, full = (
        imnb.maximize(graph, 5, engines=engines_of(3), prune=prune, **options) for prune in (True, False)
    )
    assert pruned.traffic["bytes"] < 0.6 * full.traffic["bytes"]


@pytest.mark.slow
@pytest.mark.parametrize("selector", ["greediris", "greedy"])
def test_vertices_in_no_sample_cost_no_bytes(graph, engines_of, selector):
    def sent(n):
        padded = imnb.load(graph, vertices=[(v, 0) for v in np.arange(n).tolist()])
        options = {"audience": range(graph.n), "max_samples": 4096, "failure": 0.01, "selector": selector}
        return imnb.maximize(padded, 5, engines=engines_of(3), **options).traffic["bytes"]

    assert sent(50 * graph.n) < 1.2 * sent(graph.n)
