"""OPIM-C (Tang, Tang, Xiao and Yuan, 2018): double the samples until the seeds certify well enough."""

import math

from imnb._algorithms.choice import Choice, growth_for, offered, promised
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._proof.best_cover import ONE_STEP, checked_selection
from imnb._proof.concentration import confidence, share_at_least, share_at_most
from imnb._proof.fresh import Fresh, draw_fresh, size_after_selection
from imnb._proof.guide import Guide
from imnb._proof.history import record_stage
from imnb._proof.scoring import stream_hits
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.memory import beside
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream
from imnb._selection.selectors import selector_ratio

_SMALL_POOL = 2**20  # members; a second pool as large is little memory
_LOOSE_EPSILON = 0.05  # an easier target does not repay a closer bound in every stage
# A stage costs as much as drawing these members, whatever its samples.
_ELEMENTS_PER_MEMBER = 12
_MEMBERS_PER_PICK = 200
_PART_FOR_NEW_SAMPLES = 0.5  # of `failure`


def choose(run: Run, pool: Pool) -> Choice:
    epsilon = run.settings.epsilon
    # Each of three things may fail with half of this: the lower bounds, the upper ones and the worst case.
    failure = run.settings.failure * 2 / 3
    sizes = SampleSizes.of(run.campaign, epsilon, failure)
    target = sizes.ratio - epsilon
    # Sizes are powers of two, the worst case or the last.
    a = confidence(failure, sizes.worst_case.bit_length() + 2)
    growth = growth_for(run)
    size = _first_size(growth, pool, sizes)
    guide = fresh = None
    kept = 0
    while True:
        halt = growth.to(pool, min(size, sizes.worst_case))
        if guide is None or pool.size != guide.pool.size:
            steps = ONE_STEP if epsilon >= _LOOSE_EPSILON else ()
            selection, best_cover, redraw_halt = checked_selection(growth, pool, steps=steps)
            halt = halt or redraw_halt
            guide = offered(run, pool, selection)
            hits, fresh = _validated(run, pool, guide, fresh)
            kept += fresh is not None
            lower = share_at_least(hits, pool.size, a)
            upper = share_at_most(best_cover, pool.size, a)
            record_stage(run, pool.size, lower, upper)
        part = _part_for_proof(kept) if fresh else _PART_FOR_NEW_SAMPLES
        if lower >= target * upper:
            return Choice(guide.order, max(0.0, target), guide, fresh=fresh, failure_part=part)
        if halt or pool.size >= sizes.worst_case:
            guarantee = promised(run, guide, halt, selector_ratio(run) - epsilon, sizes.assured)
            return Choice(guide.order, guarantee, guide, halt=halt, fresh=fresh, failure_part=part)
        size = 2 ** pool.size.bit_length()


@phase("certificate")
def _validated(run: Run, pool: Pool, guide: Guide, earlier: Fresh | None) -> tuple[int, Fresh | None]:
    """The seeds' hits on as many other samples. Those are kept if they are just what the proof would draw."""
    if size_after_selection(run, guide, hurried=False) != pool.size or pool.members > _SMALL_POOL:
        return int(Stream.of(run, "validation").hits(range(pool.size), guide.order).sum()), None
    fresh = draw_fresh(beside(run, pool), guide, pool.size, "validation", skip_lone=False, start=earlier)
    return stream_hits(run, fresh.pool, guide.order, pool.size), fresh


def _part_for_proof(kept: int) -> float:
    """Kept samples have a say in which stage is the last, so each such stage has a part of its own.

    These add up to what is left by a proof on new samples, which any other last stage gets.
    """
    return (1 - _PART_FOR_NEW_SAMPLES) / (kept * (kept + 1))


def _first_size(growth: Growth, pool: Pool, sizes: SampleSizes) -> int:
    """The paper's, doubled until the pool costs about as much to draw as a stage costs anyway."""
    campaign = growth.run.campaign
    size = 2 ** math.ceil(math.log2(sizes.final_hits * sizes.epsilon**2))
    if growth.to(pool, min(size, sizes.worst_case)) or pool.stops.hide_samples:
        return size
    stage_in_members = campaign.elements / _ELEMENTS_PER_MEMBER + _MEMBERS_PER_PICK * campaign.picks
    worthwhile = stage_in_members * pool.size / (pool.members + pool.size - pool.stored)
    return max(size, 2 ** math.ceil(math.log2(worthwhile)))
