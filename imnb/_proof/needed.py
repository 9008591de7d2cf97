"""`Result.needed`: a floor under what any seeds that reach the target cost. Without costs, each seed is 1.

Let S* be the cheapest allowed seeds that reach it. They owe nothing to the fresh pool, so but for a chance of
`failure` they meet at least `hits_that_rule_out` of it. Duality bounds what any seeds within a budget meet,
with no chance of error. So S* costs more than every budget whose bound falls short, however many are tried.
"""

import bisect
import math

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._cover.duality import Dual
from imnb._proof.certificate import WEIGHT, Allowance, bound_on_fresh, usual_effort
from imnb._proof.fresh import Fresh
from imnb._proof.ratio_test import Weights
from imnb._proof.scoring import stored_hits
from imnb._proof.threshold import hits_that_rule_out
from imnb._runtime.clock import phase
from imnb._sampling.run import Run

# Up to this share, counting lone samples by their mean keeps the threshold's test fair: see docs/proof.md.
LARGEST_SHARE_WITH_EXACT_LONE = 0.5
_MOST_SEARCHES = 3
_CLOSE = 0.92  # of the budget that prices were found for; prices for a lower one would rule out little more
_FINEST = 2**20  # budgets tried, where costs are not whole coins
_DECIMALS = 4
_ALL_ALIKE = Weights(WEIGHT, WEIGHT, WEIGHT)


@phase("certificate")
def needed(run: Run, fresh: Fresh, order: np.ndarray, allowed: Allowance) -> float:
    """`order` is the answer to the run's target."""
    pool = fresh.pool
    campaign = run.campaign
    spent = campaign.cost_of(order)
    floor = _floor(campaign)
    if spent <= floor:
        return spent
    least = hits_that_rule_out(campaign.target_share, pool.size, fresh.planned, run.settings.failure)
    least_cover = WEIGHT * (least - pool.cut - pool.lone_bases.lone(campaign.included).sum())
    coin = _coin(np.delete(campaign.element_costs, campaign.excluded))
    unit = coin or spent / _FINEST
    # In units: every budget below `low` is ruled out, and prices are searched for at `budget`.
    low = math.ceil(floor / unit - 1e-6)
    budget = round(spent / unit) - 1
    for _ in range(_MOST_SEARCHES):
        if budget < low:
            break
        poorer = run.asking(campaign.spending(budget * unit))
        guide = poorer.campaign.extended(campaign.included, order)
        gains = stored_hits(run, pool, guide) + pool.lone_bases.lone(guide)
        effort = usual_effort(pool, max(least, 0), len(guide), allowed._replace(branch_work=0))
        dual = bound_on_fresh(poorer, pool, guide, guide, gains, _ALL_ALIKE, effort).dual
        low += run.agreed(_ruled_out(poorer.campaign, dual, least_cover, range(low, budget + 1), unit))
        if low >= _CLOSE * budget:
            break
        budget = (2 * low + budget) // 3  # prices are tight only near the budget that they were found for
    return min(max(float(f"{(low if coin else low - 1) * unit:.15g}"), floor), spent)


def _ruled_out(widest: Campaign, dual: Dual, least: float, budgets: range, unit: float) -> int:
    """How many of these budgets, from the first, buy a cover below `least`."""

    def may_suffice(budget: int) -> bool:
        constraint = widest.constraint_within(budget * unit)
        bound = dual.among(constraint.fits(dual.candidates)).cover_at_most(constraint)
        return not bound < least  # NaN rules nothing out

    # Bisection passes a budget only after ruling out that one, and with it all smaller ones.
    return bisect.bisect_left(budgets, True, key=may_suffice)


def _floor(campaign: Campaign) -> float:
    """Any answer holds `include`, and at least one seed."""
    costs = campaign.element_costs
    return math.fsum(costs[campaign.included]) if len(campaign.include) else float(costs[campaign.free].min())


def _coin(costs: np.ndarray) -> float | None:
    """An amount that every cost is a multiple of, if they have few decimals."""
    for decimals in range(_DECIMALS + 1):
        scaled = costs * 10.0**decimals
        whole = np.rint(scaled)
        if whole.sum() < 1e11 and np.allclose(scaled, whole, 1e-14, 0):
            return int(np.gcd.reduce(whole.astype(np.int64))) / 10**decimals
    return None
