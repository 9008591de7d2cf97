"""Sentinels (after Guo et al., SIGMOD 2020): likely seeds, at which giant samples stop.

The pool so far is the pilot. A cut sample still counts for its sentinel, so the pool stays a fair one for
every seed set that holds them all, and undercounts any other.
"""

import math

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.pull import met_soonest
from imnb._sampling.run import Run

# Lower values of these save more work, and risk more hasty seeds.
_LARGE_SAMPLE = 64  # stored members for each sample drawn
_WORTH_CUTTING = 2**23  # members times the size of a sample: the larger they are, the sooner cutting pays
_LONG_WALK = 128  # vertices that a sample visits before it meets a sentinel
_WORTH_SHORTENING = 2**16  # vertices that such samples visit together
_EVIDENCE_FOR_ONE_SEED = 4096  # hits
_MOST_MEMBERS_FOR_EVIDENCE = 2**25
SEEDS_PER_SENTINEL = 10


def may_adopt(run: Run, pool: Pool) -> bool:
    return _has_large_samples(pool) and _has_place(run.campaign, pool)


@phase("sampling")
def adopt(run: Run, pool: Pool) -> None:
    """Take greedy's next picks as sentinels while they save work and the evidence for the pick is good."""
    campaign = run.campaign
    to_shorten_walks = len(pool.stops.sentinels) + 2 if _walks_far(pool) else 0
    while _has_place(campaign, pool) and (
        len(pool.stops.sentinels) < to_shorten_walks or _worth_cutting(pool)
    ):
        constraint = campaign.constraint.after(pool.stops.sentinels)
        counts = constraint.only_fitting(run.comm.sum(pool.store.marginals().counts()))
        if campaign.budget is not None:
            counts = _good_value(campaign, pool, counts)
        if counts.max() < _least_hits(pool, campaign.k - len(campaign.include)):
            return
        pool.add_sentinel(met_soonest(run.network, counts))


def _has_place(campaign: Campaign, pool: Pool) -> bool:
    """Each sentinel loosens the certificate a little, as the optimum is given it for nothing."""
    most = campaign.rounds * math.ceil((campaign.k - len(campaign.include)) / SEEDS_PER_SENTINEL)
    return len(pool.stops.sentinels) < min(most, pool.most_sentinels)


def _has_large_samples(pool: Pool) -> bool:
    return pool.members > _LARGE_SAMPLE * pool.size


def _worth_cutting(pool: Pool) -> bool:
    return _has_large_samples(pool) and pool.members**2 > _WORTH_CUTTING * pool.size


def _walks_far(pool: Pool) -> bool:
    """Whether giant samples are long in meeting the sentinels. Two more about halve that walk."""
    walk = pool.profile.sample_work / pool.work_per_visit
    return pool.stops.hide_samples and walk > _LONG_WALK and walk * pool.size > _WORTH_SHORTENING


def _least_hits(pool: Pool, places: float) -> float:
    """A hasty pick can cost one seed of these, so few seeds ask for more evidence while it is affordable."""
    wanted = _EVIDENCE_FOR_ONE_SEED // min(max(places, 1), 1e9) ** 1.75
    if pool.members > _MOST_MEMBERS_FOR_EVIDENCE:
        wanted = min(wanted, _EVIDENCE_FOR_ONE_SEED / 16)
    return max(4, wanted)


def _good_value(campaign: Campaign, pool: Pool, counts: np.ndarray) -> np.ndarray:
    """Under a budget, only the count of the element that cuts most for its cost, of those that cut much."""
    assert campaign.budget is not None
    kept = np.zeros_like(counts)
    common = np.flatnonzero(counts >= max(counts.max() / 3, 1))
    if not len(common):
        return kept
    costs = campaign.element_costs
    # The root of a count is taken off, since the best of many rates is partly luck.
    rates = (counts[common] - 2 * np.sqrt(counts[common])) / (costs[common] + 1e-100)
    best = common[rates.argmax()]
    spent = costs[pool.stops.sentinels].sum() + costs[best]
    places = campaign.budget.capacity[0] / max(spent, 1e-100)  # the k at which a plain run would risk as much
    has_place = places >= SEEDS_PER_SENTINEL or not pool.stops.hide_samples
    if has_place and counts[best] >= _least_hits(pool, places):
        kept[best] = counts[best]
    return kept
