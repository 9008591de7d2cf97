"""Greedy+ (Yaroslavtsev, Zhou and Avdiukhin, 2020): at least half of the best cover that a budget buys.

Greedy by gain ÷ cost can be arbitrarily bad, since a cheap seed can leave too little for a dear one. So the
answer is the best of greedy's prefixes, each with one more element that fits. An element does best after the
longest prefix that leaves room for it, so one pass over the samples tries them all.

Where k or quotas run out too, a seed also costs a place. A few prices for a place are tried, with no promise.
"""

import math

import numpy as np

from imnb._campaign.room import Uses, slot_fits, take_slot
from imnb._runtime.intrinsics import bits_of
from imnb._runtime.jit import kernel
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._selection import greedy
from imnb._selection.parts.gains import own_counts
from imnb._selection.parts.heap import heap_of, key_of, keys_of, largest, number_of, numbers_of, replace_top
from imnb._selection.parts.lazy import NOTHING, Selection
from imnb._selection.parts.lists import lengths_of

_PLACE_PRICES = (0.03, 0.1, 0.3, 1, 3, 10, 1e6)  # as shares of the budget ÷ k
_LEAST_WIDTH, _CANDIDATES_PER_PICK = 2048, 4
_ALWAYS_AFFORDABLE = 2**20  # ids
_NEXT_TO_NOTHING = 1e-100  # so that free elements come first, by their gains


def select(pool: Pool) -> Selection:
    """Without a budget it is plain greedy."""
    room, campaign = pool.room, pool.rank.campaign
    if campaign.budget is None:
        return greedy.select(pool)
    best = _with_one_more(pool, 0)
    if room.most and campaign.has_rival_limits and not room.after(best.picks).left.all():
        for price in _PLACE_PRICES:
            found = _with_one_more(pool, price * campaign.budget.capacity[0] / campaign.picks)
            if found.cover < 0.98 * best.cover:
                break
            best = max(best, found, key=lambda selection: selection.cover)
    return best


def by_rate(
    pool: Pool, start: np.ndarray = NOTHING.picks, enough: float = math.inf, place_price: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Greedy by gain ÷ cost after `start`, until nothing fits or gains, or `enough` stored samples are met.

    Returns the further picks, and the cover before the first and after each. As in `greedy.py`, each round
    gathers only the best candidates' lists, and ends where one that was left out might win.
    """
    rank, marginals, room = pool.rank, pool.store.marginals(), pool.room.after(start)
    width = max(_LEAST_WIDTH, _CANDIDATES_PER_PICK * room.most)
    picks, covers = NOTHING.picks, np.array([rank.total(marginals.cover(start)) if len(start) else 0])
    while covers[-1] < enough:
        rank.control.check()
        own, counts = own_counts(pool, marginals, room)
        candidates, rival = _candidates(pool, own, counts, _costs(pool, own, place_price), width)
        if not len(candidates):
            break
        found = np.empty((len(candidates), 2), np.int64)
        if lists := greedy.gathered_lists(pool, marginals, candidates):
            costs = _costs(pool, candidates, place_price)
            heap = heap_of(_rates(lengths_of(lists), costs))
            covered, uses = np.zeros(pool.stored, np.bool_), room.uses(candidates)
            wanted = float(enough - covers[-1])
            found = found[: _pick(lists, costs, heap, covered, uses, rival, wanted, found)]
        new, gains = rank.comm.broadcast(found.ravel()).reshape(-1, 2).T.copy()
        picks, covers = np.append(picks, new), np.append(covers, covers[-1] + gains.cumsum())
        room, width = room.after(new), 4 * width
        if not rival or not rank.total(int(room.fits(np.setdiff1d(own, new, True)).sum())):
            break
        if covers[-1] < enough:
            marginals.cover(new)
    return picks, covers


def _with_one_more(pool: Pool, place_price: float) -> Selection:
    rank, room = pool.rank, pool.room
    picks, covers = by_rate(pool, place_price=place_price)
    marginals = pool.store.marginals()
    own, counts = own_counts(pool, marginals, room)
    hopeful = (covers[room.longest_prefixes(picks, own)] + counts > covers[-1]) & ~np.isin(own, picks)
    others = np.sort(rank.comm.gather_all(own[hopeful]).values)
    lengths = room.longest_prefixes(picks, others)
    if not len(others):
        return Selection(picks, int(covers[-1]))
    gains, met_by = np.zeros(len(others), np.int64), np.full(pool.store.stored, len(picks), np.int32)
    _gains_after(marginals.lists(np.append(picks, others)), len(picks), lengths, met_by, gains)
    totals = covers[lengths] + rank.comm.sum(gains)
    if totals[best := totals.argmax()] <= covers[-1]:
        return Selection(picks, int(covers[-1]))
    start = np.append(picks[: lengths[best]], others[best])
    picks, covers = by_rate(pool, start, place_price=place_price)  # the change may buy more
    return Selection(np.append(start, picks), int(covers[-1]))


def _costs(pool: Pool, elements: np.ndarray, place_price: float) -> np.ndarray:
    return np.maximum(pool.rank.campaign.element_costs[elements] + place_price, _NEXT_TO_NOTHING)


def _rates(gains: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Gain ÷ cost to six digits, as an int32 of the same order: the high half of a positive float is one."""
    return ((gains / costs).view(np.int64) >> 32).astype(np.int32)


def _candidates(
    pool: Pool, own: np.ndarray, counts: np.ndarray, costs: np.ndarray, width: int
) -> tuple[np.ndarray, int]:
    """The elements of the best rates over all ranks, ascending, and a heap key that none left out beats."""
    comm = pool.rank.comm
    offered = min(width, math.ceil(2 * width / comm.size))
    best = largest(_rates(counts, costs), offered + 1)
    keys, counts = keys_of(best >> 32, own[numbers_of(best)]), counts[numbers_of(best)]
    counts[offered:] = 0  # marks the best that this rank leaves out
    offers = comm.gather_all(np.column_stack([keys, counts]).ravel()).values.reshape(-1, 2)
    keys, counts = offers[np.argsort(-offers[:, 0])].T
    budget = max(greedy.list_budget(pool.members, comm.size), _ALWAYS_AFFORDABLE)
    affordable = max(1, int(np.searchsorted(np.cumsum(counts), budget, "right")))
    taken = int(np.flatnonzero(counts == 0).min(initial=min(width, affordable)))
    return np.sort(numbers_of(keys[:taken])), int(keys[taken]) if taken < len(keys) else 0


@kernel
def _pick(
    lists: Lists,
    costs: np.ndarray,
    heap: np.ndarray,
    covered: np.ndarray,
    uses: Uses,
    rival: int,
    wanted: float,
    found: np.ndarray,
) -> int:
    """Lazy greedy by rate. Writes each pick and its gain to `found`, and returns how many there are."""
    size, count = len(heap), 0
    while size and wanted > 0:
        slot, gain = number_of(heap[0]), 0
        samples = lists.ids[lists.offsets[slot] : lists.offsets[slot + 1]]
        if slot_fits(uses, slot):
            for sample in samples:
                gain += not covered[sample]
        if gain:
            rate = bits_of(gain / costs[slot]) >> 32
            replace_top(heap, size, key_of(rate, slot))
            if number_of(heap[0]) != slot:
                continue
            if key_of(rate, lists.elements[slot]) < rival:
                break
            for sample in samples:
                covered[sample] = True
            take_slot(uses, slot)
            found[count, 0], found[count, 1] = lists.elements[slot], gain
            count, wanted = count + 1, wanted - gain
        size -= 1
        replace_top(heap, size, heap[size])
    return count


@kernel
def _gains_after(
    lists: Lists, picks: int, lengths: np.ndarray, met_by: np.ndarray, gains: np.ndarray
) -> None:
    """The lists are those of the picks, then of the others. Each of those follows a prefix of its length."""
    for slot in range(picks - 1, -1, -1):
        for sample in lists.ids[lists.offsets[slot] : lists.offsets[slot + 1]]:
            met_by[sample] = slot
    for other in range(len(gains)):
        for sample in lists.ids[lists.offsets[picks + other] : lists.offsets[picks + other + 1]]:
            gains[other] += met_by[sample] >= lengths[other]
