"""IMM under a budget, with a shortcut.

A budget can buy a small spread in very many ways, and IMM then asks for ten times the samples of a plain run,
to promise far less than the certificate proves. So seeds are first chosen on about a plain run's samples, and
tested. Only if that does not prove the promise does IMM run in full. Each try takes half of `failure`.
"""

import math
from dataclasses import replace

from imnb._algorithms import imm
from imnb._algorithms.choice import Choice, final_selection, growth_for, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, size_after_selection
from imnb._proof.guide import Guide
from imnb._proof.history import record_stage
from imnb._proof.pilot import greedy_guide, pilot_guide
from imnb._sampling.growth import Halt
from imnb._sampling.memory import beside
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.selectors import selector_ratio

# Where many cheap vertices are about as good value, the best of a small fresh pool is mostly its noise.
_FRESH_HITS_PER_SEED = 500
_MOST_FRESH = 3  # times the selection pool
_TIME_FACTOR = 3.5
_SELECTION_MEMORY = 0.5  # of the whole; the rest is for the fresh pool


def choose(run: Run, pool: Pool) -> Choice:
    half = run.risking(1 / 2)
    growth = growth_for(half, time_factor=_TIME_FACTOR)
    pilot, _ = pilot_guide(growth, pool)
    fitting = max(growth.most_that_fit(pool, _SELECTION_MEMORY), pool.size)
    halt = growth.to(pool, min(plain_runs_size(half, pool, pilot), fitting))
    guide, redraw_halt = final_selection(growth, pool)
    choice = tested(half, pool, Choice(guide.order, guide=guide, halt=halt or redraw_halt), "test 1")
    promise = selector_ratio(run) - run.settings.epsilon
    assert choice.certificate is not None
    if choice.certificate.ratio >= promise or choice.halt or run.campaign.has_rival_limits:
        return replace(choice, guarantee=promised(run, guide, choice.halt, promise))
    return tested(half, pool, imm.choose(half, pool), "test 2")


def plain_runs_size(run: Run, pool: Pool, pilot: Guide) -> int:
    """What IMM would draw for as many seeds without the budget, or more if these are seldom met."""
    campaign = run.campaign
    settings = run.settings
    plain = replace(campaign, k=math.ceil(max(len(pilot.order), 1) / campaign.rounds), limits=())
    plain_sizes = SampleSizes.of(plain, settings.epsilon, settings.failure)
    as_if_plain = plain_sizes.final_hits / greedy_guide(run.asking(plain), pool).share
    sizes = SampleSizes.of(campaign, settings.epsilon, settings.failure)
    least = (sizes.log_failure / settings.epsilon) ** 2 / max(pilot.share, sizes.least_share)
    return math.ceil(max(as_if_plain, least))


def size_against_noise(guide: Guide, work: float = math.inf) -> int:
    return min(guide.size_for(_FRESH_HITS_PER_SEED * len(guide.order), work), _MOST_FRESH * guide.pool.size)


def tested(run: Run, pool: Pool, choice: Choice, purpose: str) -> Choice:
    """With its certificate, from fresh samples that are drawn beside the pool."""
    guide = choice.guide
    assert guide is not None
    size = max(size_after_selection(run, guide, choice.halt is Halt.TIME_LIMIT), size_against_noise(guide))
    certificate = prove(run, draw_fresh(beside(run, pool), guide, size, purpose), guide.order, guide)
    record_stage(run, pool.size, certificate.score.lower, certificate.upper, certificate.ratio)
    return replace(choice, certificate=certificate)
