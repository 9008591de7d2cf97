"""Exact greedy in a few rounds of three collectives, on one rank or many.

Only the best few candidates' lists are gathered. Lazy greedy on them is exact for as long as its pick beats
the best element left out; then the ranks mark what is covered and go round again.
"""

import numpy as np

from imnb._sampling.interface import Lists, Marginals, Selecting
from imnb._sampling.pool import Pool
from imnb._selection.parts.heap import largest, numbers_of
from imnb._selection.parts.lazy import NOTHING, LazyGreedy, Selection
from imnb._selection.parts.lists import lengths_of, merged

_CANDIDATES_PER_PICK = 24  # on real graphs one round then mostly does
_ALWAYS_AFFORDABLE = 2**20  # ids
_LITTLE = 2**26


def select(pool: Pool) -> Selection:
    rank, marginals, room = pool.rank, pool.store.marginals(), pool.room
    if rank.comm.size == 1 and room.only_counts and isinstance(marginals, Selecting):
        return Selection(*marginals.greedy(room.by_round, room.barred))
    chosen, width = NOTHING, _CANDIDATES_PER_PICK * room.most
    while room.most:
        candidates, rival = _candidates(pool, room.close(rank.comm.sum(marginals.counts())), width)
        if not len(candidates):
            break
        lists = _gathered_lists(pool, marginals, candidates)
        found = LazyGreedy(pool, lists, room, rival).finish() if lists else NOTHING
        del lists
        found = Selection.unpacked(rank.comm.broadcast(found.packed()))
        chosen = Selection(np.concatenate([chosen.picks, found.picks]), chosen.cover + found.cover)
        room = room.after(found.picks)
        if not rival:
            break
        if room.most:
            marginals.cover(found.picks)
            width *= 2
    return chosen


def list_budget(members: float, ranks: int) -> float:
    """The ids that rank 0 gathers in a round: about its own share, or more while that is little."""
    return max(members / (2 + ranks), min(members / 3, _LITTLE))


def _candidates(pool: Pool, counts: np.ndarray, width: int) -> tuple[np.ndarray, int]:
    """The best elements whose lists fit the budget, ascending, and the heap key of the best one left out."""
    keys = largest(counts, width + 1)
    budget = max(list_budget(pool.members, pool.rank.comm.size), _ALWAYS_AFFORDABLE)
    taken = min(width, max(1, int(np.searchsorted(np.cumsum(keys >> 32), budget, side="right"))))
    return np.sort(numbers_of(keys[:taken])), int(keys[taken]) if taken < len(keys) else 0


def _gathered_lists(pool: Pool, marginals: Marginals, candidates: np.ndarray) -> Lists | None:
    local = marginals.lists(candidates, pool.first_id)
    if pool.rank.comm.size == 1:
        return local
    messages = pool.rank.comm.gather(np.concatenate([lengths_of(local), local.ids]))
    if not messages:
        return None
    split = len(candidates)
    return merged(
        candidates, [message[:split] for message in messages], [message[split:] for message in messages]
    )
