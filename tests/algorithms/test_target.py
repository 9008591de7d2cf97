"""Targets on rings of sure edges, whose samples are giant, so that sentinels are taken."""

import pytest

import imnb


def rings(sizes, prices):
    """The edges, and each vertex's cost."""
    edges = [((ring, v), (ring, (v + 1) % size), 1.0) for ring, size in enumerate(sizes) for v in range(size)]
    return edges, {source: prices[source[0]] for source, _, _ in edges}


@pytest.mark.parametrize("algorithm", ["auto", "imm"])
def test_a_cheap_ring_does_not_take_the_place_that_the_target_needs(algorithm):
    edges, costs = rings((100, 150, 150), (1, 10, 10))
    result = imnb.maximize(edges, k=2, target=280, costs=costs, algorithm=algorithm)
    assert sorted(ring for ring, _ in result.seeds) == [1, 2]
    assert result.needed <= result.cost == 20


@pytest.mark.parametrize("algorithm", ["auto", "imm"])
def test_a_cheap_ring_is_not_bought_where_the_dear_one_suffices(algorithm):
    edges, costs = rings((100, 150), (6, 10))
    result = imnb.maximize(edges, target=135, costs=costs, algorithm=algorithm)
    assert result.needed <= result.cost == 10


@pytest.mark.parametrize("terms", [{}, {"costs": 2}, {"rounds": 2}], ids=str)
def test_needed_rules_out_the_included_seeds_alone(terms):
    edges = [("a", "b", 1.0), ("b", "c", 1.0), ("x", "y", 0.5), ("x", "z", 0.0)]
    result = imnb.maximize(edges, target=4, include=["x"], epsilon=0.13, **terms)
    assert set(result.seeds) == {"x", "a"}
    assert result.needed == (result.cost or len(result.seeds))
