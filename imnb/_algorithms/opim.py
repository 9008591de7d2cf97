"""OPIM-C (Tang, Tang, Xiao and Yuan, 2018): double the samples until the seeds certify well enough."""

import math

from imnb._algorithms.choice import Choice, checked_selection, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.best_cover import ONE_STEP
from imnb._proof.concentration import confidence, share_at_least, share_at_most
from imnb._proof.history import record_round
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._selection.selectors import selector_ratio

_LOOSE = 0.05


def choose(growth: Growth) -> Choice:
    rank, settings = growth.rank, growth.rank.settings
    epsilon = settings.epsilon
    # Each of three things may fail with half of this: the lower bounds, the upper ones and the worst case.
    failure = settings.failure * 2 / 3
    sizes = SampleSizes.of(rank.campaign, epsilon, failure)
    target = sizes.ratio - epsilon
    # Sizes are powers of two, the worst case or max_samples.
    a = confidence(failure, sizes.worst_case.bit_length() + 2)
    size = _first_size(growth, sizes)
    quick = epsilon >= _LOOSE  # an easy target does not repay a closer bound in every round
    guide = None
    while True:
        before = growth.pool.size
        growth.to(min(size, sizes.worst_case))
        if guide is None or growth.pool.size > before:
            guide, best_cover = checked_selection(growth, steps=ONE_STEP if quick else ())
            pool = growth.pool
            with phase("certificate"):
                hits = rank.score("validation", pool.size, guide.order, len(guide.order)).sum()
            lower = share_at_least(hits, pool.size, a)
            upper = share_at_most(best_cover, pool.size, a)
            record_round(rank, pool.size, lower, upper)
        if lower >= target * upper:
            return Choice(guide.order, max(0.0, target), guide)
        if growth.halted_by or pool.size >= sizes.worst_case:
            return Choice(guide.order, promised(growth, selector_ratio(rank) - epsilon, sizes.assured), guide)
        size = 2 ** pool.size.bit_length()


def _first_size(growth: Growth, sizes: SampleSizes) -> int:
    """The paper's, doubled until the pool costs about as much to draw as a round costs anyway."""
    pool, campaign = growth.pool, growth.rank.campaign
    size = 2 ** math.ceil(math.log2(sizes.final_hits * sizes.epsilon**2))
    if not growth.to(min(size, sizes.worst_case)) or pool.sentinels:
        return size
    round_in_members = campaign.elements / 12 + 200 * campaign.picks
    worthwhile = round_in_members * pool.size / (pool.members + pool.dropped)
    return max(size, 2 ** math.ceil(math.log2(worthwhile)))
