"""The second proof under `uptake`, against enumeration and closed forms."""

import pytest
from exact import Exact, random_edges

import imnb
from imnb._proof import turnout

CHANCES = dict(enumerate([0.2, 0.6, 0.5, 0.3, 0, 0.4, 0.1]))
RING = [(v, (v + 1) % 60, 1.0) for v in range(60)]


@pytest.fixture
def found(monkeypatch):
    """What each second proof found. It is made however small the samples are."""
    proofs = []
    by_turnout = turnout.by_turnout

    def recorded(*arguments):
        proofs.append(by_turnout(*arguments))
        return proofs[-1]

    monkeypatch.setattr(turnout, "by_turnout", recorded)
    monkeypatch.setattr(turnout, "_GIANT_WORK", 0)
    monkeypatch.setattr(turnout, "_WORK_RANGE", (2**16, 2**16))
    return proofs


def false_bounds(found, model, uptake, include):
    faults = 0
    for seed in range(6):
        edges = random_edges(seed, probabilities=(0.5, 0.9, 1.0, 1.0))
        exact = Exact(edges, model, uptake=uptake)
        options = {"model": model, "uptake": uptake, "include": include, "seed": seed, "threads": 1}
        result = imnb.maximize(edges, 2, algorithm="opim", **options)
        [proof] = found
        found.clear()
        total = result.details["audience_value"]
        faults += proof.seeds.proved * total > exact.spread(result.seeds)
        faults += proof.best.proved * total < exact.optimum(2, include)
    return faults


@pytest.mark.parametrize("model", ["ic", "lt"])
@pytest.mark.parametrize("uptake", [0.3, CHANCES], ids=["one", "each"])
@pytest.mark.parametrize("include", [[], [1]], ids=str)
def test_both_bounds_hold(found, model, uptake, include):
    assert not false_bounds(found, model, uptake, include)


def test_they_fail_with_too_low_a_turnout(found, monkeypatch):
    monkeypatch.setattr(turnout, "highest_turnout", lambda campaign: 0.3)
    assert false_bounds(found, "ic", 0.3, [])


@pytest.mark.parametrize("uptake", [0.01, 0.2])
def test_any_seeds_are_the_best_on_a_ring_of_sure_edges(uptake):
    """Prices alone prove 0.67 at an uptake of 0.2, as fractions of five seeds would turn out for sure."""
    result = imnb.maximize(RING, 5, uptake=uptake)
    assert 0.97 < result.certified <= 1
    assert result.details["optimum_at_most"] >= 60 * (1 - (1 - uptake) ** 5) - 1e-9


def test_seeds_who_seldom_come_are_not_certified_as_the_best():
    uptake = {v: 0.4 if v < 3 else 0.2 for v in range(60)}
    truth = (1 - 0.8**3) / (1 - 0.6**3)
    assert 0.97 * truth < imnb.evaluate(RING, [10, 20, 30], uptake=uptake).certified <= truth


def test_engines_prove_the_same(engines_of):
    there = imnb.maximize(RING, 5, uptake=0.2, selector="greedy", engines=engines_of(2))
    assert there.certified == imnb.maximize(RING, 5, uptake=0.2).certified > 0.97
