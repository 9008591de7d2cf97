"""Ripples (Minutoli et al., 2019): one all-reduce of the whole count vector for each seed."""

import numpy as np

from imnb._sampling.pool import Pool
from imnb._selection.parts.indexed import IndexedSamples
from imnb._selection.parts.lazy import Selection


def select(pool: Pool) -> Selection:
    rank, samples = pool.rank, IndexedSamples(pool)
    room, picks, cover = pool.room, [], 0
    while room.most:
        rank.control.check()
        counts = room.close(rank.comm.sum(samples.counts.copy()))
        best = int(counts.argmax())
        if not counts[best]:
            break
        picks.append(best)
        cover += int(counts[best])
        room = room.after(np.array([best]))
        samples.cover(best)
    return Selection(np.array(picks, np.int64), cover)
