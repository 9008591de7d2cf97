"""Exact greedy in a few rounds of collectives, on one rank or many.

Only the best few candidates' lists are gathered. Lazy greedy on them is exact for as long as its pick beats
the best element left out; then the ranks mark what is covered and go round again.
"""

import numpy as np

from imnb._campaign.room import Room
from imnb._sampling.interface import Lists, Marginals, Selecting
from imnb._sampling.pool import Pool
from imnb._selection.parts.forecast import likely_last_gain, note_last_gain
from imnb._selection.parts.gains import leading_counts
from imnb._selection.parts.heap import keys_of, numbers_of
from imnb._selection.parts.lazy import NOTHING, LazyGreedy, Selection, Verdict
from imnb._selection.parts.lists import merged, pieces_of

_CANDIDATES_PER_PICK = 24  # on real graphs one round then mostly does
_ALWAYS_AFFORDABLE = 2**20  # ids
_LITTLE = 2**26


def select(pool: Pool) -> Selection:
    rank, marginals, room = pool.rank, pool.store.marginals(), pool.room
    if rank.comm.size == 1 and room.only_counts and isinstance(marginals, Selecting):
        return Selection(*marginals.greedy(room.by_round, room.barred))
    chosen, width, least = NOTHING, _CANDIDATES_PER_PICK * room.most, max(1, likely_last_gain(pool))
    while room.most:
        candidates, rival = _candidates(pool, marginals, room, width, least)
        found, last_gain = _picks_among(pool, gathered_lists(pool, marginals, candidates), room, rival)
        note_last_gain(pool, last_gain)
        chosen = Selection(np.concatenate([chosen.picks, found.picks]), chosen.cover + found.cover)
        room = room.after(found.picks)
        if not rival:
            break
        if room.most:
            marginals.cover(found.picks)
            width, least = 2 * width, 1
    return chosen


def list_budget(members: float, ranks: int) -> float:
    """The ids that rank 0 gathers in a round: about its own share, or more while that is little."""
    return max(members / (2 + ranks), min(members / 3, _LITTLE))


def gathered_lists(pool: Pool, marginals: Marginals, candidates: np.ndarray) -> Lists | None:
    """The candidates' whole lists, on rank 0. Their ids are below `pool.stored`, but are not the pool's."""
    if pool.rank.comm.size == 1:
        return marginals.lists(candidates)
    messages = pool.rank.comm.gather(pieces_of(marginals, candidates, np.array([0, len(candidates)])).values)
    return merged(candidates, messages)[0] if messages else None


def _candidates(
    pool: Pool, marginals: Marginals, room: Room, width: int, least: int
) -> tuple[np.ndarray, int]:
    """The best elements whose lists fit the budget, ascending, and a heap key that none left out beats."""
    elements, counts, bound = leading_counts(pool, marginals, room, width, least)
    keys = np.sort(keys_of(counts, elements))[::-1]
    budget = max(list_budget(pool.members, pool.rank.comm.size), _ALWAYS_AFFORDABLE)
    taken = min(width, max(1, int(np.searchsorted(np.cumsum(keys >> 32), budget, side="right"))))
    rival = int(keys[taken]) if taken < len(keys) else (bound + 1 << 32 if bound else 0)
    return np.sort(numbers_of(keys[:taken])), rival


def _picks_among(pool: Pool, lists: Lists | None, room: Room, rival: int) -> Verdict:
    lazy = LazyGreedy(pool, lists, room, rival) if lists else None
    return (Verdict(lazy.finish(), lazy.least_gain) if lazy else Verdict()).on_all_ranks(pool)
