"""An upper bound on what any allowed seed set covers in a pool."""

import math
from collections.abc import Sequence

import numpy as np

from imnb._sampling.interface import Marginals
from imnb._sampling.pool import Pool
from imnb._selection.heap import largest

# On real graphs the least value lies near 0.3 where seeds overlap much, and near 0.05 where they do not.
ONE_STEP, _USUAL_STEPS, FINE_STEPS = (0.3,), (0.05, 0.3), (0.03, 0.06, 0.125, 0.25, 0.5, 0.75, 1.0)
_QUICK_TO_SCAN = 2**20  # members


def best_cover_at_most(pool: Pool, picks: np.ndarray, steps: Sequence[float] = ()) -> int:
    """The least, over prefixes A of stops + picks, of cover(A) plus each round's k largest gains given A.

    Each prefix costs a pass over the pool. The value falls while A takes out overlap and then rises, so the
    shares `steps` of the picks are tried until it rises.
    """
    steps = steps or (FINE_STEPS if pool.members < _QUICK_TO_SCAN else _USUAL_STEPS)
    with pool.rank.clock.phase("certificate"):
        marginals = pool.store.marginals()
        best = pool.dropped + _top_gains(pool, marginals, 0)
        covered = done = 0
        for length in sorted({math.ceil(len(picks) * step) for step in steps} - {0}):
            covered += marginals.cover(picks[done:length])
            done = length
            bound = pool.dropped + _top_gains(pool, marginals, covered)
            if bound >= best:
                break
            best = bound
    return min(best, pool.size)


def _top_gains(pool: Pool, marginals: Marginals, covered_here: int) -> int:
    """What is covered so far plus the largest gains. Both travel in one all-reduce."""
    rank, campaign = pool.rank, pool.rank.campaign
    counts, covered = marginals.counts(), covered_here
    if rank.comm.size > 1:
        summed = rank.comm.sum(np.append(counts, np.int32(covered_here)))
        counts, covered = summed[:-1], int(summed[-1])
    counts[campaign.excluded] = 0
    free = campaign.k - len(campaign.include)
    return covered + sum(int((largest(row, free) >> 32).sum()) for row in counts.reshape(campaign.rounds, -1))
