"""The bound as the proof works it out, against exhaustive search and against HiGHS."""

import numpy as np
import pytest
from cover.instances import CASES, PASSES_ONLY, SEEDS, TERMS, TOLERANCE, WITH_BRANCHING, instance

import imnb
from imnb._cover.swaps import after_swaps
from imnb._sampling.stream import Stream

ROUNDED = 10  # each seed's lone samples are rounded up


def check_bounds(name, seed):
    with instance(name, seed) as case:
        for pass_work in (0, 2**19, 2**22):
            assert case.relaxed <= case.bound(PASSES_ONLY._replace(pass_work=pass_work)).cover * (1 + 1e-9)
        assert case.best <= case.bound(WITH_BRANCHING).cover + 1e-3


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_no_allowed_set_covers_more_whatever_the_effort(name, seed):
    check_bounds(name, seed)


@pytest.mark.parametrize("part", [0, 0.98])
def test_that_check_fails_if_lone_samples_are_undercounted(part, monkeypatch):
    shares = Stream.lone_shares
    monkeypatch.setattr(Stream, "lone_shares", lambda stream, elements: part * shares(stream, elements))
    with pytest.raises(AssertionError):
        for name, seed in CASES:
            check_bounds(name, seed)


@pytest.mark.parametrize("name", TERMS)
def test_the_prices_found_come_close_to_the_relaxation(name):
    ratios = []
    for seed in SEEDS:
        with instance(name, seed) as case:
            ratios.append(case.bound(PASSES_ONLY).cover / case.relaxed)
    assert np.median(ratios) < 1.002
    assert max(ratios) < 1.02


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_with_branching_it_is_the_best_cover_and_the_rival_has_it(name, seed):
    with instance(name, seed) as case:
        bound = case.bound(WITH_BRANCHING)
    assert bound.is_final
    assert case.allows(bound.rival)
    for cover in (bound.cover, bound.rival_cover, case.cover_of(bound.rival)):
        assert cover == pytest.approx(case.best, abs=TOLERANCE + ROUNDED)


@pytest.mark.parametrize(("name", "seed"), CASES[::3])
def test_swaps_give_an_allowed_set_that_covers_no_less(name, seed):
    with instance(name, seed) as case:
        problem = case.problem()
        found = after_swaps(problem, np.arange(len(problem.candidates)), [np.arange(len(case.seeds))])
    assert case.allows(found.picks)
    assert found.cover == pytest.approx(case.cover_of(found.picks), abs=ROUNDED)
    assert found.cover >= case.cover_of(case.seeds) - 1e-3
    for leaving in found.picks:
        swapped = ([*found.picks[found.picks != leaving], entering] for entering in case.free)
        assert max(map(case.cover_of, filter(case.allows, swapped))) <= found.cover + ROUNDED


def test_money_that_buys_nobody_is_not_credited_to_the_optimum():
    """Any two are the best, and leave nearly a third of the budget."""
    edges = [(v, (v + 1) % 6, 0.0) for v in range(6)]
    result = imnb.maximize(edges, costs=1, budget=2.9, certify=0.99, max_samples=100_000)
    assert result.certified >= 0.99
