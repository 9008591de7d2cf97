"""IMM under a budget, with a shortcut.

A budget can buy a small spread in very many ways, and IMM then asks for ten times the samples of a plain run,
to promise far less than the certificate proves. So seeds are first chosen on about a plain run's samples, and
tested. Only if that does not prove the promise does IMM run in full. Each try takes half of `failure`.
"""

import math
from dataclasses import replace

from imnb._algorithms import imm
from imnb._algorithms.choice import Choice, final_selection, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.certificate import Certificate, prove
from imnb._proof.fresh import draw_fresh, size_after_selection
from imnb._proof.guide import Guide, greedy_guide
from imnb._proof.history import record_round
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._selection import greedy
from imnb._selection.selectors import selector_ratio

# Where many cheap vertices are about as good value, the best of a fresh pool is mostly its noise.
_FRESH_HITS_PER_SEED, _MOST_FRESH = 500, 3
_IN_SAMPLING_TIME, _SELECTION_MEMORY = 3.5, 0.5


def choose(growth: Growth) -> Choice:
    rank = growth.rank
    growth.pool.rank = replace(rank, settings=replace(rank.settings, failure=rank.settings.failure / 2))
    growth.time_allowance, promise = _IN_SAMPLING_TIME, selector_ratio(rank) - rank.settings.epsilon
    growth.to(_first_size(growth))
    guide = final_selection(growth)
    certificate = _tested(growth, guide, "test 1")
    if certificate.share >= promise or growth.halted_by or rank.campaign.has_rival_limits:
        choice = Choice(guide.order, promised(growth, promise), guide, certificate)
    else:
        choice = imm.choose(growth)
        choice = replace(choice, certificate=_tested(growth, choice.guide or guide, "test 2"))
    growth.pool.rank = rank
    return choice


def _first_size(growth: Growth) -> int:
    """What IMM would draw for as many seeds without the budget, or more if these are seldom met."""
    pilot, rank, settings = greedy_guide(growth), growth.rank, growth.rank.settings
    pool, campaign = growth.pool, rank.campaign
    plain = replace(campaign, k=math.ceil(max(len(pilot.order), 1) / campaign.rounds), limits=())
    pool.rank = replace(rank, campaign=plain)
    with phase("selection"):
        share = max(pool.dropped + greedy.select(pool).cover, 1) / pool.size
    pool.rank = rank
    as_if_plain = SampleSizes.of(plain, settings.epsilon, settings.failure).final_hits / share
    sizes = SampleSizes.of(campaign, settings.epsilon, settings.failure)
    least = (sizes.log_failure / settings.epsilon) ** 2 / max(pilot.share, sizes.least_share)
    return min(math.ceil(max(as_if_plain, least)), max(growth.most_that_fit(_SELECTION_MEMORY), pool.size))


def _tested(growth: Growth, guide: Guide, purpose: str) -> Certificate:
    pool, rank = growth.pool, growth.rank
    against_noise = min(_FRESH_HITS_PER_SEED * len(guide.order) / guide.share, _MOST_FRESH * pool.size)
    size = max(size_after_selection(rank, guide, growth.halted_by == "time_limit"), int(against_noise))
    tester = replace(rank, memory=pool.spare_memory)
    certificate = prove(draw_fresh(tester, guide, size, purpose=purpose), guide.order, guide)
    record_round(rank, pool.size, certificate.score.lower, certificate.upper, certificate.share)
    return certificate
