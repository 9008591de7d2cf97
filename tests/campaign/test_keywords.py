"""Campaign terms as users give them: bad input, engines, saved results and rules of thumb."""

import numpy as np
import pandas as pd
import pytest

import imnb

N = 120
PEOPLE = pd.DataFrame({"fee": 1 + np.arange(N) % 4, "site": [*"abc"] * (N // 3)})
TERMS = [
    {"costs": "fee", "budget": 12},
    {"costs": "fee", "budget": 12, "groups": "site", "per_group": 2, "steps": 2, "include": [7]},
    {"groups": "column:site", "per_group": {"a": 1, "b": 0, "c": 3}, "exclude": [0]},
    {"target": "30%"},
    {"target": 20, "costs": PEOPLE["fee"].to_dict(), "audience": range(60), "model": "lt"},
    {"k": 3, "steps": 1},
]


@pytest.fixture(scope="module")
def graph():
    return imnb.load(imnb.datasets.barabasi_albert(N), vertices=PEOPLE.rename_axis("id"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"costs": dict.fromkeys(range(N), 1) | {5: -2}, "budget": 3}, "gives 5 the value -2"),
        ({"costs": "site", "budget": 3}, "gives 0 the value 'a'"),
        ({"costs": "fee", "budget": 0.5}, "the cheapest vertex"),
        ({"costs": "fee", "budget": 3, "include": [3]}, "include alone cost 4"),
        ({"costs": {0: 1}, "budget": 3}, "no cost for 119 vertices"),
        ({"budget": 3}, "budget needs costs"),
        ({"target": 121}, "about 120"),
        ({"target": "90%", "k": 1}, "only about"),
        ({"groups": {0: "a"}, "per_group": 1}, "no group for 119 vertices"),
        ({"groups": "site", "per_group": {"a": 1, "b": 1, "c": 1, "d": 1}}, "quota for 'd'"),
        ({"costs": "fee", "budget": 9, "selector": "greediris"}, "'greediris' cannot honour budget"),
        ({"k": 2, "steps": 2, "algorithm": "ghc"}, "'ghc' cannot honour steps"),
    ],
)
def test_bad_terms_name_their_cause(graph, options, words):
    with pytest.raises(ValueError, match=words):
        imnb.maximize(graph, **options)


def test_free_seeds_fit_a_budget_of_nothing(graph):
    result = imnb.maximize(graph, costs=(np.arange(N) % 50 > 0) * 1.5, budget=0)
    assert (set(result.seeds), result.cost) == ({0, 50, 100}, 0)


@pytest.mark.parametrize("terms", TERMS, ids=" ".join)
def test_a_saved_result_holds_the_terms_and_repeats_the_run(graph, terms, tmp_path):
    result = imnb.maximize(graph, **terms)
    result.save(tmp_path / "plan.json")
    loaded = imnb.Result.load(tmp_path / "plan.json")
    again = imnb.maximize(graph, **loaded.settings)
    for field in ("seeds", "cost", "needed", "certified", "settings"):
        assert getattr(result, field) == getattr(loaded, field) == getattr(again, field)
    assert loaded.explain(graph=graph).equals(result.explain())


@pytest.mark.slow
@pytest.mark.parametrize("terms", TERMS, ids=" ".join)
def test_engines_give_the_same_answer(graph, terms, engines_of):
    there = imnb.maximize(graph, **terms, engines=engines_of(3))
    here = imnb.maximize(graph, **there.settings)
    assert (here.seeds, here.needed) == (there.seeds, there.needed)
    assert there.certified == pytest.approx(here.certified, abs=0.002)


def test_a_rule_of_thumb_runs_under_the_first_results_terms(graph):
    result = imnb.maximize(graph, **TERMS[1])
    comparison = imnb.compare(graph, {"imnb": result, "best connected": "degree", "by lot": "random"})
    for rival in comparison.results.values():
        assert 7 in rival.seeds and PEOPLE["fee"][rival.seeds].sum() <= 12
        assert PEOPLE["site"][rival.seeds].value_counts().max() <= 2
    lift = comparison.to_frame().iloc[2]
    assert 0 < lift["lift_low"] < lift["lift"] < lift["lift_high"]


def test_those_with_no_group_get_a_row(graph):
    frame = imnb.maximize(graph, 3).by_group(dict.fromkeys(range(10), "few"))
    assert frame["size"].to_dict() == {"few": 10, "(no group)": N - 10}


@pytest.mark.parametrize(
    "limit", [{"costs": 1, "budget": 20}, {"groups": "site", "per_group": 7}], ids=" ".join
)
def test_a_plain_runs_k_does_not_cap_the_best_that_it_is_judged_against(graph, limit):
    plain, best = imnb.maximize(graph, 2), imnb.maximize(graph, **limit)
    judged = imnb.evaluate(graph, plain, **limit)
    assert judged.certified == imnb.evaluate(graph, plain.seeds, **limit).certified
    assert judged.certified < plain.spread_interval[1] / best.spread_interval[0]
    assert "at most 2 seeds" in imnb.evaluate(graph, imnb.maximize(graph, 2, **limit))._repr_html_()
