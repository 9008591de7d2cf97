"""The fresh pool: samples that had no part in choosing the seeds. It gives the spread and the certificate."""

import math
from typing import NamedTuple

import numpy as np

from imnb._proof.guide import Guide
from imnb._runtime.arrays import is_among
from imnb._runtime.clock import phase
from imnb._sampling.growth import MOST_SAMPLES, Growth
from imnb._sampling.pool import Pool, Stops
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream

# Larger pools prove more, and take longer.
LEAST_SAMPLES = 1024
_LEAST_HITS = 2000
_HITS_PER_SEED = 64  # with fewer, seeds that fit the fresh pool's noise cover much more than the optimum
_CHEAP_MILLISECONDS = 8
_LEAST_HITS_TO_JUDGE = 50_000
_HITS_PER_SEED_TO_JUDGE = 1000
WORK_TO_JUDGE = 2**24
_WORK_AFTER_INTERRUPT = 2**22
_AFFORDABLE_WHOLE = 2**24  # members times seeds: a sentinel costs the certificate about one seed's gain
_BYTES_PER_MEMBER = 40  # at most
_SAFE_FORECAST = 100  # where this many times the guide's samples would fit, the first steps need not be small
_FIRST_WORK = 2**20
_UNSEEN_MISSES = 0.05
_PILOT_CUTS = 32  # cut samples from which the cost of following more is judged


class Fresh(NamedTuple):
    """Its stops and its planned size were settled before any sample was seen. Only memory cuts it short."""

    pool: Pool
    planned: int


class Allowance(NamedTuple):
    """What a proof may spend. By default it is a small part of what the fresh samples cost."""

    goal: float = 1.0  # a ratio that is enough
    pass_work: int = 0  # slots
    branch_work: int = 0
    follow_work: int = 0  # vertices
    thorough: bool = False  # the search for prices goes on even where it is slow


MODEST = Allowance()
TO_JUDGE = Allowance(0.995, 4 * WORK_TO_JUDGE, 2 * WORK_TO_JUDGE, WORK_TO_JUDGE)


class FollowUp(NamedTuple):
    """How many of the fresh samples to draw on past their stops, to see whether the seeds meet them."""

    samples: int
    likely_misses: float


def size_after_selection(run: Run, guide: Guide, hurried: bool) -> int:
    """A quarter of the selection pool; more where that is small, or where samples cost next to nothing."""
    selected_on = guide.pool.size
    against_noise = 0 if hurried else guide.size_for(max(_LEAST_HITS, _HITS_PER_SEED * len(guide.order)))
    free = guide.size_for(math.inf, run.sampler().free_work)
    cheap = 0 if guide.pool.stops.hide_samples else _CHEAP_MILLISECONDS * free
    return max(selected_on // 4, min(selected_on, max(against_noise, cheap)), free, LEAST_SAMPLES)


def size_to_judge(guide: Guide) -> int:
    """For seeds that were not chosen on samples."""
    hits = max(_LEAST_HITS_TO_JUDGE, _HITS_PER_SEED_TO_JUDGE * len(guide.order))
    return max(
        LEAST_SAMPLES, guide.size_for(hits, WORK_TO_JUDGE), guide.size_for(_LEAST_HITS, 4 * WORK_TO_JUDGE)
    )


def size_after_interrupt(guide: Guide) -> int:
    """The user is waiting."""
    return max(LEAST_SAMPLES, min(guide.pool.size, guide.size_for(math.inf, _WORK_AFTER_INTERRUPT)))


@phase("certificate")
def draw_fresh(
    run: Run,
    guide: Guide,
    size: int,
    purpose: str = "scoring",
    *,
    skip_lone: bool = True,
    start: Fresh | None = None,
) -> Fresh:
    """`size` samples, or as many as fit the memory. They are cut at the guide's stops only if they are giant.

    `start` is a smaller pool of the same purpose, which the guide owes nothing to.
    """
    size = min(size, MOST_SAMPLES)
    stays_whole = size * guide.pool.whole_sample_work * len(guide.order) <= _AFFORDABLE_WHOLE
    stops = Stops(run.campaign.included) if stays_whole else guide.pool.stops
    # With fewer samples than elements, lone ones add little noise, and counting them is a pass over all.
    stream = Stream.of(run, purpose, skip_lone=skip_lone and size >= run.campaign.elements)
    if start and start.pool.size <= size and np.array_equal(start.pool.stops.elements, stops.elements):
        pool = start.pool
    else:
        pool = Pool(run, stream, stops, guide.pool.whole_sample_work)
    growth = Growth(run, proof_bytes)
    if _SAFE_FORECAST * size * guide.pool.members * _BYTES_PER_MEMBER < guide.pool.size * growth.least_memory:
        growth.at_once(pool, min(size, guide.size_for(math.inf, _FIRST_WORK)))
    growth.within_memory(pool, size)
    if pool.size < size:
        run.findings.notes.append(
            f"Only {pool.size:,} of {size:,} fresh samples fit max_memory, so less is certified than "
            "more memory would allow."
        )
    return Fresh(pool, size)


def proof_bytes(run: Run, member_bytes: float, samples: float) -> float:
    """At worst every member is a candidate, and is held twice while the rows are sorted or merged."""
    return (2 * member_bytes + 24 * samples) / run.comm.size


def plan_follow_up(
    run: Run, fresh: Fresh, guide: Guide, order: np.ndarray, work: float, enough: float
) -> FollowUp:
    """As many samples as this work allows, judged on a pilot of its own.

    The part `enough` of them will do if the seeds miss few. Seeds that hold every stop miss none.
    """
    stops = fresh.pool.stops.elements
    if is_among(stops, order).all():
        return FollowUp(fresh.planned, 0.0)
    pilot = Pool(run, Stream.of(run, "follow-up pilot", skip_lone=True), Stops(order))
    pilot.grow(min(math.ceil(_PILOT_CUTS * guide.pool.size / max(guide.pool.cut, 1)), fresh.planned))
    misses = run.total(pilot.store.marginals().cover(stops))
    sample_work = pilot.work / pilot.size
    wanted = fresh.planned * (1 if misses > 1 else enough)
    samples = min(max(int(min(work / sample_work, wanted)), 8 * pilot.size), fresh.planned)
    return FollowUp(samples, (misses + _UNSEEN_MISSES) * samples / pilot.size)
