import math

import pytest
from cutting import never_cut
from exact import Exact, random_edges

import imnb
from imnb._sampling import sentinels

RUNS = [
    {},
    {"epsilon": 0.5},
    {"algorithm": "imm", "max_samples": 3},
    {"algorithm": "opim", "epsilon": 0.02},
    {"algorithm": "opim", "max_samples": 40},
    {"algorithm": "opim", "selector": "greediris", "alpha": 0.1, "parts": 2, "polish": False},
    {"selector": "randgreedi"},
    {"exclude": [0, 1]},
    {"include": [6]},
    {"audience": {2: 3.0, 5: 1.0}},
    {"audience": [3], "exclude": [3]},
    {"rounds": 2},
]


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("options", RUNS, ids=str)
def test_certified_is_never_above_the_true_ratio(model, options):
    terms = {name: options[name] for name in ("include", "exclude", "rounds") if name in options}
    for seed in range(6):
        edges = random_edges(seed)
        exact = Exact(edges, model, options.get("audience"))
        result = imnb.maximize(edges, 2, model=model, seed=seed, failure=1e-4, **options)
        spread, optimum = exact.spread(*result.schedule), exact.optimum(2, **terms)
        assert result.details["spread_at_least"] <= spread + 1e-6
        assert result.details["optimum_at_most"] >= optimum - 1e-6
        assert result.certified * optimum <= spread + 1e-6
        assert spread >= (result.guarantee or 0) * optimum
        assert result.spread == pytest.approx(spread, abs=0.05)


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_evaluate_measures_each_prefix_and_certifies_poor_seeds_too(model):
    for seed in range(6):
        edges, seeds = random_edges(seed), [5, 2, 6]
        exact = Exact(edges, model)
        result = imnb.evaluate(edges, seeds, model=model, seed=seed, precision=0.004)
        prefixes = [exact.spread(seeds[:length]) for length in (1, 2, 3)]
        assert result.to_frame()["spread"].tolist() == pytest.approx(prefixes, rel=0.025)
        assert 0.7 <= result.certified / (prefixes[-1] / exact.optimum(3)) <= 1 + 1e-6
        low, high = result.spread_interval
        assert (high - low) / 2 <= 0.0042 * result.spread


def test_the_interval_holds_the_true_spread_95_times_in_100():
    edges = random_edges(3, probabilities=(0.1, 0.3))
    exact, graph = Exact(edges), imnb.load(edges)
    results = [imnb.maximize(graph, 2, seed=seed, epsilon=0.5, threads=1) for seed in range(200)]
    inside = sum(r.spread_interval[0] <= exact.spread(r.seeds) <= r.spread_interval[1] for r in results)
    assert 180 <= inside <= 198


def chen_samples(n, k, epsilon, optimum):
    """IMM's θ under Chen's correction if the optimum were known, from the formulas of the two papers."""
    ratio, log_sets, log_failure = 1 - 1 / math.e, math.log(math.comb(n, k)), math.log(2 * max(n, 100))

    def needed(exponent):
        roots = ratio * math.sqrt(exponent + math.log(2)) + math.sqrt(
            ratio * (log_sets + exponent + math.log(2))
        )
        return 2 * n * roots**2 / epsilon**2

    raised = log_failure
    while math.ceil(needed(raised)) * math.exp(-raised) > math.exp(-log_failure):
        raised += 0.01
    return needed(raised) / optimum


@pytest.mark.parametrize(("k", "epsilon", "weights"), [(1, 0.1, 0.02), (10, 0.13, 0.05), (40, 0.3, "wc")])
def test_imm_draws_what_its_theory_needs_and_little_more(k, epsilon, weights):
    graph = imnb.datasets.barabasi_albert(2000, weights=weights)
    result = imnb.maximize(graph, k, epsilon=epsilon)
    spread = imnb.evaluate(graph, result).spread
    needed = chen_samples(graph.n, k, epsilon, spread / (1 + math.sqrt(2) * epsilon))
    assert 0.96 * needed <= result.samples <= 1.6 * needed
    assert result.guarantee == pytest.approx(1 - 1 / math.e - epsilon)


@pytest.mark.parametrize("selector", ["greedy", "greediris", "randgreedi", "ripples", "diimm"])
def test_opim_stops_at_the_first_round_that_certifies(selector):
    result = imnb.maximize(imnb.datasets.barabasi_albert(2000), 10, algorithm="opim", selector=selector)
    *earlier, last = [row["certified"] for row in result.history]
    assert last == pytest.approx(result.certified)
    assert max(earlier) < 1 - 1 / math.e - 0.13 <= last


@pytest.mark.parametrize("algorithm", ["imm", "opim"])
@pytest.mark.parametrize("limit", [{"max_samples": 500}, {"time_limit": 1e-6}])
def test_a_run_that_is_stopped_early_promises_nothing(algorithm, limit):
    result = imnb.maximize(
        imnb.datasets.barabasi_albert(2000), 10, algorithm=algorithm, epsilon=0.01, **limit
    )
    assert result.samples <= 500
    assert result.guarantee is None
    assert len(set(result.seeds)) == 10
    assert 0 < result.certified < 1
    assert any(next(iter(limit)) in note for note in result.notes)


@pytest.mark.parametrize("algorithm", ["imm", "opim"])
@pytest.mark.parametrize("k", [1, 5, 30])
def test_sentinels_shrink_giant_samples_and_cost_no_spread(algorithm, k, monkeypatch):
    graph = imnb.datasets.barabasi_albert(1500, weights=0.2)
    options = {"algorithm": algorithm, "epsilon": 0.1 if algorithm == "imm" else 0.02}
    cut = imnb.maximize(graph, k, **options)
    never_cut(monkeypatch)
    whole = imnb.maximize(graph, k, **options)
    assert whole.details["sentinels"] == 0
    if k > 5 or algorithm == "imm":
        assert cut.details["members"] < whole.details["members"] / 10
    spreads = [imnb.evaluate(graph, result, precision=0.005).spread for result in (cut, whole)]
    assert spreads[0] >= 0.99 * spreads[1]
    assert cut.guarantee == whole.guarantee


@pytest.mark.parametrize(("smaller", "sentinels_left"), [(200, 1), (340, 0)])
def test_a_poor_sentinel_is_not_picked_and_is_given_up_if_it_hides_too_much(
    smaller, sentinels_left, monkeypatch
):
    """It is forced into the smaller of two cycles, which the optimum is then given for nothing."""
    graph = imnb.load(
        [(first + v, first + (v + 1) % n, 1.0) for first, n in ((0, 400), (400, smaller)) for v in range(n)]
    )
    offered = []
    monkeypatch.setattr(sentinels, "met_soonest", lambda network, counts: offered.append(400) or 400)
    result = imnb.maximize(graph, 1, epsilon=0.05)
    assert offered and result.details["sentinels"] == sentinels_left
    assert result.seeds[0] < 400
