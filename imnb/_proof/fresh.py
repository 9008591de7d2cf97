"""The fresh pool: samples that had no part in choosing the seeds. It gives the spread and the certificate."""

import dataclasses
from typing import NamedTuple

from imnb._proof.guide import Guide
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank

LEAST_SAMPLES, _LEAST_HITS = 1024, 2000
_HITS_PER_SEED = 64  # with fewer, seeds that fit the fresh pool's noise cover much more than the optimum
_LEAST_HITS_TO_JUDGE, _HITS_PER_SEED_TO_JUDGE = 20_000, 400
_AFFORDABLE_WHOLE = 2**24  # members times seeds: a sentinel costs the certificate about one seed's gain
_MOST_MEMBERS_TO_JUDGE = 2**26
_CHEAP = 8  # times the work that costs next to nothing
_MOMENT = 2**22  # vertices visited


class Fresh(NamedTuple):
    """Both sizes were settled before any sample was seen. The pool falls short only if memory does."""

    pool: Pool
    planned: int
    scored: int  # the spread is measured on this many samples of the pool's stream, kept or not


def size_after_selection(rank: Rank, guide: Guide, hurried: bool) -> int:
    """A quarter of the selection pool; more where that is small, or where samples cost next to nothing."""
    hits = max(_LEAST_HITS, _HITS_PER_SEED * len(guide.order))
    against_noise = 0 if hurried else min(guide.samples, hits / guide.share)
    free = rank.sampler().free_work * guide.samples // max(guide.work, guide.samples)
    cheap = 0 if guide.sentinels else min(guide.samples, _CHEAP * free)
    return int(max(guide.samples // 4, against_noise, LEAST_SAMPLES, free, cheap))


def size_to_judge(guide: Guide) -> int:
    """For seeds that were not chosen on samples."""
    hits = max(_LEAST_HITS_TO_JUDGE, _HITS_PER_SEED_TO_JUDGE * len(guide.order))
    affordable = _MOST_MEMBERS_TO_JUDGE * guide.samples // max(guide.members, guide.samples)
    return int(max(LEAST_SAMPLES, min(hits / guide.share, affordable)))


def size_in_a_moment(guide: Guide) -> int:
    """For an interrupted run, whose user is waiting."""
    return max(LEAST_SAMPLES, min(guide.samples, _MOMENT * guide.samples // max(guide.work, guide.samples)))


@phase("certificate")
def draw_fresh(
    rank: Rank, guide: Guide, size: int, scored: int = 0, purpose: str = "scoring", whole: bool = False
) -> Fresh:
    """`size` samples, or as many as fit the memory. They are cut at sentinels only if they are giant."""
    unlimited = dataclasses.replace(rank.settings, max_samples=0, time_limit=0)
    whole = whole or size * guide.whole_sample_work * len(guide.order) <= _AFFORDABLE_WHOLE
    stops = rank.campaign.included if whole else guide.stops
    growth = Growth(dataclasses.replace(rank, settings=unlimited), proof_bytes, purpose, stops)
    if whole:
        growth.most_sentinels = 0
    growth.as_far_as_fits(size)
    if growth.pool.size < size:
        rank.findings.notes.append(
            f"Only {growth.pool.size:,} of {size:,} fresh samples fit max_memory, so less is certified than "
            "more memory would allow."
        )
    return Fresh(growth.pool, size, max(size, scored))


def proof_bytes(pool: Pool, member_bytes: float, samples: float) -> float:
    """At worst every member is a candidate, and is held twice while the rows are sorted."""
    return (2 * member_bytes + 10 * samples) / pool.rank.comm.size
