"""`certify=`: OPIM's rounds, ended by the tight certificate when it reaches the share that was asked for.

Round r tests its seeds on a stream of its own and takes 1/(r(r + 1)) of `failure`. Those parts add up to 1,
so all rounds' certificates hold together, and the best may be reported.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from imnb._algorithms.choice import Choice, offered
from imnb._algorithms.swaps import improved
from imnb._proof.certificate import USUAL_PASSES, Certificate, prove
from imnb._proof.fresh import LEAST_SAMPLES, draw_fresh
from imnb._proof.guide import Guide, greedy_guide
from imnb._proof.history import offer, record_round
from imnb._sampling.growth import Growth
from imnb._selection.selectors import select

_FIRST_GAP = 0.02  # the first round aims no closer, so that it is quick to find a gap that cannot be closed
_GREEDY_SUFFICES = 0.96  # a target that is tried without swaps first
_CLOSE_TO_CEILING = 0.005
_EXPONENT = 1.7  # on real graphs, halving the sampling error takes 2 to this power times the samples
_LEAST_GROWTH, _MOST_GROWTH, _MOST_PASSES = 1.5, 16, 200
_SELECTION_MEMORY = 0.3  # of the whole; the rest is for the fresh pool and the proof
_FIRST_ROUND_IN_SAMPLING_TIME = 2.6


class _Round(NamedTuple):
    guide: Guide
    certificate: Certificate
    ceiling: float  # the share that the bound allows these seeds on their own pool, with no sampling error


def choose(growth: Growth) -> Choice:
    rank, target = growth.rank, growth.rank.settings.certify
    growth.time_allowance = _FIRST_ROUND_IN_SAMPLING_TIME
    rounds: list[_Round] = []
    size, cause = _first_size(growth), ""
    while not cause:
        fitting = growth.most_that_fit(_SELECTION_MEMORY)
        growth.to(min(size, fitting))
        limit = growth.halted_by or ("max_memory" if fitting < size else None)
        cause = f"Stopped by {limit}" if limit else ""
        if rounds and limit and growth.pool.size < 1.1 * rounds[-1].guide.samples:
            break
        rounds.append(last := _tested(growth, len(rounds) + 1))
        growth.time_allowance = 1
        best = max(rounds, key=lambda each: each.certificate.share)
        offer(rank, best.guide, best.certificate)
        if best.certificate.share >= target:
            return Choice(best.guide.order, target, best.guide, best.certificate)
        if not cause:
            size, cause = _next_step(growth, last)
    rank.findings.notes.append(
        f"{cause}: {math.floor(1e4 * best.certificate.share) / 100:g}% is certified on "
        f"{best.guide.samples:,} samples, not the {100 * target:.10g}% that was asked for."
    )
    return Choice(best.guide.order, None, best.guide, best.certificate)


def _first_size(growth: Growth) -> int:
    """What sufficed for most real graphs, given the share that greedy covers of a small pool."""
    rank, pilot = growth.rank, greedy_guide(growth)
    gap = max(1 - rank.settings.certify, _FIRST_GAP)
    hits = max((0.5 * math.log(2 / rank.settings.failure) / gap) ** 2, 5 * len(pilot.order) / gap)
    return math.ceil(hits / pilot.share)


def _tested(growth: Growth, number: int) -> _Round:
    pool, rank, settings = growth.pool, growth.rank, growth.rank.settings
    guide, ceiling, passes = offered(pool, select(pool)), 1.0, min(USUAL_PASSES * number, _MOST_PASSES)
    if number > 1 or settings.certify > _GREEDY_SUFFICES:
        guide, ceiling = improved(pool, guide, 1 - (1 - settings.certify) / 4, passes)
    tester = replace(
        rank,
        settings=replace(settings, failure=settings.failure / (number * (number + 1))),
        memory=pool.spare_memory,
    )
    size = max(pool.size, LEAST_SAMPLES)
    fresh = draw_fresh(tester, guide, size, purpose=f"test {number}", whole=not growth.most_sentinels)
    certificate = prove(fresh, guide.order, guide, passes=passes)
    record_round(rank, pool.size, certificate.score.lower, certificate.upper, certificate.share)
    return _Round(guide, certificate, ceiling)


def _next_step(growth: Growth, last: _Round) -> tuple[int, str]:
    """The next round's samples, or else why there is to be none."""
    pool, target = growth.pool, growth.rank.settings.certify
    error = max(last.ceiling - last.certificate.share, 1e-9)

    def growth_for(allowed: float) -> float:
        return 1.15 * (error / allowed) ** _EXPONENT if allowed > 0 else math.inf

    factor = growth_for(last.ceiling - target)
    if factor * pool.size > 2 * growth.most_that_fit(_SELECTION_MEMORY):
        if _sentinels_are_in_the_way(last, target):
            growth.redraw_with_fewer_sentinels()
            return math.ceil(_LEAST_GROWTH * pool.size), ""
        # The target is out of reach, so only work until sampling error is not what is mostly missing.
        enough = max(_CLOSE_TO_CEILING, target - last.ceiling)
        if error <= enough:
            return 0, _out_of_reach(last, target, factor * pool.size)
        factor = growth_for(enough)
    return math.ceil(pool.size * min(max(factor, _LEAST_GROWTH), _MOST_GROWTH)), ""


def _sentinels_are_in_the_way(last: _Round, target: float) -> bool:
    """The bound lets the optimum have the sentinels for nothing. Each is worth about the next seed's gain."""
    guide, shares = last.guide, last.certificate.score.shares
    if not guide.sentinels:
        return False
    gain = 1 - last.ceiling if len(shares) == len(guide.stops) else 1 - shares[-2] / max(shares[-1], 1e-300)
    return last.ceiling < target < last.ceiling + guide.sentinels * gain


def _out_of_reach(last: _Round, target: float, samples: float) -> str:
    if last.ceiling > target:
        return f"The rest of the gap would take some {samples:.0e} samples, far more than fit max_memory"
    return (
        "More samples cannot close the gap, as the bound on the optimum lies "
        f"{1 / max(last.ceiling, 1e-9) - 1:.2%} above the best seeds found even on their own samples"
    )
