"""`uptake=` against exact enumeration."""

import pytest
from exact import Exact, random_edges

import imnb

CHANCES = dict(enumerate([0.2, 1, 0.5, 0.9, 0, 0.4, 0.7]))
QUICK = {"max_samples": 60_000, "threads": 1}
CHAIN = [("a", "b", 1.0), ("b", "c", 1.0)]


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("uptake", [0.3, CHANCES], ids=["one", "each"])
@pytest.mark.parametrize("options", [{}, {"epsilon": 0.1}, {"algorithm": "opim"}, {"include": [0]}], ids=str)
def test_seeds_are_chosen_measured_and_certified_for_those_who_come(model, uptake, options):
    for seed in range(3):
        edges = random_edges(seed)
        exact = Exact(edges, model, uptake=uptake)
        result = imnb.maximize(edges, 3, model=model, uptake=uptake, seed=seed, **options, **QUICK)
        spread = exact.spread(result.seeds)
        optimum = exact.optimum(3, options.get("include", ()))
        assert spread >= (0.8 if "algorithm" in options else 0.95) * optimum
        assert result.certified * optimum <= spread + 1e-9
        assert result.spread == pytest.approx(spread, abs=0.08)


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("rounds", [1, 2])
def test_all_that_follows_a_result_agrees_with_it(model, rounds):
    edges = random_edges(4)
    exact = Exact(edges, model, uptake=CHANCES)
    result = imnb.maximize(edges, 2, model=model, uptake=CHANCES, rounds=rounds, **QUICK)
    spread = exact.spread(*result.schedule)
    halves = {vertex: vertex % 2 for vertex in range(7)}
    assert imnb.simulate(edges, result, simulations=40_000).spread == pytest.approx(spread, rel=0.015)
    assert imnb.evaluate(edges, result).spread == pytest.approx(spread, rel=0.015)
    shares = exact.shares(halves, *result.schedule)
    assert result.by_group(halves)["share"].to_dict() == pytest.approx(shares, abs=0.01)
    alone = [exact.spread([seed]) for seed in result.seeds]
    assert result.explain()["alone"].tolist() == pytest.approx(alone, abs=0.04)


def test_one_who_declines_can_still_be_reached_and_passes_it_on():
    cascades = imnb.simulate(CHAIN, ["a", "b"], uptake={"a": 1, "b": 0})
    assert set(cascades.sizes) == {3}


def test_the_interval_of_cascades_allows_that_those_who_came_might_not_have():
    graph = imnb.load([("a", "b", 0.0)])
    runs = [imnb.simulate(graph, ["a"], uptake=0.8, seed=seed, threads=1) for seed in range(100)]
    assert sum(run.spread_interval[0] <= 0.8 <= run.spread_interval[1] for run in runs) >= 90


def test_a_seed_is_a_seed_though_nobody_came_in_the_median_cascade():
    cascades = imnb.simulate(imnb.datasets.barabasi_albert(300), [0], uptake=0.1)
    assert cascades.steps == [[]]
    assert cascades.to_frame().query("seed")["vertex"].tolist() == [0]
    assert "Likeliest 0 (" not in repr(cascades)
    assert cascades.plot.steps().axes[0].get_title() == "Step 0: 0 seeds"


def test_a_second_wave_counts_on_those_who_came():
    graph = imnb.datasets.workplace()
    first = imnb.maximize(graph, 4, uptake=0.5, **QUICK)
    came, declined = first.seeds[:2], first.seeds[2:]
    uptake = dict.fromkeys(graph.labels, 0.5) | dict.fromkeys(came, 1)
    second = imnb.maximize(graph, 4, include=came, exclude=declined, uptake=uptake, **QUICK)
    assert second.seeds[:2] == came
    assert second.gains[0] == pytest.approx(2 * first.gains[0], rel=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"uptake": 50}, "above 0 and at most 1, not 50"),
        ({"uptake": -0.1}, "above 0 and at most 1"),
        ({"uptake": float("nan")}, "above 0 and at most 1"),
        ({"uptake": {"a": 0.5, "b": 40, "c": 1}}, "gives 'b' the value 40"),
        ({"uptake": {"a": 0.5, "b": -1, "c": 1}}, "gives 'b' the value -1"),
        ({"uptake": [0, 0, 0]}, "no seed would take part"),
        ({"uptake": {"a": 0.5}}, "no chance for 2 vertices"),
        ({"uptake": {"b": 1, "c": 1}, "include": ["a"]}, "include holds 'a', for which uptake has no chance"),
        ({"uptake": 0.5, "algorithm": "celf"}, "algorithm='celf' cannot honour uptake"),
        ({"uptake": 0.5, "device": "cuda"}, "device='cuda' cannot honour uptake"),
    ],
    ids=str,
)
def test_bad_chances_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        imnb.maximize(CHAIN, 1, **options)


@pytest.mark.parametrize("option", ["uptake", "costs", "groups"])
def test_a_few_vertices_with_no_value_are_passed_over_and_counted(option):
    star = [(0, leaf, 1.0) for leaf in range(1, 20)]
    partners = {"costs": {"budget": 1}, "groups": {"per_group": 1}}.get(option, {})
    terms = {option: dict.fromkeys(range(2, 20), 1), **partners}
    result = imnb.maximize(star, 1, **terms, **QUICK)
    assert result.seeds[0] >= 2 and "exclude" not in result.settings
    assert "2 vertices, which could not be chosen: 0, 1" in result._repr_html_().split("<details")[0]
    with pytest.raises(ValueError, match=f"seeds holds 0, for which {option} has no"):
        imnb.evaluate(star, [0], **terms)
    with pytest.raises(ValueError, match="3 vertices that may be chosen, which is over a tenth"):
        imnb.maximize(star, 1, **terms | {option: dict.fromkeys(range(3, 20), 1)})
