"""What the proof takes from samples that are not fresh: a good answer, and the share that it covers."""

from typing import NamedTuple

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._selection import greedy_plus

_LEAST_HITS, _HITS_PER_SEED = 200, 10  # enough for greedy to come within a few percent
_MOST_SAMPLES = 2**24


class Guide(NamedTuple):
    """It outlives its pool. Nothing in it need be right for the certificate to hold."""

    order: np.ndarray
    share: float  # of the samples that `order` met
    samples: int
    members: int
    stops: np.ndarray
    sentinels: int
    work: int  # vertices visited
    whole_sample_work: float

    @classmethod
    def of(cls, pool: Pool, order: np.ndarray, hits: int) -> "Guide":
        share = max(hits, 1) / pool.size
        return cls(
            order,
            share,
            pool.size,
            pool.members,
            pool.stops,
            pool.sentinels,
            pool.work,
            pool.whole_sample_work,
        )


def greedy_guide(growth: Growth) -> Guide:
    """For seeds that were not chosen on samples: greedy's answer on a small pool."""
    pool = growth.pool
    size = wanted = max(_LEAST_HITS, _HITS_PER_SEED * growth.rank.campaign.picks)
    while True:
        growth.to(size)
        with phase("certificate"):
            selection = greedy_plus.select(pool)
        hits = pool.dropped + selection.cover
        if hits >= wanted or pool.size >= _MOST_SAMPLES or growth.halted_by:
            return Guide.of(pool, np.concatenate([pool.stops, selection.picks]), hits)
        size = min(int(1.25 * pool.size * min(wanted / max(hits, 1), 16)), _MOST_SAMPLES)
