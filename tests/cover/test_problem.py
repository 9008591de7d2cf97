"""Samples cut down to the candidates, against plain Python."""

from collections import Counter

import numpy as np
import pytest
from cover.instances import CASES, instance
from pools import pool_of, samples_in, weights_in

import imnb
from imnb._cover import problem as problems
from imnb._cover.problem import Problem
from imnb._cover.rows import Weighing
from imnb._proof.certificate import WEIGHT
from imnb._sampling.bases import Bases


def check_candidates(name, seed):
    with instance(name, seed) as case:
        samples = case.holds.sum(axis=0) + case.lone
        # Floors just beside an element's samples are where rounding would tell.
        for count in samples[case.free]:
            for floor in (count - 0.01, count + 0.01):
                floors = np.zeros(len(case.constraint.left))
                floors[: case.run.campaign.rounds] = max(floor, 0)
                above = {element for element in case.free if samples[element] > max(floor, 0)}
                assert set(case.problem(WEIGHT * floors).candidates) == above | set(case.seeds)


@pytest.mark.parametrize(("name", "seed"), CASES[::3])
def test_the_candidates_are_those_in_more_samples_than_they_pay_at_the_floors(name, seed):
    check_candidates(name, seed)


def test_that_check_fails_if_lone_samples_are_rounded(monkeypatch):
    lone = Bases.lone
    monkeypatch.setattr(Bases, "lone", lambda bases, elements: np.floor(lone(bases, elements)))
    with pytest.raises(AssertionError):
        for name, seed in CASES[::3]:
            check_candidates(name, seed)


@pytest.mark.parametrize("merged", [False, True])
def test_the_rows_keep_the_weight_of_every_set_of_candidates(merged, monkeypatch):
    monkeypatch.setattr(problems, "_WORTH_MERGING", np.inf if merged else 0)
    candidates = np.random.default_rng(0).permutation(77)[:40]
    slots = {element: slot for slot, element in enumerate(candidates.tolist())}
    with pool_of(imnb.datasets.les_miserables(), 60_000) as (run, pool):
        slabs = [(members, Weighing(3, 5, 7)) for members in pool.store.slabs()]
        problem = Problem.of(run, slabs, candidates, np.zeros(40, np.int64), np.zeros(1))
        rows = [frozenset(slots[v] for v in sample if v in slots) for sample in samples_in(pool)]
    expected = Counter()
    for row in filter(None, rows):
        expected[row] += 5 if min(row) < 3 else 7
    assert weights_in(problem) == expected
    assert problem.blocks > 1
    shared = sum(len(row) > 1 for row in rows)
    assert (sum(len(block.lengths) for block in problem.rows) < shared) == merged
