"""Ripples (Minutoli et al., 2019): one all-reduce of the whole count vector for each seed."""

import numpy as np

from imnb._sampling.pool import Pool
from imnb._selection.counts import open_counts
from imnb._selection.indexed import IndexedSamples
from imnb._selection.lazy import Selection


def select(pool: Pool) -> Selection:
    rank, samples = pool.rank, IndexedSamples(pool)
    room = rank.campaign.room(pool.stops)
    picks, cover = [], 0
    while room.any():
        rank.control.check()
        counts = open_counts(rank, samples.counts.copy(), room)
        best = int(counts.argmax())
        if not counts[best]:
            break
        picks.append(best)
        cover += int(counts[best])
        room[best // rank.campaign.n] -= 1
        samples.cover(best)
    return Selection(np.array(picks, np.int64), cover)
