"""Improving on a selector's answer by swaps or by a search, among the elements that might replace a seed."""

import math

import numpy as np

from imnb._cover.bound import Effort, best_cover_at_most
from imnb._cover.problem import Problem
from imnb._cover.rows import Weighing
from imnb._cover.swaps import after_swaps
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains
from imnb._selection.parts.lazy import NOTHING, Selection

# Of each of two kinds. More find better swaps, on longer rows.
_LEAST_RIVALS = 32
_RIVALS_PER_SEED = 3
_MOST_RIVALS = 400
_MOST_SLOTS = 2**25  # that rank 0 gathers
_SEARCH_WORK = 2**23  # slots: some hundredths of a second


@phase("selection")
def improved(run: Run, pool: Pool, selection: Selection, hint: np.ndarray = NOTHING.picks) -> Selection:
    """A whole answer that covers no less. `hint` is a further allowed set of picks to start from."""
    picks = _replaceable(run, selection)
    if not len(picks):
        return selection
    problem = _problem_around(run, pool, picks, hint)
    if problem.size > _MOST_SLOTS:
        return selection
    starts = [np.searchsorted(problem.candidates, start) for start in (picks, hint) if len(start)]
    return _better(run, pool, selection, after_swaps(problem, np.arange(len(problem.candidates)), starts))


@phase("selection")
def improved_to(run: Run, pool: Pool, selection: Selection, goal: float) -> Selection:
    """The same, by a short search for one that covers the goal. It may lie more than one swap away."""
    picks = _replaceable(run, selection)
    if not len(picks) or selection.cover >= goal:
        return selection
    problem = _problem_around(run, pool, picks, NOTHING.picks)
    too_little = math.ceil(goal) - 1 - pool.met_by_included
    effort = Effort(1, 1, too_little, _SEARCH_WORK // 2, _SEARCH_WORK)
    bound = best_cover_at_most(lambda _: problem, problem.floors, picks, effort)
    return _better(run, pool, selection, Selection(bound.rival, int(bound.rival_cover or 0)))


def _replaceable(run: Run, selection: Selection) -> np.ndarray:
    """Greedy's one pick is the best already."""
    constraint = run.campaign.constraint
    return NOTHING.picks if constraint.most == 1 else selection.picks[constraint.fits(selection.picks)]


def _problem_around(run: Run, pool: Pool, picks: np.ndarray, hint: np.ndarray) -> Problem:
    """Its candidates ascend."""
    run.control.report("improving the seeds")
    candidates = np.unique(np.concatenate([picks, hint, _rivals(run, pool, picks)]))
    slabs = [(members, Weighing(0, 1, 1)) for members in pool.store.slabs()]
    no_floors = np.zeros(len(run.campaign.constraint.left))
    return Problem.of(run, slabs, candidates, pool.bases.of(candidates), no_floors)


def _better(run: Run, pool: Pool, selection: Selection, picks: Selection) -> Selection:
    found = Selection(run.campaign.included, pool.met_by_included).then(picks)
    # Rounding could let a swap overspend.
    return found if found.cover > selection.cover and run.campaign.allows(found.picks) else selection


def _rivals(run: Run, pool: Pool, picks: np.ndarray) -> np.ndarray:
    """Those that are best by themselves, and those that add most to all the picks."""
    constraint = run.campaign.constraint.barring(picks)
    width = min(_LEAST_RIVALS + _RIVALS_PER_SEED * len(picks), _MOST_RIVALS)
    gains = Gains(run, pool, pool.bases)
    alone = gains.best(constraint, width)
    gains.marginals.cover(picks)
    return np.concatenate([alone, gains.best(constraint, width)])
