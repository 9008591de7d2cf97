import pytest
from exact import Exact, random_edges

import imnb


def test_a_seed_is_repeated_only_where_a_second_try_pays():
    def schedule(p):
        edges = [("big", f"x{i}", p) for i in range(40)] + [("small", f"y{i}", 1.0) for i in range(4)]
        return sorted(imnb.maximize(edges, 1, rounds=2).schedule)

    assert schedule(0.5) == [["big"], ["big"]]
    assert schedule(1.0) == [["big"], ["small"]]


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("schedule", [[[0], [0], [0]], [[1, 2], [2, 5]], [[3], [], [4, 6]]], ids=str)
def test_evaluate_and_simulate_score_a_schedule_as_independent_rounds(model, schedule):
    edges = random_edges(2, probabilities=(0.2, 0.4))
    expected = pytest.approx(Exact(edges, model).spread(*schedule), rel=0.015)
    judged = imnb.evaluate(edges, schedule, model=model, precision=0.005)
    assert (judged.spread, judged.schedule) == (expected, schedule)
    assert imnb.simulate(edges, schedule, model=model, simulations=20_000).spread == expected


def test_the_exact_selectors_agree_and_promise_a_half_less_epsilon():
    graph = imnb.datasets.les_miserables()
    selectors = "greedy", "ripples", "diimm"
    results = [imnb.maximize(graph, 3, rounds=4, selector=name, epsilon=0.13) for name in selectors]
    for result in results:
        assert result.schedule == results[0].schedule
        assert [len(set(seeds)) for seeds in result.schedule] == [3] * 4
        assert result.guarantee == pytest.approx(0.5 - 0.13)


@pytest.mark.parametrize(
    "options", [{"selector": "greediris"}, {"selector": "randgreedi"}, {"algorithm": "celf"}], ids=str
)
def test_what_cannot_keep_to_rounds_is_refused_by_name(options):
    with pytest.raises(ValueError, match=f"(?=.*rounds).*{next(iter(options.values()))}"):
        imnb.maximize(imnb.datasets.karate(), 2, rounds=2, **options)
