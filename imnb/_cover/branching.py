"""Branch and bound, for a few seeds: does any allowed set cover more than a threshold?

The search goes depth first, by falling gain, and each branch leaves out its earlier siblings. Gains only
fall, so a branch is pruned if its cover plus the largest gains that it still has places for is within the
threshold.

Elements that are no candidates cover at most what they pay at the floors. So the search starts from the
floors' toll on the whole constraint, and each candidate's gain is net of its own charge.
"""

import math
from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import Uses, slot_fits, use_slot
from imnb._cover.duality import Dual
from imnb._cover.indexed import Index, choose, gathered
from imnb._cover.problem import Problem
from imnb._runtime.clock import current_clock
from imnb._runtime.jit import inline, kernel
from imnb._sampling.run import Run
from imnb._selection.parts.heap import replace_top
from imnb._selection.parts.lazy import NOTHING, Selection

MOST_SEEDS = 12  # beyond this it seldom proves more than the relaxation
_SLOT_BITS = 14  # a key is a net gain, and below it a slot
_SLOT = 2**_SLOT_BITS - 1
_RUNGS = (0.7, 0.45, 0.25, 0.1, 0.0)  # parts of the gap that are left; each search costs a few times the last
_WORK_PER_CALL = 2**24  # so that Python can look for a cancellation between calls
_GATHERING = 8  # work for each slot
_ROUNDING = 1e-12  # an account may come out of many uses and returns a little low


class Branched(NamedTuple):
    bound: float
    work: int
    is_exact: bool = False  # the search went through, so only lower floors could lower the bound
    best: Selection = NOTHING  # the set that set the bound, or came nearest, if any passed a threshold


class _Path(NamedTuple):
    """The first five are by depth. Depth d has d seeds."""

    gains: np.ndarray  # by slot too
    keys: np.ndarray  # of the slots that may come next, falling
    counts: np.ndarray  # of those
    places: np.ndarray  # of the one that is being tried
    covers: np.ndarray
    seeds_in: np.ndarray  # by row
    state: np.ndarray  # the depth, or −1 at the end; and the threshold, which rises to any cover above it
    best: np.ndarray  # the slots that last raised it, and then −1


def branch(problem: Problem, dual: Dual, enough: float, work: int) -> Branched:
    """Lower the dual's bound toward `enough`, by ever lower thresholds while the work lasts."""
    constraint = problem.constraint
    bound = dual.cover_at_most(constraint)
    enough = math.floor(enough)
    # No set that covers more than `enough` holds any of the others.
    kept = np.flatnonzero(dual.cover_with_each_at_most(constraint) > enough)
    if constraint.most > MOST_SEEDS or len(kept) > _SLOT + 1 or _GATHERING * problem.size > work:
        return Branched(bound, 0)
    message = np.empty(0)
    if index := gathered(problem, kept, merge=True):
        *figures, best = _descend(problem, index, problem.candidates[kept], bound, enough, work)
        message = np.array([*figures, best.cover, *best.picks], float)
    bound, spent, is_exact, cover, *picks = problem.run.comm.broadcast(message).tolist()
    return Branched(bound, int(spent), bool(is_exact), Selection(np.array(picks, np.int64), int(cover)))


def _descend(
    problem: Problem, index: Index, candidates: np.ndarray, bound: float, enough: float, work: int
) -> Branched:
    constraint = problem.constraint
    uses = constraint.uses(candidates)
    uses = uses._replace(left=uses.left * (1 + _ROUNDING))
    charges = np.floor(uses.charges(problem.floors)).astype(np.int64)
    start = math.ceil((problem.floors * uses.left).sum())
    gap = bound - enough
    spent = _GATHERING * problem.size
    for rung in _RUNGS:
        threshold = math.floor(enough + rung * gap)
        path = _new_path(index, index.gains - charges, constraint.most, start, threshold)
        unused = uses._replace(left=uses.left.copy())
        while path.state[0] >= 0 and spent < work and not _is_late(problem.run):
            problem.run.control.check()
            spent += _search(index, unused, path, min(_WORK_PER_CALL, work - spent))
        went_through = bool(path.state[0] < 0)
        if went_through:
            bound = min(bound, float(path.state[1]))
        if not went_through or path.state[1] > threshold:
            break
    slots = path.best[path.best >= 0]
    cover = int(path.state[1] - start + charges[slots].sum()) if len(slots) else 0
    return Branched(bound, spent, went_through, Selection(candidates[slots], cover))


def _is_late(run: Run) -> bool:
    """A run's pace so far says little of this search's. It has one rank, so no other need agree."""
    return 0 < run.settings.time_limit < current_clock().working_seconds()


def _new_path(index: Index, net_gains: np.ndarray, most: int, start: int, threshold: int) -> _Path:
    gains, keys = np.zeros((2, most + 1, len(net_gains)), np.int64)
    counts, places, covers = np.zeros((3, most + 1), np.int64)
    gaining = np.flatnonzero(net_gains > 0)
    gains[0] = net_gains
    keys[0, : len(gaining)] = np.sort(net_gains[gaining] << _SLOT_BITS | gaining)[::-1]
    counts[0] = len(gaining)
    covers[0] = start
    state = np.array([0, max(threshold, start)])
    seeds_in = np.zeros(len(index.weights), np.int32)
    return _Path(gains, keys, counts, places, covers, seeds_in, state, np.full(most, -1))


@kernel
def _search(index: Index, uses: Uses, path: _Path, budget: int) -> int:
    """Go on from where the path stands, for about this much work. Returns the work done."""
    depth = path.state[0]
    threshold = path.state[1]
    most = len(path.counts) - 1
    work = 0
    while depth >= 0 and work < budget:
        place = path.places[depth]
        hopefuls = path.keys[depth, place : min(place + most - depth, path.counts[depth])]
        hope = path.covers[depth]
        for key in hopefuls:
            hope += key >> _SLOT_BITS
        if hope <= threshold:
            depth -= 1
            if depth >= 0:
                work += _take_back(index, uses, path, depth)
            continue
        slot = hopefuls[0] & _SLOT
        cover = path.covers[depth] + (hopefuls[0] >> _SLOT_BITS)
        if not slot_fits(uses, slot):
            path.places[depth] += 1
            continue
        if cover > threshold:
            threshold = cover
            _note_best(path, depth)
        if len(hopefuls) > 1:
            path.covers[depth + 1] = cover
            work += _go_down(index, uses, path, depth)
            depth += 1
        else:
            path.places[depth] += 1
    path.state[0] = depth
    path.state[1] = threshold
    return work


@inline
def _note_best(path: _Path, depth: int) -> None:
    for above in range(len(path.best)):
        path.best[above] = path.keys[above, path.places[above]] & _SLOT if above <= depth else -1


@inline
def _go_down(index: Index, uses: Uses, path: _Path, depth: int) -> int:
    """Choose the slot that is being tried, and sort its later siblings by what they then gain."""
    slot = path.keys[depth, path.places[depth]] & _SLOT
    gains = path.gains[depth + 1]
    keys = path.keys[depth + 1]
    for other in range(len(gains)):
        gains[other] = path.gains[depth, other]
    use_slot(uses, slot, 1.0)
    work = choose(index, slot, path.seeds_in, gains)
    count = 0
    for key in path.keys[depth, path.places[depth] + 1 : path.counts[depth]]:
        other = key & _SLOT
        keys[count] = gains[other] << _SLOT_BITS | other
        count += gains[other] > 0 and slot_fits(uses, other)
    _sort_falling(keys[:count])
    path.counts[depth + 1] = count
    path.places[depth + 1] = 0
    return work + len(gains) + 16 * count


@inline
def _take_back(index: Index, uses: Uses, path: _Path, depth: int) -> int:
    slot = path.keys[depth, path.places[depth]] & _SLOT
    use_slot(uses, slot, -1.0)
    for row in index.rows[index.borders[slot] : index.borders[slot + 1]]:
        path.seeds_in[row] -= 1
    path.places[depth] += 1
    return index.borders[slot + 1] - index.borders[slot]


@inline
def _sort_falling(keys: np.ndarray) -> None:
    """Heapsort on the negated keys, since a kernel cannot call NumPy's sort."""
    for size in range(len(keys)):
        key = -keys[size]
        at = size
        while at and keys[(at - 1) // 2] < key:
            keys[at] = keys[(at - 1) // 2]
            at = (at - 1) // 2
        keys[at] = key
    for size in range(len(keys) - 1, -1, -1):
        top = keys[0]
        replace_top(keys, size, keys[size])
        keys[size] = -top
