"""Improving on a selector's answer by swaps, among the elements that might replace a seed."""

import numpy as np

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


@phase("selection")
def improved(run: Run, pool: Pool, selection: Selection, hint: np.ndarray = NOTHING.picks) -> Selection:
    """A whole answer that covers no less. `hint` is a further allowed set of picks to start from."""
    constraint = run.campaign.constraint
    picks = selection.picks[constraint.fits(selection.picks)]
    if constraint.most == 1 or not len(picks):
        return selection
    run.control.report("improving the seeds")
    candidates = np.unique(np.concatenate([picks, hint, _rivals(run, pool, picks)]))
    slabs = [(members, Weighing(0, 1, 1)) for members in pool.store.slabs()]
    problem = Problem.of(run, slabs, candidates, pool.bases.of(candidates), np.zeros(len(constraint.left)))
    if problem.size > _MOST_SLOTS:
        return selection
    starts = [np.searchsorted(candidates, start) for start in (picks, hint) if len(start)]
    found = after_swaps(problem, np.arange(len(candidates)), starts)
    found = Selection(run.campaign.included, pool.met_by_included).then(found)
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
