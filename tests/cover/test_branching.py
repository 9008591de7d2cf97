"""Branch and bound, against exhaustive search."""

import dataclasses

import numpy as np
import pytest
from cover.instances import CASES, instance

from imnb._cover import branching
from imnb._cover.branching import branch
from imnb._cover.duality import Dual
from imnb._cover.plain import plain_dual
from imnb._runtime.clock import Clock

AMPLE = 2**30
ROUNDED = 10  # each seed's lone samples are rounded up


def branched(case, floors=None, enough=0, work=AMPLE):
    problem = case.problem(floors)
    dual, _ = plain_dual(problem, np.arange(len(case.seeds)))
    return branch(problem, dual, enough, work)


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_a_whole_search_finds_the_best_cover_and_a_set_that_has_it(name, seed):
    with instance(name, seed) as case:
        found = branched(case)
    assert found.is_exact
    assert found.bound == pytest.approx(case.best, abs=ROUNDED)
    assert case.allows(found.best.picks)
    assert found.best.cover == found.bound == pytest.approx(case.cover_of(found.best.picks), abs=ROUNDED)


def check_bounds(name, seed):
    """With elements left out, with a bound that is enough, and with too little work."""
    with instance(name, seed) as case:
        for _ in range(6):
            enough = case.best * case.rng.choice([0, 0.9, 0.999, 1.01])
            found = branched(case, case.random_floors(), enough, case.rng.choice([2500, 4000, AMPLE]))
            assert found.bound >= case.best - 1e-3
            assert case.allows(found.best.picks)
            assert found.best.cover == pytest.approx(case.cover_of(found.best.picks), abs=ROUNDED)


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_any_search_bounds_every_allowed_set(name, seed):
    check_bounds(name, seed)


def test_a_search_that_is_made_in_short_calls_ends_the_same(monkeypatch):
    with instance("groups", 1) as case:
        at_once = branched(case)
        monkeypatch.setattr(branching, "_WORK_PER_CALL", 1)
        in_turns = branched(case)
    assert (in_turns.bound, in_turns.work) == (at_once.bound, at_once.work)


@pytest.mark.parametrize(("seconds", "is_exact"), [(9, True), (11, False)])
def test_a_search_ends_at_the_time_limit(seconds, is_exact, monkeypatch):
    monkeypatch.setattr(Clock, "working_seconds", lambda clock: seconds)
    with instance("k", 1) as case:
        case.run = dataclasses.replace(
            case.run, settings=dataclasses.replace(case.run.settings, time_limit=10)
        )
        found = branched(case)
    assert found.is_exact == is_exact
    assert found.bound >= case.best


def stop_one_seed_short(patch):
    new_path = branching._new_path
    patch.setattr(
        branching,
        "_new_path",
        lambda index, gains, most, *rest: new_path(index, gains, max(most - 1, 1), *rest),
    )


def forget_the_elements_left_out(patch):
    descend = branching._descend

    def without_floors(problem, *rest):
        return descend(dataclasses.replace(problem, floors=0 * problem.floors), *rest)

    patch.setattr(branching, "_descend", without_floors)


def drop_candidates_too_soon(patch):
    bounds = Dual.cover_with_each_at_most
    patch.setattr(Dual, "cover_with_each_at_most", lambda dual, limits: 0.8 * bounds(dual, limits))


def trust_a_search_that_was_cut_short(patch):
    search = branching._search

    def give_up(index, uses, path, budget):
        work = search(index, uses, path, 1)
        path.state[0] = -1
        return work

    patch.setattr(branching, "_search", give_up)


@pytest.mark.parametrize(
    "spoil",
    [
        stop_one_seed_short,
        forget_the_elements_left_out,
        drop_candidates_too_soon,
        trust_a_search_that_was_cut_short,
    ],
)
def test_that_check_fails_on_a_broken_search(spoil, monkeypatch):
    spoil(monkeypatch)
    with pytest.raises(AssertionError, match="bound"):
        for name, seed in CASES:
            check_bounds(name, seed)
