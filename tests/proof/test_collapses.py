"""Giant and flat cases on which a certificate has been far below the truth. It is about 1 in each."""

import networkx as nx
import numpy as np
import pytest

import imnb


def two_rings():
    return imnb.load([(first + v, first + (v + 1) % 200, 1.0) for first in (0, 200) for v in range(200)])


def communities():
    """Dense circles of friends with few ties between them, as in a network of acquaintances."""
    circles = nx.random_partition_graph([150, 100, 60, 40, 30], 0.3, 0.002, seed=0)
    return imnb.load(nx.Graph(circles.edges), weights=0.2)


def core_and_fringe():
    """As in an organisation's mail."""
    return imnb.datasets.barabasi_albert(500, 12, weights=0.2)


def sure_grid():
    return imnb.load(nx.grid_2d_graph(30, 30), weights=1.0)


def check_certificates(graph, k, by_default, by_imm):
    assert imnb.maximize(graph, k).certified > by_default
    result = imnb.maximize(graph, k, algorithm="imm")
    assert result.certified > by_imm
    assert imnb.evaluate(graph, result).certified > by_imm


@pytest.mark.parametrize(
    ("graph", "k", "by_default", "by_imm"),
    [
        (communities, 1, 0.97, 0.9),
        (core_and_fringe, 1, 0.98, 0.95),
        (core_and_fringe, 5, 0.98, 0.95),
        (sure_grid, 1, 0.99, 0.95),
        (two_rings, 1, 0.96, 0.88),
    ],
)
def test_on_built_graphs(graph, k, by_default, by_imm):
    check_certificates(graph(), k, by_default, by_imm)


@pytest.mark.parametrize(
    ("name", "directed", "k"),
    [("facebook_combined", False, 1), ("email-Eu-core", True, 1), ("email-Eu-core", True, 5)],
)
def test_on_public_graphs(public_data, name, directed, k):
    graph = imnb.load(public_data(f"graphs/{name}.txt.gz"), directed=directed, weights=0.2)
    check_certificates(graph, k, 0.96, 0.93)


@pytest.mark.parametrize("source", ["polbooks", "built"])
def test_with_one_seed_there_is_no_gap_that_samples_cannot_close(source, public_data):
    edges = public_data("formats/polbooks.gml") if source == "polbooks" else nx.les_miserables_graph()
    result = imnb.maximize(edges, 1, weights=0.2, certify=0.99)
    assert result.certified >= 0.99
    assert not any("gap" in note for note in result.notes)


def test_many_seeds_on_few_samples_still_get_a_search_for_prices():
    """The plain bounds give 0.69 here."""
    assert imnb.maximize(imnb.datasets.barabasi_albert(60_000), 1000, algorithm="opim").certified > 0.8


def test_a_budget_that_buys_a_thousand_seeds_gets_enough_fresh_samples(public_data):
    graph = imnb.load(public_data("graphs/soc-Slashdot0902.txt.gz"))
    costs = 1.0 + np.array(graph.to_igraph().outdegree())
    assert imnb.maximize(graph, costs=costs / costs.mean(), budget=500).certified > 0.88
