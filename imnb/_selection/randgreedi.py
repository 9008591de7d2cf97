"""RandGreedi (Barbosa et al., 2015): greedy in each random part, then greedy on the parts' winners."""

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._selection.parts.lazy import NOTHING, LazyGreedy, Selection
from imnb._selection.parts.lists import lists_from, packed, unpacked
from imnb._selection.parts.partition import best_part, finish_all, local_greedies, picked_lists


def select(pool: Pool) -> Selection:
    comm = pool.rank.comm
    with phase("sender selection"):
        greedies = local_greedies(pool, range(comm.size))
        finish_all(pool, greedies)
    winners = comm.gather(
        packed(item for greedy in greedies.values() for item in picked_lists(greedy).items())
    )
    _, best = best_part(pool, greedies)
    offers = [best.finish()] if best else []
    if winners:
        lists = lists_from(unpacked(np.concatenate(winners)))
        offers.insert(0, LazyGreedy(pool, lists, pool.room).finish())
    mine = max(offers, key=lambda offer: offer.cover, default=NOTHING)
    return max(map(Selection.unpacked, comm.gather_all(mine.packed())), key=lambda offer: offer.cover)
