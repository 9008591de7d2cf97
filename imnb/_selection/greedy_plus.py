"""Greedy+ (Yaroslavtsev, Zhou and Avdiukhin, 2020): at least half of the best cover that a budget buys.

Greedy by gain ÷ cost can be arbitrarily bad, since a cheap seed can leave too little for a dear one. So the
answer is the best of greedy's prefixes, each with one more element that fits. An element does best after the
longest prefix that leaves enough for it, so one pass over the samples tries them all.

Where k or quotas run out too, a seed also costs a place. A few prices for a place are tried, with no promise.
"""

import math

import numpy as np

from imnb._runtime.arrays import is_among
from imnb._runtime.jit import kernel
from imnb._sampling.interface import Lists
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection import greedy
from imnb._selection.parts.gains import Gains
from imnb._selection.parts.heap import keys_of, largest, numbers_of
from imnb._selection.parts.lazy import NOTHING, LazyGreedy, Selection, rates_of

_PLACE_PRICES = (0.03, 0.1, 0.3, 1, 3, 10, 1e6)  # as multiples of the budget ÷ k
_PAST_THE_BEST_PRICE = 0.98  # of the best cover so far
_LEAST_WIDTH = 2048  # candidates in the first pass; fewer move fewer lists, in more passes
_CANDIDATES_PER_PICK = 4
_NEXT_TO_NOTHING = 1e-100  # so that free elements come first, by their gains


def select(run: Run, pool: Pool) -> Selection:
    """Without a budget it is plain greedy."""
    campaign = run.campaign
    if campaign.budget is None:
        return greedy.select(run, pool)
    best = _with_one_more(run, pool, 0)
    runs_out_of_places = not campaign.constraint.after(best.picks).left.all()
    if campaign.constraint.most and campaign.has_rival_limits and runs_out_of_places:
        for price in _PLACE_PRICES:
            found = _with_one_more(run, pool, price * campaign.budget.capacity[0] / campaign.picks)
            if found.cover < _PAST_THE_BEST_PRICE * best.cover:
                break
            best = max(best, found, key=lambda selection: selection.cover)
    return best


def by_rate(
    run: Run, pool: Pool, start: np.ndarray = NOTHING.picks, enough: float = math.inf, place_price: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Greedy by gain ÷ cost after `start`, until nothing fits or gains, or `enough` is covered.

    Returns the further picks, and the cover before the first and after each. Covers leave out `include`'s.
    As in `greedy.py`, each pass gathers only the best candidates' lists, and ends where another might win.
    """
    gains = Gains(run, pool, pool.bases)
    constraint = run.campaign.constraint.after(start)
    width = max(_LEAST_WIDTH, _CANDIDATES_PER_PICK * constraint.most)
    picks = NOTHING.picks
    covers = np.array([gains.cover(start) if len(start) else 0])
    while covers[-1] < enough:
        run.control.check()
        own, own_gains = gains.own(constraint)
        candidates, rival = _candidates(run, pool, own, own_gains, _costs(run, own, place_price), width)
        if not len(candidates):
            break
        found = NOTHING.picks
        if lists := gains.lists(candidates):
            costs = _costs(run, candidates, place_price)
            lazy = LazyGreedy(run, lists, pool.bases, constraint, costs=costs, rival=rival)
            found = np.concatenate([lazy.finish(enough - covers[-1]).picks, lazy.gains[lazy.gains > 0]])
        new, new_gains = run.comm.broadcast(found).reshape(2, -1)
        picks = np.append(picks, new)
        covers = np.append(covers, covers[-1] + new_gains.cumsum())
        constraint = constraint.after(new)
        width *= 4
        if not rival or not run.total(int(constraint.fits(own).sum())):
            break
        if covers[-1] < enough:
            gains.marginals.cover(new)
    return picks, covers


def _with_one_more(run: Run, pool: Pool, place_price: float) -> Selection:
    constraint = run.campaign.constraint
    picks, covers = by_rate(run, pool, place_price=place_price)
    gains = Gains(run, pool, pool.bases)
    own, own_gains = gains.own(constraint)
    may_win = covers[constraint.longest_prefixes(picks, own)] + own_gains > covers[-1]
    others = np.sort(run.comm.gather_all(own[may_win & ~is_among(own, picks)]).values)
    if not len(others):
        return Selection(picks, int(covers[-1]))
    lengths = constraint.longest_prefixes(picks, others)
    added = np.zeros(len(others), np.int64)
    met_by = np.full(pool.store.stored, len(picks), np.int32)
    _gains_after(gains.marginals.lists(np.append(picks, others)), len(picks), lengths, met_by, added)
    totals = covers[lengths] + run.comm.sum(added) + pool.bases.of(others)
    best = totals.argmax()
    if totals[best] <= covers[-1]:
        return Selection(picks, int(covers[-1]))
    start = np.append(picks[: lengths[best]], others[best])
    picks, covers = by_rate(run, pool, start, place_price=place_price)  # the change may buy more
    return Selection(np.append(start, picks), int(covers[-1]))


def _costs(run: Run, elements: np.ndarray, place_price: float) -> np.ndarray:
    return np.maximum(run.campaign.element_costs[elements] + place_price, _NEXT_TO_NOTHING)


def _candidates(
    run: Run, pool: Pool, own: np.ndarray, gains: np.ndarray, costs: np.ndarray, width: int
) -> tuple[np.ndarray, int]:
    """The elements of the best rates over all ranks, ascending, and a heap key that none left out beats."""
    offered = min(width, math.ceil(2 * width / run.comm.size))
    best = largest(rates_of(gains, costs), offered + 1)
    keys = keys_of(best >> 32, own[numbers_of(best)])
    gains = gains[numbers_of(best)]
    gains[offered:] = 0  # marks the best that this rank leaves out
    offers = run.comm.gather_all(np.column_stack([keys, gains]).ravel()).values.reshape(-1, 2)
    keys, gains = offers[np.argsort(-offers[:, 0])].T
    affordable = greedy.affordable_lists(run, pool, numbers_of(keys), gains)
    taken = int(np.flatnonzero(gains == 0).min(initial=min(width, affordable)))
    rival = int(keys[taken]) if taken < len(keys) else 0
    return np.sort(numbers_of(keys[:taken])), rival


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
