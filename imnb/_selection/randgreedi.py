"""RandGreedi (Barbosa et al., 2015): greedy in each random part, then greedy on the parts' winners."""

import math

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection import pruning
from imnb._selection.parts.lazy import LazyGreedy, Selection, Verdict
from imnb._selection.parts.partition import Parts
from imnb._selection.parts.picks import NO_PICKS, Picks, by_falling_gain
from imnb._selection.pruning import Shortlist

RATIO = (1 - 1 / math.e) / 2


def select(run: Run, pool: Pool) -> Selection:
    return pruning.select(run, pool, _one_pass, RATIO, run.campaign.constraint.most)


def _one_pass(run: Run, pool: Pool, shortlist: Shortlist) -> Verdict:
    constraint = run.campaign.constraint
    with phase("sender selection"):
        parts = Parts(run, pool, shortlist.owners(range(run.comm.size)), shortlist.candidates)
        own = parts.next_picks(constraint.most, shortlist.cut_off)
    messages = run.comm.gather(own.packed() if own.size else np.empty(0, np.uint32))
    best_part = NO_PICKS if shortlist.pruned else parts.best_at_rank_zero()
    if not messages:
        return Verdict()
    winners = by_falling_gain([Picks.unpacked(message) for message in messages if len(message)])
    claims = winners.gains if shortlist.pruned else None
    final = LazyGreedy(run, winners.lists, pool.bases, constraint, claims=claims)
    answer = max(final.finish(), best_part.as_selection(pool.bases), key=lambda selection: selection.cover)
    return Verdict(answer, final.least_gain)
