from collections import Counter

import networkx as nx
import pytest

import imnb
from imnb._algorithms import baselines
from imnb._settings.option import BASELINES


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.rmat(150, 900, weights="uniform:0,0.3")


def networkx_scores(algorithm, graph, values):
    network = nx.empty_graph(graph.n, nx.DiGraph)
    network.add_weighted_edges_from(graph.edges().itertuples(index=False))
    if algorithm == "degree":
        return {v: values[v] + sum(values[target] for target in network[v]) for v in network}
    if algorithm == "pagerank":
        return nx.pagerank(network.reverse(), personalization=values, tol=1e-12, max_iter=500)
    scores = Counter()
    for end, value in values.items():
        through = nx.betweenness_centrality_subset(network.reverse(copy=False), [end], network)
        scores.update({vertex: value * score for vertex, score in through.items()})
    return scores


@pytest.mark.parametrize("algorithm", ["degree", "pagerank", "betweenness"])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_ranking_is_networkxs(graph, algorithm, weighted):
    values = {v: [0, 0, 1, 16][v % 4] if weighted else 1 for v in range(graph.n)}
    scores = networkx_scores(algorithm, graph, values)
    result = imnb.maximize(graph, 12, algorithm=algorithm, audience=values if weighted else None)
    assert result.seeds == sorted(range(graph.n), key=lambda v: -scores[v])[:12]
    assert (result.guarantee, result.samples) == (None, 0)


def test_betweenness_is_estimated_where_it_would_take_too_long(graph, monkeypatch):
    exact = imnb.maximize(graph, 10, algorithm="betweenness")
    monkeypatch.setattr(baselines, "_SEARCH_WORK", 1)
    estimated = imnb.maximize(graph, 10, algorithm="betweenness")
    assert len(set(exact.seeds) & set(estimated.seeds)) >= 7
    assert [any("estimated" in note for note in result.notes) for result in (exact, estimated)] == [
        False,
        True,
    ]


def test_random_is_uniform_and_repeatable():
    star = imnb.load([(0, leaf) for leaf in range(1, 4)])
    picks = [imnb.maximize(star, 1, algorithm="random", seed=seed, threads=1).seeds[0] for seed in range(120)]
    assert all(15 <= picks.count(vertex) <= 45 for vertex in range(4))
    assert imnb.maximize(star, 1, algorithm="random", seed=7).seeds == [picks[7]]


@pytest.mark.parametrize("algorithm", BASELINES)
def test_a_graph_without_live_edges_still_gives_k_seeds(algorithm):
    result = imnb.maximize(imnb.load(nx.path_graph(6), weights=0.0), 4, algorithm=algorithm)
    assert len(set(result.seeds)) == 4
    assert result.spread == pytest.approx(4, abs=0.15)


def test_compare_shows_what_degree_misses():
    twins = [(hub, f"x{i}", 1.0) for hub in "AB" for i in range(10)] + [("C", f"y{i}", 1.0) for i in range(6)]
    results = {name: imnb.maximize(twins, 2, algorithm=name) for name in ("degree", "celf")}
    table = imnb.compare(twins, results | {"mine": ["x1", "y1"]}).to_frame()
    assert table["spread"].tolist() == pytest.approx([12, 18, 2], rel=0.02)
    assert (table["certified"] <= [12 / 18, 1, 2 / 18]).all()
    assert table["seconds"].isna().tolist() == [False, False, True]
    assert table["overlap"]["mine"] == 0 < table["overlap"]["degree"] < table["overlap"]["celf"] == 1
