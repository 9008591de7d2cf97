import importlib.util
import random
import sys

import networkx as nx
import numpy as np
import pytest

import imnb
from imnb._algorithms import climbing
from imnb._algorithms.impart import _climb, _owners
from imnb._algorithms.partitioners import partition

needs_metis = pytest.mark.skipif(not importlib.util.find_spec("pymetis"), reason="pymetis is not installed")
WITH_METIS = [pytest.param(name, marks=needs_metis) for name in ("metis", "gratis")]
PARTITIONERS = [*WITH_METIS, "grappolo"]


def impart(graph, k, partitioner, parts=4, **options):
    parts = None if partitioner == "grappolo" else parts
    return imnb.maximize(graph, k, algorithm="impart", partitioner=partitioner, parts=parts, **options)


@pytest.mark.parametrize("partitioner", PARTITIONERS)
def test_a_ring_of_cliques_is_cut_at_its_bridges(partitioner):
    result = impart(imnb.load(nx.ring_of_cliques(4, 8), weights=0.5), 4, partitioner)
    assert result.edge_cut == pytest.approx(4 / (4 * 28 + 4))
    assert sorted(seed // 8 for seed in result.seeds) == [0, 1, 2, 3]
    assert result.guarantee is None
    assert "3.4% of the edges" in repr(result)


@pytest.mark.parametrize("partitioner", PARTITIONERS)
def test_cut_edges_are_hidden_from_selection_but_count_in_the_spread(partitioner):
    result = impart(imnb.load(nx.ring_of_cliques(4, 8), weights=1.0), 1, partitioner)
    assert result.spread == pytest.approx(32)
    assert result.details["largest_part"] == 8


@pytest.mark.parametrize("partitioner", WITH_METIS)
def test_one_part_is_plain_hill_climbing(partitioner):
    graph = imnb.datasets.les_miserables()
    result = impart(graph, 6, partitioner, parts=1)
    assert (result.seeds, result.edge_cut) == (imnb.maximize(graph, 6, algorithm="ghc").seeds, 0)


@needs_metis
def test_metis_balances_degrees_and_gratis_keeps_communities_whole():
    graph = imnb.datasets.barabasi_albert(1500)
    network = graph._network
    loads = np.bincount(partition(network, "metis", 4, 0), np.diff(network.offsets) + 1)
    assert loads.max() <= 1.05 * loads.mean()
    communities, parts = partition(network, "grappolo", None, 0), partition(network, "gratis", 4, 0)
    assert len(set(zip(communities, parts, strict=True))) == communities.max() + 1 > parts.max() + 1 == 4


@needs_metis
def test_unlikely_edges_are_cut_first():
    weak = {5, 25}
    ring = [(v, (v + 1) % 40, 0.01 if v in weak else 0.9) for v in range(40)]
    part_of = partition(imnb.load(ring)._network, "metis", 2, 0)
    assert {v for v in range(40) if part_of[v] != part_of[(v + 1) % 40]} == weak


@pytest.mark.parametrize("partitioner", PARTITIONERS)
@pytest.mark.parametrize("parts", [2, 7, 30, 1000])
def test_awkward_graphs_are_cut_without_a_word_from_metis(partitioner, parts, capfd):
    no_edges = imnb.load([(v, v) for v in range(9)])
    never_live = imnb.load(nx.path_graph(9), weights=0.0)
    for graph in (no_edges, never_live, imnb.load(nx.star_graph(40)), imnb.datasets.karate()):
        result = impart(graph, 3, partitioner, parts, simulations=4)
        assert len(set(result.seeds)) == 3
        if partitioner != "grappolo":
            assert any("could fill only" in note for note in result.notes) == (
                result.details["parts"] < parts
            )
    assert not capfd.readouterr().out


@pytest.mark.parametrize("partitioner", ["metis", "gratis"])
def test_without_pymetis_the_message_says_what_to_install(partitioner, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    with pytest.raises(ValueError, match=r"pip install pymetis.*grappolo"):
        impart(imnb.datasets.karate(), 2, partitioner)
    assert len(impart(imnb.datasets.karate(), 2, "grappolo").seeds) == 2


def test_communities_follow_the_seed_and_leave_pythons_generator_alone():
    network, state = imnb.datasets.barabasi_albert(500)._network, random.getstate()
    first, again, other = (partition(network, "grappolo", None, seed).tolist() for seed in (1, 1, 2))
    assert first == again != other
    assert random.getstate() == state


def test_parts_are_dealt_to_ranks_by_load():
    loads = np.array([3, 9, 4, 2, 0])
    assert np.bincount(_owners(loads, 2), loads).tolist() == [9, 9]


def test_a_rank_holds_only_its_own_parts(monkeypatch):
    held, new = [], climbing.Worlds

    def watched(outward, inward, values, *others):
        held.append((len(values), outward.offsets[-1], inward.offsets[-1]))
        return new(outward, inward, values, *others)

    def third_clique_only(rank, part_of):
        return _climb(rank, np.where(part_of == part_of[16], part_of, -1))

    monkeypatch.setattr(climbing, "Worlds", watched)
    monkeypatch.setattr("imnb._algorithms.impart._climb", third_clique_only)
    assert impart(imnb.load(nx.ring_of_cliques(4, 8), weights=1.0), 1, "grappolo").seeds == [16]
    assert held == [(8, 56, 56)]
