"""Exact greedy in a few passes of collectives, on one rank or many.

Only the best few candidates' lists are gathered. Lazy greedy on them is exact for as long as its pick beats
the best element left out; then the ranks mark what is covered and make another pass.
"""

import numpy as np

from imnb._campaign.constraint import Constraint
from imnb._sampling.interface import Selecting
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains, LastGains
from imnb._selection.parts.heap import keys_of, numbers_of
from imnb._selection.parts.lazy import NOTHING, LazyGreedy, Selection, Verdict

_CANDIDATES_PER_PICK = 24  # fewer move fewer lists, in more passes; on real graphs one pass then mostly does
_ALWAYS_AFFORDABLE = 2**20  # ids
_LITTLE = 2**26  # ids that any rank has the memory for


def select(run: Run, pool: Pool) -> Selection:
    constraint = run.campaign.constraint
    gains = Gains(run, pool, pool.bases)
    on_device = run.comm.size == 1 and constraint.only_counts and not pool.stops.hide_samples
    if on_device and isinstance(gains.marginals, Selecting):
        return Selection(*gains.marginals.greedy(constraint.by_round, constraint.barred))
    last_gains = LastGains.of(run, pool)
    chosen = NOTHING
    width = _CANDIDATES_PER_PICK * constraint.most
    least = max(1, last_gains.likely(pool.size))
    while constraint.most:
        candidates, rival = _candidates(run, pool, gains, constraint, width, least)
        verdict = Verdict()
        if lists := gains.lists(candidates):
            lazy = LazyGreedy(run, lists, pool.bases, constraint, rival=rival)
            verdict = Verdict(lazy.finish(), lazy.least_gain)
        found, last_gain = verdict.on_all_ranks(run)
        last_gains.note(pool.size, last_gain)
        chosen = chosen.then(found)
        constraint = constraint.after(found.picks)
        if not rival or not constraint.most:
            break
        gains.marginals.cover(found.picks)
        width *= 2
        least = 1
    return chosen


def list_budget(members: float, ranks: int) -> float:
    """The ids that rank 0 gathers in a pass: about as many as it holds, or more while that is little."""
    return max(members / (2 + ranks), min(members / 3, _LITTLE))


def affordable_lists(run: Run, pool: Pool, candidates: np.ndarray, gains: np.ndarray) -> int:
    """How many of these, from the first, can be gathered in one pass. It is at least one."""
    budget = max(list_budget(pool.members, run.comm.size), _ALWAYS_AFFORDABLE)
    lengths = np.maximum(gains - pool.bases.of(candidates), 0)
    return max(1, int(np.searchsorted(np.cumsum(lengths), budget, "right")))


def _candidates(
    run: Run, pool: Pool, gains: Gains, constraint: Constraint, width: int, least: int
) -> tuple[np.ndarray, int]:
    """The best elements whose lists are affordable, ascending, and a heap key that none left out beats."""
    elements, counts, bound = gains.leading(constraint, width, least)
    keys = np.sort(keys_of(counts, elements))[::-1]
    taken = min(width, affordable_lists(run, pool, numbers_of(keys), keys >> 32))
    rival = bound + 1 << 32 if bound else 0
    if taken < len(keys):
        rival = int(keys[taken])
    return np.sort(numbers_of(keys[:taken])), rival
