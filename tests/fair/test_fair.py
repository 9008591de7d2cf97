"""`fair=` against exact enumeration."""

import itertools
import warnings

import numpy as np
import pandas
import pytest
from exact import Exact, random_edges

import imnb

GROUPS = {0: "a", 1: "a", 2: "a", 3: "b", 4: "b", 5: "c"}  # 6 is in none
COSTS = dict(enumerate([1, 2, 3, 1, 2, 3, 1]))
SITES = {vertex: vertex % 2 for vertex in range(7)}
TERMS = [
    {"k": 2},
    {"k": 3, "include": [6]},
    {"k": 3, "exclude": [0]},
    {"k": 2, "audience": {0: 3.0, 1: 1.0, 3: 2.0, 4: 0.5, 6: 9.0}},
    {"k": 3, "steps": 1},
    {"k": 3, "uptake": 0.5},
    {"k": 3, "uptake": dict(enumerate([0.2, 1, 0.5, 0.9, 0, 0.4, 1]))},
    {"costs": COSTS, "budget": 5},
    {"groups": SITES, "per_group": 1},
    {"k": 1, "rounds": 3},
]
QUICK = {"max_samples": 30_000, "threads": 1}
# Two stars, whose hubs are in different groups.
STARS = [("big", leaf, 1.0) for leaf in range(8)] + [("small", "x", 1.0), ("also big", "y", 1.0)]
STARS += [("also big", leaf, 1.0) for leaf in range(8, 12)]
SIDES = dict.fromkeys(["big", "also big", "y", *range(12)], "many") | {"small": "few", "x": "few"}


def is_allowed(seeds, terms):
    return (
        len(seeds) <= terms.get("k", 7)
        and set(terms.get("include", ())) <= set(seeds)
        and not set(terms.get("exclude", ())) & set(seeds)
        and sum(COSTS[seed] for seed in seeds) <= terms.get("budget", 99)
        and ("per_group" not in terms or len({SITES[seed] for seed in seeds}) == len(seeds))
    )


def best_least_share(exact, terms):
    sets = (each for size in range(5) for each in itertools.combinations(range(7), size))
    allowed = [seeds for seeds in sets if is_allowed(seeds, terms)]
    schedules = itertools.combinations_with_replacement(allowed, terms.get("rounds", 1))
    return max(min(exact.shares(GROUPS, *schedule).values()) for schedule in schedules)


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("terms", TERMS, ids=lambda terms: " ".join(terms))
def test_the_least_share_is_the_best_and_is_not_overstated(model, terms):
    slack = []
    for seed in range(3):
        edges = random_edges(seed, m=12)
        exact = Exact(edges, model, terms.get("audience"), terms.get("steps", 99), terms.get("uptake", 1))
        result = imnb.maximize(edges, fair=GROUPS, model=model, seed=seed, failure=1e-4, **terms, **QUICK)
        least = min(exact.shares(GROUPS, *result.schedule).values())
        best = best_least_share(exact, terms)
        assert all(is_allowed(seeds, terms) for seeds in result.schedule)
        assert least >= 0.95 * best
        assert result.certified * best <= least + 1e-9
        assert result.details["least_share_at_least"] <= least + 1e-6
        assert result.details["best_least_share_at_most"] >= best - 1e-6
        assert result.least_share == pytest.approx(least, abs=0.012)
        assert result.spread == pytest.approx(exact.spread(*result.schedule), rel=0.02)
        assert result.guarantee is None
        slack.append(result.certified)
    assert np.median(slack) > 0.8


@pytest.fixture(scope="module")
def fair_stars():
    return imnb.maximize(STARS, 2, fair=SIDES, **QUICK)


def test_the_summary_gives_the_least_share_and_the_price(fair_stars):
    assert set(fair_stars.seeds) == {"big", "small"}
    assert fair_stars.least_share == pytest.approx(9 / 15)
    assert fair_stars.details["plain"]["spread"] == pytest.approx(15, abs=0.1)
    assert "60% of the least-reached group (many)" in repr(fair_stars)
    assert "for the total alone reach 15, and 0% of their" in " ".join(repr(fair_stars).split())
    assert imnb.maximize(STARS, 2, **QUICK).least_share is None


def test_by_group_takes_these_groups_and_agrees_with_the_least_share():
    result = imnb.maximize(imnb.datasets.workplace(weights=0.03), 10, fair="department", **QUICK)
    assert result.by_group()["share"].min() == result.least_share
    bars = result.plot.by_group().axes[0].containers
    assert min(bar.get_width() for bar in bars[1]) < 0.9 * min(bar.get_width() for bar in bars[0])


def test_a_substitute_is_from_the_seeds_own_group(fair_stars):
    assert fair_stars.explain().set_index("seed")["substitute"].to_dict() == {"big": "also big", "small": "x"}


def test_a_substitute_is_not_from_the_group_of_another_round():
    result = imnb.evaluate(STARS, [["also big"], ["small"]], fair=SIDES, threads=1)
    assert result.explain()["substitute"].tolist() == ["big", "x"]


def test_what_cannot_help_the_least_group_goes_to_the_next():
    edges = [("gate", "shut in", 0.01), *STARS]
    result = imnb.maximize(edges, 4, fair=SIDES | {"shut in": "remote"}, exclude=["shut in"], **QUICK)
    assert set(result.seeds) == {"gate", "big", "small", "also big"}


def test_given_seeds_are_judged_by_their_least_share(fair_stars):
    table = imnb.compare(STARS, {"fair": fair_stars, "mine": ["also big", "small"], "hubs": "degree"})
    assert table.to_frame()["least_share"].tolist() == pytest.approx([0.6, 0.4, 0])
    assert 0.6 < table.results["mine"].certified <= 2 / 3
    assert table.best == "fair"


def test_a_saved_result_holds_the_terms_and_repeats(tmp_path):
    sides = pandas.Series(SIDES).map({"many": (1, 2), "few": (3, 4)})
    result = imnb.maximize(STARS, 2, fair=sides, uptake=dict.fromkeys(SIDES, 0.5), **QUICK)
    result.save(tmp_path / "fair.json")
    saved = imnb.Result.load(tmp_path / "fair.json")
    assert (saved.settings, saved.least_share) == (result.settings, result.least_share)
    assert saved.by_group(graph=STARS).equals(result.by_group())
    assert imnb.maximize(STARS, **saved.settings).certified == result.certified


def test_too_few_seeds_for_every_group_are_said_to_be_so():
    result = imnb.maximize(STARS, 1, fair=SIDES, **QUICK)
    assert result.least_share == 0
    assert "No seeds within these terms can reach every group" in repr(result)


@pytest.mark.parametrize("chance", [1e-7, 1e-12])
def test_a_faint_edge_is_still_a_way_to_reach_a_group(chance):
    faint = imnb.evaluate([*STARS, ("big", "x", chance)], ["small"], fair=SIDES, threads=1)
    assert faint.certified == 0 and "too seldom" in " ".join(faint.notes)


def test_a_vast_budget_does_not_loosen_the_quotas_in_the_search():
    alike = dict.fromkeys(SIDES, 1)
    groups = dict.fromkeys(SIDES, "rest") | {"big": "hub", "small": "hub", "x": "hub"}
    terms = {"fair": SIDES, "costs": alike, "groups": groups, "per_group": 1}
    result = imnb.maximize(STARS, budget=1e15, **terms, **QUICK)
    assert result.least_share == pytest.approx(0.4)
    assert result.certified > 0.85


def test_seeds_that_had_no_rival_are_the_best_however_uneven():
    result = imnb.maximize(STARS, 2, fair=SIDES, include=["small", 0], **QUICK)
    assert result.least_share == pytest.approx(1 / 15)
    assert result.certified == 1


@pytest.mark.parametrize("limit", [{"max_memory": "400kB"}, {"max_samples": 1}], ids=str)
def test_a_tight_limit_stops_the_first_stage_with_an_answer(limit):
    # Samples are large for the first limit, and take no work to speak of for the second.
    ring = [(vertex, (vertex + 1) % 20, 0.9 if "max_memory" in limit else 0.001) for vertex in range(20)]
    with warnings.catch_warnings(action="error"):
        result = imnb.maximize(ring, 2, fair=np.arange(20) // 10, threads=1, **limit)
    assert f"Stopped by {next(iter(limit))}" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exclude": ["small", "x"]}, "can reach anyone in the group 'few'"),
        ({"exclude": ["x"], "audience": ["x", 0], "steps": 0}, "in the group 'few'"),
        ({"uptake": dict.fromkeys(SIDES, 1) | {"small": 0, "x": 0}}, "in the group 'few'"),
        ({"fair": {"small": "few"}, "audience": [0]}, "no group to anyone who counts"),
        ({"target": 5}, "fair cannot be combined with target"),
        ({"algorithm": "celf"}, "algorithm='celf' cannot honour fair"),
        ({"epsilon": 0.2}, "epsilon means the algorithm 'imm', which cannot honour fair"),
        ({"selector": "greediris"}, "selector='greediris' cannot honour fair"),
        ({"device": "cuda"}, "device='cuda' cannot honour fair"),
    ],
    ids=str,
)
def test_what_cannot_be_done_is_refused_by_name(options, words):
    with pytest.raises(ValueError, match=words):
        imnb.maximize(STARS, 2, **{"fair": SIDES} | options)


def test_there_may_be_a_hundred_groups():
    ring = [(vertex, (vertex + 1) % 202, 1.0) for vertex in range(202)]
    with pytest.raises(ValueError, match="fair has 101 groups, and takes at most 100"):
        imnb.maximize(ring, 1, fair=np.arange(202) % 101)
    assert imnb.maximize(ring, 1, fair=np.arange(202) % 100, max_samples=400).least_share == 1


def test_an_interrupt_leaves_seeds_that_are_certified_by_their_least_share():
    def stop_in_the_proof(progress):
        phases.append(progress.phase)
        if phases.count("scoring the seeds") > 2:
            raise KeyboardInterrupt

    phases = []
    with pytest.raises(KeyboardInterrupt) as stop:
        imnb.maximize(STARS, 2, fair=SIDES, progress=stop_in_the_proof)
    result = stop.value.result
    assert result.certified <= result.least_share / 0.6 + 1e-9
    assert result.settings["fair"] == SIDES


def test_a_sweep_shows_the_least_share():
    frame = imnb.sweep(STARS, k=[2, 3], fair=SIDES, **QUICK).to_frame()
    assert frame["least_share"].tolist() == pytest.approx([0.6, 1])


@pytest.mark.parametrize("k", [3, 30])
def test_engines_give_the_same_answer(engines_of, k):
    graph = imnb.datasets.barabasi_albert(400, weights=0.1)
    options = {"fair": np.arange(400) // 150, "uptake": 0.7, "max_samples": 30_000}
    alone = imnb.maximize(graph, k, **options)
    shared = imnb.maximize(graph, k, engines=engines_of(3), **options)
    assert (shared.seeds, shared.least_share) == (alone.seeds, alone.least_share)
    assert shared.certified == pytest.approx(alone.certified)
