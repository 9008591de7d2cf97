"""Sentinels (after Guo et al., SIGMOD 2020): settle the first few seeds early, so that giant samples stop there.

The pool so far is the pilot. Cutting a sample short changes no count for a seed set that holds the sentinels,
so the pool stays a fair one; what must be checked afterwards is only that the answer covers enough of it.
"""

import math

import numpy as np

from imnb._sampling.campaign import Campaign
from imnb._sampling.pool import Pool
from imnb._selection.counts import open_counts

_LARGE_SAMPLE = 64  # stored members for each sample drawn
_WORTH_CUTTING = 2**18  # members


def most_sentinels(campaign: Campaign) -> int:
    """Each one loosens the certificate a little, as its bound must start from them all."""
    return campaign.rounds * math.ceil((campaign.k - len(campaign.include)) / 10)


def has_large_samples(pool: Pool) -> bool:
    return pool.members > _LARGE_SAMPLE * pool.size


def adopt_sentinels(pool: Pool, most: int) -> None:
    """Take greedy's next picks as sentinels while samples are large and the evidence for the pick is good."""
    rank = pool.rank
    # A hasty pick can cost one seed of k, so few seeds ask for much more evidence.
    least_hits = max(48, 4096 // (rank.campaign.k - len(rank.campaign.include) or 1))
    with rank.clock.phase("sampling"):
        while pool.sentinels < most and has_large_samples(pool) and pool.members > _WORTH_CUTTING:
            counts = open_counts(rank, pool.store.marginals().counts(), rank.campaign.room(pool.stops))
            best = counts.argmax()
            if counts[best] < least_hits:
                return
            pool.add_stops(np.array([best], np.int64))
