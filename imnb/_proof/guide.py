"""What the proof takes from samples that are not fresh: a good answer, and what its samples were like."""

import math
from typing import NamedTuple

import numpy as np

from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool, Profile
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains
from imnb._selection.parts.lazy import Selection

_LARGE_SAMPLE = 32  # members


class Guide(NamedTuple):
    """It outlives its pool. Nothing in it need be right for the certificate to hold."""

    order: np.ndarray
    share: float  # of the samples that `order` met
    pool: Profile
    discord: float | None = None  # the share that other good seeds meet and these do not, where that is known

    @classmethod
    def of(cls, pool: Pool, selection: Selection) -> "Guide":
        return cls(selection.picks, min(max(selection.cover, 1) / max(pool.size, 1), 1), pool.profile)

    @classmethod
    def with_discord(cls, run: Run, pool: Pool, selection: Selection) -> "Guide":
        """It takes a pass over the pool, so it is worked out only where samples are large and hits dear."""
        guide = cls.of(pool, selection)
        if pool.members <= _LARGE_SAMPLE * pool.stored:
            return guide
        return guide._replace(
            discord=min((gains_beyond(run, pool, guide.order) + 1) / pool.size, guide.share)
        )

    def size_for_visits(self, hits: float, visits: float) -> int:
        """The same, by the pool's average of visits alone."""
        return int(min(hits / self.share, visits * self.pool.size / max(self.pool.visits, self.pool.size)))

    def size_for(self, hits: float, work: float = math.inf) -> int:
        """The one rule for a pool's size: the samples that give these hits, or as many as this work draws."""
        return math.ceil(min(hits / self.share, work / self.pool.sample_work))


@phase("certificate")
def gains_beyond(run: Run, pool: Pool, order: np.ndarray) -> float:
    """The most that any other answer could add to these seeds."""
    gains = Gains(run, pool, pool.bases)
    gains.marginals.cover(order)
    return gains.largest_sum(run.campaign.constraint.barring(order))
