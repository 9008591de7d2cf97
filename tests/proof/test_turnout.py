"""The second proof under `uptake`, against enumeration and closed forms."""

from types import SimpleNamespace

import pytest
from exact import Exact, random_edges

import imnb
from imnb._algorithms.shortfall import remedy_for
from imnb._proof import turnout
from imnb._proof.certificate import Certificate, Losses, _better_of
from imnb._sampling.pool import Pool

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


def test_nothing_is_proved_where_no_allowed_seed_takes_part():
    uptake = dict.fromkeys(range(60), 0) | {0: 0.5}
    assert imnb.maximize(RING, 3, uptake=uptake, exclude=[0], max_samples=1000).spread == 0


def test_underflow_proves_nothing():
    """At the least float, both bounds would round to the same."""
    edges = [*RING, (60, 0, 1.0)]
    result = imnb.maximize(edges, 1, uptake=5e-324, max_samples=1000)
    assert result.certified <= (1 if result.seeds == [60] else 60 / 61)


def test_the_pilots_keep_to_max_memory(monkeypatch):
    """Their samples keep every member, so they are far larger than the run's own."""
    sizes = []
    grow = Pool.grow

    def recorded(pool, *arguments, **keywords):
        grow(pool, *arguments, **keywords)
        sizes.append(4 * pool.members)

    monkeypatch.setattr(Pool, "grow", recorded)
    monkeypatch.setattr(turnout, "_WORK_RANGE", (2**23, 2**23))
    edges = [(first + v, first + (v + 1) % 2000, 1.0) for first in (0, 2000) for v in range(2000)]
    imnb.maximize(edges, 1, uptake=0.01, algorithm="opim", max_samples=200, max_memory="400kB", threads=1)
    assert max(sizes) < 400_000


def test_a_time_limit_holds_the_work_down(monkeypatch):
    works = []

    def recorded(run, order, guide, work, purpose):
        works.append(work)
        return turnout.ByTurnout(turnout.Share(0, 0), turnout.Share(1, 1))

    monkeypatch.setattr(turnout, "by_turnout", recorded)
    imnb.maximize(RING, 3, uptake=0.2, max_samples=1000, time_limit=0.1)
    assert 0 < max(works) < 2**21


@pytest.mark.parametrize(("bound", "goes_on"), [(0.01, True), (0.3, False)])
def test_stages_go_on_while_prices_may_still_reach_the_goal(bound, goes_on):
    by_prices = Certificate(SimpleNamespace(lower=0.4), 0.6, 0.9, Losses(bound, 0, True))
    better = _better_of(by_prices, turnout.ByTurnout(turnout.Share(0.45, 0.448), turnout.Share(0.5, 0.502)))
    assert better.ratio == 0.448 / 0.502
    assert (remedy_for(better, 0.95).growth > 1) == goes_on


def test_by_chance_only_the_seeds_own_samples_may_be_met():
    by_prices = Certificate(SimpleNamespace(lower=0), 0, 1, Losses(0.5, 0, True))
    found = turnout.ByTurnout(turnout.Share(0.003, 0.001), turnout.Share(0.0, 0.01))
    assert _better_of(by_prices, found).losses.bound == 0
