import pytest
from exact import Exact, random_edges

import imnb

# Greedy takes "wide" first and then covers 11 of the 14, which "left" and "right" cover together.
TRAP = [
    (hub, leaf, 1.0)
    for hub, leaves in {"left": "abcdefg", "right": "hijklmn", "wide": "abcdhijk"}.items()
    for leaf in leaves
]


def triangles(count):
    """Each hub meets two of three corners. One and a half hubs, as the relaxation allows, would meet all."""
    return [
        (f"hub {t} {h}", f"corner {t} {(h + side) % 3} {i}", 1.0)
        for t in range(count)
        for h in range(3)
        for side in (0, 1)
        for i in range(10)
    ]


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("terms", [{}, {"include": [6]}, {"exclude": [0, 1]}], ids=str)
def test_the_target_is_reached_and_true(model, terms):
    for seed in range(4):
        edges = random_edges(seed)
        exact = Exact(edges, model)
        result = imnb.maximize(edges, 2, model=model, certify="97%", seed=seed, failure=1e-4, **terms)
        assert 0.97 <= result.certified <= exact.spread(*result.schedule) / exact.optimum(2, **terms) + 1e-9
        assert result.guarantee == 0.97


def test_it_improves_on_greedy():
    assert "wide" in imnb.maximize(TRAP, 2, algorithm="imm").seeds
    result = imnb.maximize(TRAP, 2, certify=0.99)
    assert sorted(result.seeds) == ["left", "right"] and result.certified >= 0.99


def test_for_a_few_seeds_branching_closes_the_gap_of_the_relaxation():
    result = imnb.maximize(triangles(2), 3, certify=0.99)
    assert result.spread == pytest.approx(53, rel=0.01)
    assert result.certified >= 0.99


def test_a_gap_that_samples_cannot_close_ends_the_run():
    result = imnb.maximize(triangles(10), 15, certify=0.99)
    assert result.spread == pytest.approx(5 * 53, rel=0.03)
    assert 0.75 < result.certified < 53 / 63 + 0.01 and result.guarantee is None
    assert any("cannot close the gap" in note for note in result.notes)
    assert result.samples < 1e6


@pytest.mark.parametrize("limit", [{"max_samples": 3000}, {"time_limit": 1e-6}, {"max_memory": "1MB"}])
def test_a_limit_gives_the_best_answer_and_names_itself(limit):
    result = imnb.maximize(imnb.datasets.barabasi_albert(2000), 10, certify=0.999, threads=1, **limit)
    assert len(set(result.seeds)) == 10 and 0 < result.certified < 0.999 and result.guarantee is None
    assert any(next(iter(limit)) in note and "99.9%" in note for note in result.notes)
    assert result.samples <= limit.get("max_samples", 1e5)


@pytest.mark.parametrize(("weights", "max_memory"), [("wc", "1MB"), ("wc", "10MB"), (0.2, "10MB")])
def test_the_settings_repeat_a_run_that_memory_stopped(weights, max_memory):
    graph = imnb.datasets.barabasi_albert(2000, weights=weights)
    result = imnb.maximize(graph, 10, certify=0.9999, threads=1, max_memory=max_memory)
    assert any("Stopped by max_memory" in note for note in result.notes)
    again = imnb.maximize(graph, **result.settings)
    assert (again.seeds, again.samples, again.certified) == (result.seeds, result.samples, result.certified)


def test_the_settings_repeat_the_run_and_the_history_rises():
    graph = imnb.datasets.les_miserables()
    result = imnb.maximize(graph, 10, certify=0.995)
    again = imnb.maximize(graph, **result.settings | {"threads": 1})
    assert (again.seeds, again.certified) == (result.seeds, result.certified)
    shares = [row["certified"] for row in result.history]
    assert shares[0] < 0.995 <= shares[-1] == result.certified


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"certify": 1}, "certify"),
        ({"certify": 98}, "98%"),
        ({"certify": "high"}, "certify"),
        ({"certify": 0.9, "epsilon": 0.1}, "epsilon"),
        ({"certify": 0.9, "algorithm": "imm"}, "imm"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        imnb.maximize(TRAP, 2, **options)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"certify": 0.99}, {"rounds": 2, "certify": 0.95}], ids=str)
def test_engines_prove_the_same_share(engines_of, options):
    graph = imnb.datasets.barabasi_albert(2000)
    here = imnb.maximize(graph, 10, selector="greedy", **options)
    there = imnb.maximize(graph, 10, selector="greedy", engines=engines_of(3), **options)
    assert (there.seeds, there.certified) == (here.seeds, here.certified)
