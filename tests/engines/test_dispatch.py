import pytest

import imnb
from imnb._settings.option import ALGORITHMS, SAMPLING, SELECTORS

pytestmark = pytest.mark.slow

CASES = [
    *({"algorithm": a, "selector": s} for a in SAMPLING for s in SELECTORS),
    *({"algorithm": a} for a in ALGORITHMS if a not in SAMPLING),
    {"selector": "greediris", "model": "lt", "alpha": 0.25},
    {"selector": "greediris", "exclude": [1, 2], "include": [5]},
    {"selector": "ripples", "rounds": 2},
    {"selector": "greedy", "model": "lt", "audience": list(range(0, 300, 2))},
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(str(v) for v in case.values())[:30])
def test_ranks_and_threads_do_not_change_the_answer(graph, engines_of, case):
    options = {"k": 6, "seed": 3, **case}
    if case.get("selector") in ("greediris", "randgreedi") or case.get("algorithm") == "impart":
        options["parts"] = 5
    if case.get("algorithm") == "auto":
        options["max_samples"] = 20_000
    elif "selector" in case:
        options["epsilon"] = 0.4

    def answer(**place):
        result = imnb.maximize(graph, **options, **place)
        return result.seeds, result.samples, round(result.spread, 8), round(result.certified, 8)

    alone = answer(threads=1)
    for size, threads in [(1, 2), (2, 1), (2, 2), (3, 1), (3, 2), (4, 1), (4, 2)]:
        assert answer(engines=engines_of(size), threads=threads) == alone, (size, threads)


def test_evaluate_agrees_with_one_process(graph, engines_of):
    alone, together = (imnb.evaluate(graph, [3, 7], engines=place) for place in (None, engines_of(3)))
    assert (together.spread, together.certified) == pytest.approx((alone.spread, alone.certified))


def test_a_sweep_agrees_with_one_process(graph, engines_of):
    def spreads(place):
        table = imnb.sweep(graph, k=[2, 4], epsilon=[0.5, 0.3], selector="greedy", engines=place).to_frame()
        return table["spread"].tolist()

    assert spreads(engines_of(2)) == pytest.approx(spreads(None))


def test_more_engines_than_vertices(engines_of):
    assert imnb.maximize([("a", "b", 1.0)], 1, engines=engines_of(4)).seeds == ["a"]


@pytest.mark.parametrize("engines", [0, True, 2.5, "four"])
def test_bad_values_of_engines_are_refused(graph, engines):
    with pytest.raises(ValueError, match="engines must be"):
        imnb.maximize(graph, 1, engines=engines)
