import pytest

import imnb

TERMS = {"include": [7, 250], "exclude": [0, 1], "audience": {v: 0.1 + v % 5 for v in range(0, 300, 2)}}


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(300, weights="uniform:0,0.5")


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "ghc", "simulations": 2},
        {"algorithm": "celf"},
        {"algorithm": "impart", "partitioner": "grappolo"},
        {"algorithm": "impart", "partitioner": "metis", "parts": 2},
        {"algorithm": "betweenness"},
        {"algorithm": "sketch", "rounds": 2},
    ],
    ids=str,
)
def test_three_ranks_answer_as_one_does_even_if_one_has_nothing_to_do(graph, engines_of, model, options):
    if options.get("partitioner") == "metis":
        pytest.importorskip("pymetis")
    alone, together = (
        imnb.maximize(graph, 9, model=model, engines=engines, **TERMS, **options)
        for engines in (None, engines_of(3))
    )
    assert (together.schedule, together.edge_cut) == (alone.schedule, alone.edge_cut)
    assert (together.spread, together.certified) == pytest.approx((alone.spread, alone.certified))
    assert together.traffic["bytes"] > 0 == alone.traffic["bytes"]


@pytest.mark.parametrize("count", [2, 500])
def test_cascades_are_the_same_on_any_ranks_and_threads(graph, engines_of, count):
    alone, *others = (
        imnb.simulate(graph, [[3, 4], [9]], simulations=count, **place)
        for place in ({"threads": 1}, {"threads": 3}, {"engines": engines_of(3)})
    )
    for other in others:
        assert other.sizes.tolist() == alone.sizes.tolist()
        assert other.reach.equals(alone.reach)
        assert other.steps == alone.steps
