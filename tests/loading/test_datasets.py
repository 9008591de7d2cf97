import networkx
import pytest

from imnb import datasets


def test_a_classic_is_the_graph_that_networkx_ships():
    assert set(datasets.karate().to_networkx().edges) == set(networkx.karate_club_graph().to_directed().edges)
    sizes = [datasets.get(name).n for name in ("les-miserables", "florentine", "southern_women", "kite")]
    assert sizes == [77, 15, 32, 10]


@pytest.mark.parametrize("name", ["barabasi_albert", "planted_communities", "rmat"])
def test_generators_are_seeded(name):
    first, again, other = (datasets.get(name, n=300, seed=seed) for seed in (1, 1, 2))
    assert first.labels == list(range(300))
    assert first.edges().equals(again.edges())
    assert not first.edges().equals(other.edges())


def test_barabasi_albert_has_the_degrees_of_the_model():
    degrees = datasets.barabasi_albert(20_000, 3).edges()["source"].value_counts()
    for k in (4, 10, 30):
        assert (degrees >= k).mean() == pytest.approx(12 / (k * (k + 1)), rel=0.15)


def test_planted_communities_mix_as_asked():
    edges = datasets.planted_communities(5000, 5, mixing=0.2).edges()
    assert (edges["source"] // 1000 != edges["target"] // 1000).mean() == pytest.approx(0.2, abs=0.01)


def test_rmat_has_exactly_m_edges_and_hubs():
    graph = datasets.rmat(1000, 8000)
    assert graph.m == 8000
    assert graph.edges()["source"].value_counts().max() > 100


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("karat", {}, "Did you mean 'karate'"),
        ("rmat", {"n": 10, "m": 90}, "m must be"),
        ("rmat", {"n": 10**10}, "limit"),
        ("barabasi_albert", {"n": 2.5}, "whole number"),
        ("planted_communities", {"mixing": 2}, "mixing"),
    ],
)
def test_bad_requests(name, options, message):
    with pytest.raises(ValueError, match=message):
        datasets.get(name, **options)
