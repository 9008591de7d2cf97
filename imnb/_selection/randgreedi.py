"""RandGreedi (Barbosa et al., 2015): greedy in each random part, then greedy on the parts' winners."""

import math

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._selection import pruning
from imnb._selection.parts.lazy import LazyGreedy, Selection, Verdict
from imnb._selection.parts.partition import Parts
from imnb._selection.parts.picks import NO_PICKS, Picks, by_falling_gain
from imnb._selection.pruning import Cut

RATIO = (1 - 1 / math.e) / 2


def select(pool: Pool) -> Selection:
    return pruning.select(pool, _one_pass, RATIO, pool.room.most)


def _one_pass(pool: Pool, cut: Cut) -> Verdict:
    comm, room = pool.rank.comm, pool.room
    with phase("sender selection"):
        parts = Parts(pool, cut.owners(range(comm.size)), cut.candidates)
        own = parts.next_picks(room.most, cut.cut_off)
    messages = comm.gather(own.packed() if own.size else np.empty(0, np.uint32))
    best_part = NO_PICKS if cut.pruned else parts.best_at_rank_zero()
    if not messages:
        return Verdict()
    winners = by_falling_gain([Picks.unpacked(message) for message in messages if len(message)])
    final = LazyGreedy(pool, winners.lists, room, claims=winners.gains if cut.pruned else None)
    answer = max(final.finish(), best_part.as_selection(), key=lambda selection: selection.cover)
    return Verdict(answer, final.least_gain)
