"""Any prices, with any floors, bound every allowed set: against exhaustive search and against HiGHS."""

import numpy as np
import pytest
from cover.instances import CASES, instance

from imnb._campaign.constraint import Constraint
from imnb._cover.duality import Dual
from imnb._cover.plain import plain_dual
from imnb._cover.prices import Relaxation


def duals_of(case):
    """The plain bound's, and those on the way of a search, which are far from the best."""
    for _ in range(4):
        problem = case.problem(case.random_floors())
        slots = np.arange(len(case.seeds))
        yield plain_dual(problem, slots)[0]
        relaxation = Relaxation(problem, slots)
        for _ in range(case.rng.integers(4)):
            relaxation.make_pass()
        yield relaxation.dual
        yield relaxation.dual._replace(likely_tolls=case.random_floors())


def check_duals(name, seed):
    with instance(name, seed) as case:
        assert case.best <= case.relaxed * (1 + 1e-9)
        for dual in duals_of(case):
            assert case.relaxed <= dual.cover_at_most(case.constraint) * (1 + 1e-9)
            bounds = dual.cover_with_each_at_most(case.constraint)
            for candidate, bound in zip(dual.candidates, bounds, strict=True):
                assert max(cover for picks, cover in case.covers.items() if candidate in picks) <= bound


@pytest.mark.parametrize(("name", "seed"), CASES)
def test_any_prices_bound_every_allowed_set(name, seed):
    check_duals(name, seed)


def forget_the_unpriced_weight(patch):
    bound = Dual.cover_at_most
    patch.setattr(Dual, "cover_at_most", lambda dual, limits: bound(dual._replace(unpriced=0), limits))


def forget_the_elements_left_out(patch):
    tolls = Dual.tolls
    patch.setattr(Dual, "tolls", lambda dual, limits: tolls(dual._replace(floors=0 * dual.floors), limits))


def forget_the_surplus(patch):
    patch.setattr(Constraint, "largest_sum", lambda limits, elements, scores, tolls: tolls @ limits.left)


@pytest.mark.parametrize(
    "spoil", [forget_the_unpriced_weight, forget_the_elements_left_out, forget_the_surplus]
)
def test_that_check_fails_on_a_broken_bound(spoil, monkeypatch):
    spoil(monkeypatch)
    with pytest.raises(AssertionError):
        for name, seed in CASES:
            check_duals(name, seed)
