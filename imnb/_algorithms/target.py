"""For a `target`: a sequence of seeds whose first few reach it cheaply. Other samples then say how many."""

import math
from dataclasses import replace

import numpy as np

from imnb._algorithms.sample_sizes import SampleSizes
from imnb._algorithms.swaps import improved
from imnb._campaign.campaign import Campaign
from imnb._forward.certain import certain_gains
from imnb._proof.certificate import USUAL_PASSES
from imnb._proof.concentration import wilson
from imnb._proof.guide import Guide
from imnb._proof.threshold import hits_that_prove
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._sampling.sentinels import most_sentinels
from imnb._selection import greedy_plus
from imnb._selection.parts.lazy import Selection

_FIRST_SIZE, _MOST_GROWTH, _ENOUGH = 256, 8, 0.8
_AMPLE_HITS, _LITTLE_WORK = 100_000, 2**21  # more hits than theory asks for, where they cost next to nothing
_MOST_SAMPLES = 2**25
_RESERVE = 1.25  # seeds look better on their own samples, so the sequence goes on to this times the target
_WORTH_TRIMMING = 0.01  # the last seed's part of the cost
_FEW = 16


def sequence(growth: Growth) -> tuple[np.ndarray, Guide]:
    """The sequence, and the part of it that seems to suffice. The pool is as large as IMM's for that."""
    pool, rank, campaign = growth.pool, growth.rank, growth.rank.campaign
    size, growth.most_sentinels, growth.time_allowance = _FIRST_SIZE, 0, 3
    while True:
        growth.to(size)
        pool.rank, goal = rank, campaign.target_share * pool.size - pool.dropped
        rank.control.report("selecting seeds")
        with phase("selection"):
            picks, covers = greedy_plus.by_rate(pool, enough=_at_least_one(pool, goal))
        guide = Guide.of(pool, np.concatenate([pool.stops, picks]), pool.dropped + int(covers[-1]))
        sized = _sized_for(campaign, guide.order)
        wanted = _samples_for(growth, sized, guide.share)
        if pool.size >= _ENOUGH * wanted or growth.halted_by or _is_hopeless(campaign, guide):
            break
        # Sentinels are held to the size of the answer, which the campaign itself leaves open.
        pool.rank, growth.most_sentinels = replace(rank, campaign=sized), most_sentinels(sized)
        size = min(wanted, _MOST_GROWTH * pool.size)
    with phase("selection"):
        goal = min(hits_that_prove(campaign.target_share, pool.size, rank.settings.failure), pool.size)
        chosen = _trimmed(pool, Selection(picks, int(covers[-1])), goal - pool.dropped)
        enough = _RESERVE * goal - pool.dropped
        reserve = greedy_plus.by_rate(pool, chosen.picks, enough)[0]
    guide = Guide.of(pool, np.concatenate([pool.stops, chosen.picks]), pool.dropped + chosen.cover)
    return np.concatenate([guide.order, reserve]), guide


def _at_least_one(pool: Pool, goal: float) -> float:
    return goal if len(pool.stops) else max(goal, 1)


def _is_hopeless(campaign: Campaign, guide: Guide) -> bool:
    """Whether greedy took everyone of any use, and fell far short."""
    at_most = min(wilson(guide.share * guide.samples, guide.samples, z=5)[1], 1)
    return not campaign.is_limited and not campaign.is_reached_by(at_most * campaign.total_value)


def _sized_for(campaign: Campaign, order: np.ndarray) -> Campaign:
    return campaign.spending(math.fsum(campaign.element_costs[order])) if len(order) else campaign


def _samples_for(growth: Growth, sized: Campaign, share: float) -> int:
    pool, settings = growth.pool, growth.rank.settings
    half = len(sized.include) + (len(sized.free) + 1) // 2  # of no size are there more seed sets
    sizes = SampleSizes.of(replace(sized, k=min(sized.k, half)), settings.epsilon, settings.failure)
    cheap = min(_AMPLE_HITS / share, _LITTLE_WORK * pool.size / max(pool.work, pool.size))
    most = min(growth.most_that_fit(), max(_MOST_SAMPLES, 64 * sized.n))
    return int(min(max(sizes.final_hits / share, cheap), most))


def _trimmed(pool: Pool, greedy: Selection, goal: float) -> Selection:
    """Greedy's last seed may overshoot by far, and limits may stop it short. So try other budgets too.

    `goal` is a cover with a margin for error, which `greedy` lacks.
    """
    rank, campaign, costs = pool.rank, pool.rank.campaign, pool.rank.campaign.element_costs

    def cost_of(selection: Selection) -> float:
        return math.fsum(costs[np.concatenate([pool.stops, selection.picks])])

    def suffices(found: Selection) -> bool:
        order = np.concatenate([pool.stops, found.picks])
        return found.cover >= goal or campaign.is_reached_by(
            certain_gains(rank.network, campaign, order).sum()
        )

    best = greedy
    if not suffices(best):
        more, covers = greedy_plus.by_rate(pool, best.picks, goal)
        best = Selection(np.append(best.picks, more), int(covers[-1]))
    if not suffices(best):
        return (
            max(best, _best_within(pool, campaign), key=lambda found: found.cover)
            if campaign.is_limited
            else best
        )
    if not len(best.picks):
        return best
    high, last = cost_of(best), costs[best.picks[-1]]
    if campaign.costs is None:
        while 1 < len(best.picks) <= _FEW and suffices(
            found := _best_within(pool, campaign.spending(cost_of(best) - 1))
        ):
            best = found
        return best
    low = max(high - 3 * last, math.fsum(costs[pool.stops]))
    while high - low > _WORTH_TRIMMING * high and last > _WORTH_TRIMMING * high:
        found = _best_within(pool, campaign.spending(middle := (low + high) / 2))
        low, high, best = (low, cost_of(found), found) if suffices(found) else (middle, high, best)
    return best


def _best_within(pool: Pool, campaign: Campaign) -> Selection:
    """Greedy's, and for a few seeds what swaps make of it."""
    rank, stops = pool.rank, pool.stops
    pool.rank = replace(rank, campaign=campaign)
    found = greedy_plus.select(pool)
    if 1 < len(found.picks) <= _FEW and pool.members <= _LITTLE_WORK:
        guide = Guide.of(pool, np.concatenate([stops, found.picks]), pool.dropped + found.cover)
        guide = improved(pool, guide, 1.0, USUAL_PASSES)[0]
        found = Selection(guide.order[len(stops) :], round(guide.share * pool.size) - pool.dropped)
    pool.rank = rank
    return found
