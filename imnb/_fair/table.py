"""Every group's samples, cut down to some candidates and gathered on rank 0.

It is an `Index` with a *column* for each slot and group, so a sample counts only toward its own group.
"""

from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import Constraint, Uses, use_slot
from imnb._cover.indexed import Index, at_rank_zero, choose, drop, indexed
from imnb._cover.problem import Problem
from imnb._cover.rows import NO_ROWS, Rows, Weighing
from imnb._runtime.jit import inline, kernel
from imnb._sampling.by_group import GroupPool
from imnb._sampling.run import Run

WEIGHT = 64  # of a sample; lone ones are rounded up to whole weights
# More contenders find better seeds, and lengthen every step of the search.
_SETS_OF_CONTENDERS = 3
_LEAST_CONTENDERS = 16


class Table(NamedTuple):
    rows: Index
    uses: Uses
    units: np.ndarray  # by group: the share that a weight of 1 stands for
    included: np.ndarray  # int64 by group: the weight that `include` covers
    size: int  # about how many slots its rows hold
    sample_size: float = 0  # on average


class Planted(NamedTuple):
    """Some seeds in a table."""

    chosen: np.ndarray  # by slot
    gains: np.ndarray  # by column
    covers: np.ndarray  # by group
    seeds_in: np.ndarray  # by row
    uses: Uses


def table_of(run: Run, pool: GroupPool, candidates: np.ndarray) -> Table | None:
    """Every rank calls this together, and only rank 0 gets the table."""
    constraint = run.campaign.constraint
    included = run.campaign.included
    groups = len(pool.sizes)
    own = np.empty((len(candidates), groups), np.int64)
    covers = np.empty(groups, np.int64)
    rows = [NO_ROWS]
    size = 0
    for group in range(groups):
        bases = np.ceil(WEIGHT * pool.bases(group, candidates)).astype(np.int64)
        slabs = [(members, Weighing(0, WEIGHT, WEIGHT)) for members in pool.slabs[group]]
        problem = Problem.of(run, slabs, candidates, bases, np.zeros(len(constraint.left)))
        own[:, group] = problem.own
        covers[group] = np.ceil(WEIGHT * pool.bases(group, included).sum())
        lengths, slots, weights = at_rank_zero(run, problem.rows)
        rows.append(Rows(lengths, slots * np.uint32(groups) + np.uint32(group), weights))
        size += problem.size
    if run.comm.rank:
        return None
    index = indexed(Rows(*map(np.concatenate, zip(*rows, strict=True))), own.ravel())
    return Table(
        index, constraint.uses(candidates), 1 / (WEIGHT * pool.sizes), covers, size, pool.members / pool.size
    )


def contenders(run: Run, pool: GroupPool, weights: np.ndarray, picks: np.ndarray) -> np.ndarray:
    """The elements that add most to these picks: for each group, and for the groups under these weights."""
    constraint = run.campaign.constraint
    mixed = np.zeros(run.campaign.elements)
    found = []
    for group, weight in enumerate(weights.tolist()):
        run.control.check()
        gains = pool.gains(group, picks)
        mixed += gains * (weight / pool.sizes[group])
        likely_seeds = constraint.most * max(weight, 1 / len(weights))
        found.append(_leaders(run, constraint, gains, _SETS_OF_CONTENDERS * likely_seeds))
    found.append(_leaders(run, constraint, mixed, _SETS_OF_CONTENDERS * constraint.most))
    return np.unique(np.concatenate(found))


def _leaders(run: Run, constraint: Constraint, gains: np.ndarray, count: float) -> np.ndarray:
    """About so many of the best by gain and, under a budget, by rate. Quotas are filled a few times over."""
    count = int(count) + _LEAST_CONTENDERS
    gaining = np.flatnonzero(gains)
    gaining = gaining[constraint.fits(gaining)]
    scores = [gains[gaining]]
    if run.campaign.budget is not None:
        scores.append(gains[gaining] / (run.campaign.element_costs[gaining] + 1e-100))
    leaders = []
    for score in scores:
        ranking = gaining[np.argsort(-score, kind="stable")]
        leaders.append(ranking[:count])
        rest = constraint
        for _ in range(0 if constraint.only_counts else _SETS_OF_CONTENDERS):
            leaders.append(rest.taken_in_turn(ranking)[: count // _SETS_OF_CONTENDERS])
            rest = rest.barring(leaders[-1])
    return np.concatenate(leaders)


def planted(table: Table, slots: np.ndarray) -> Planted:
    seeds = Planted(
        np.zeros(table.uses.accounts.shape[1], np.bool_),
        table.rows.gains.copy(),
        table.included.copy(),
        np.zeros(len(table.rows.weights), np.int32),
        table.uses._replace(left=table.uses.left.copy()),
    )
    for slot in slots.tolist():
        set_seed(table.rows, seeds, slot, True)
    return seeds


def shares_of(table: Table, slots: np.ndarray) -> np.ndarray:
    return planted(table, slots).covers * table.units


@kernel
def set_seed(index: Index, seeds: Planted, slot: int, is_seed: bool) -> None:
    """For Python: `take` or `give_back`."""
    if is_seed:
        take(index, seeds, slot)
    else:
        give_back(index, seeds, slot)


@inline
def take(index: Index, seeds: Planted, slot: int) -> None:
    groups = len(seeds.covers)
    seeds.chosen[slot] = True
    use_slot(seeds.uses, slot, 1.0)
    for group in range(groups):
        seeds.covers[group] += seeds.gains[slot * groups + group]
        choose(index, slot * groups + group, seeds.seeds_in, seeds.gains)


@inline
def give_back(index: Index, seeds: Planted, slot: int) -> None:
    groups = len(seeds.covers)
    seeds.chosen[slot] = False
    use_slot(seeds.uses, slot, -1.0)
    for group in range(groups):
        drop(index, slot * groups + group, seeds.seeds_in, seeds.gains)
        seeds.covers[group] -= seeds.gains[slot * groups + group]
