"""OPIM's upper bound on what any allowed seed set covers in a pool."""

import math
from collections.abc import Sequence

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._selection.parts.gains import best_gains

# On real graphs the least value lies near 0.3 where seeds overlap much, and near 0.05 where they do not.
ONE_STEP, _USUAL_STEPS, FINE_STEPS = (0.3,), (0.05, 0.3), (0.03, 0.06, 0.125, 0.25, 0.5, 0.75, 1.0)
_QUICK_TO_SCAN = 2**20  # members


def usual_steps(pool: Pool) -> Sequence[float]:
    return FINE_STEPS if pool.members < _QUICK_TO_SCAN else _USUAL_STEPS


@phase("certificate")
def best_cover_at_most(pool: Pool, picks: np.ndarray, steps: Sequence[float] = ()) -> int:
    """The least, over prefixes A of stops + picks, of cover(A) plus the largest allowed sum of gains given A.

    Each prefix costs a pass over the pool. The value falls while A takes out overlap and then rises, so the
    shares `steps` of the picks are tried until it rises.
    """
    marginals, campaign = pool.store.marginals(), pool.rank.campaign
    room = campaign.room(campaign.included)
    best, covered, done = math.inf, pool.dropped, 0
    for length in sorted({0, *(math.ceil(len(picks) * step) for step in steps or usual_steps(pool))}):
        if length:
            covered += pool.rank.total(marginals.cover(picks[done:length]))
        bound, done = covered + room.largest_sum(*best_gains(pool, marginals, room)), length
        if bound >= best:
            break
        best = bound
    return min(math.ceil(best), pool.size)
