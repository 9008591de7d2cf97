"""`Result.needed`: a floor under what any seeds that reach the target cost. Without costs, each seed is 1.

Let S* be the cheapest allowed seeds that reach it. They owe nothing to the fresh pool, so but for a chance of
`failure` they meet at least `hits_that_rule_out` of it. Duality bounds what any seeds within a budget meet,
with no chance of error. So S* costs more than every budget whose bound falls short, however many are tried.
"""

import bisect
import math
from dataclasses import replace

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._proof.certificate import USUAL_PASSES
from imnb._proof.duality import Dual
from imnb._proof.fresh import Fresh
from imnb._proof.prices import Effort, relax
from imnb._proof.rows import CandidateSamples
from imnb._proof.threshold import hits_that_rule_out
from imnb._runtime.clock import phase

_MOST_SEARCHES, _CLOSE = 3, 0.92
_FINEST = 2**20  # budgets tried, where costs are not whole coins
_DECIMALS = 4


@phase("certificate")
def needed(fresh: Fresh, campaign: Campaign, order: np.ndarray) -> float:
    """`order` is the answer. The fresh pool must stop at no more than `include` and sentinels."""
    pool, rank, costs = fresh.pool, fresh.pool.rank, campaign.element_costs
    spent, floor = math.fsum(costs[order]), _floor(campaign)
    if spent <= floor:
        return spent
    least = hits_that_rule_out(campaign.target_share, pool.size, fresh.planned, rank.settings.failure)
    coin = _coin(np.delete(costs, campaign.excluded))
    unit = coin or spent / _FINEST
    # In units: every budget below `low` is ruled out, and prices are searched for at `budget`.
    low, top = math.ceil(floor / unit - 1e-6), round(spent / unit)
    budget = top - 1
    for _ in range(_MOST_SEARCHES):
        if budget < low:
            break
        pool.rank = replace(rank, campaign=campaign.spending(budget * unit))
        guide = pool.rank.campaign.extended(campaign.included, order)
        gains, effort = CandidateSamples(pool, guide, len(guide)).hits, Effort.for_hits(least, USUAL_PASSES)
        dual = relax(pool, guide, guide, gains, 1.0, effort).dual()
        low += rank.agreed(
            _ruled_out(pool.rank.campaign, dual, least - pool.dropped, range(low, budget + 1), unit)
        )
        if low >= _CLOSE * budget:
            break
        budget = (2 * low + budget) // 3  # prices are tight only near the budget that they were found for
    pool.rank = rank
    return min(max(float(f"{(low if coin else low - 1) * unit:.15g}"), floor), spent)


def _ruled_out(widest: Campaign, dual: Dual, least: float, budgets: range, unit: float) -> int:
    """How many of these budgets, from the first, buy a cover below `least`."""

    def may_suffice(budget: int) -> bool:
        room = widest.room_within(budget * unit)
        fits = room.fits(dual.candidates)
        within = dual._replace(candidates=dual.candidates[fits], priced=dual.priced[:, fits])
        return not within.cover_at_most(room) < least  # NaN rules nothing out

    # Bisection passes a budget only after ruling out that one, and with it all smaller ones.
    return bisect.bisect_left(budgets, True, key=may_suffice)


def _floor(campaign: Campaign) -> float:
    """Any answer holds `include`, and at least one seed."""
    costs = campaign.element_costs
    return math.fsum(costs[campaign.included]) if len(campaign.include) else float(costs[campaign.free].min())


def _coin(costs: np.ndarray) -> float | None:
    """An amount that every cost is a multiple of, if they have few decimals."""
    for decimals in range(_DECIMALS + 1):
        whole = np.rint(scaled := costs * 10.0**decimals)
        if whole.sum() < 1e11 and np.allclose(scaled, whole, 1e-14, 0):
            return int(np.gcd.reduce(whole.astype(np.int64))) / 10**decimals
    return None
