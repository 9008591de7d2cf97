"""The one proof of how close to the best any seeds are."""

from typing import NamedTuple

import numpy as np

from imnb._campaign.room import Room
from imnb._proof.concentration import optimum_at_most
from imnb._proof.duality import Dual
from imnb._proof.fresh import Fresh
from imnb._proof.guide import Guide
from imnb._proof.prices import Effort, relax
from imnb._proof.ratio_test import Tally, certified_share, relative_weight, stake_for
from imnb._proof.rows import CandidateSamples
from imnb._proof.scoring import Score, own_share, score
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool

USUAL_PASSES = 25


class Certificate(NamedTuple):
    score: Score
    share: float  # the seeds reach at least this much of what the best allowed ones do
    upper: float  # a separate bound, on the optimum's share of the audience


@phase("certificate")
def prove(
    fresh: Fresh, order: np.ndarray, guide: Guide, split_work: float = 0, passes: int = USUAL_PASSES
) -> Certificate:
    """Wrong with a chance of at most `failure`, if neither `order` nor `guide` owes anything to `fresh`."""
    pool, rank, campaign = fresh.pool, fresh.pool.rank, fresh.pool.rank.campaign
    if not campaign.allows(order):
        raise RuntimeError(
            "The seeds break their own limits, so nothing is certified. This is a fault in imnb."
        )
    measured = score(pool, order, guide, fresh.scored, split_work)
    rank.control.report("proving the bound")
    expected_hits = guide.share * fresh.planned
    stake, room = stake_for(expected_hits), campaign.room(campaign.included)
    gains = measured.stored_hits
    if not np.array_equal(order, guide.order):
        gains = CandidateSamples(pool, guide.order, len(guide.order)).hits
    effort = Effort.for_hits(expected_hits, passes)
    dual = relax(pool, order, guide.order, gains, relative_weight(stake), effort).dual()
    tally = Tally(int(measured.stored_hits.sum()), measured.cut_hits, pool.dropped - measured.cut_hits)
    share = certified_share(tally, dual, room, stake, rank.settings.failure)
    # Two facts that need no samples: `include` may leave no choice, and nobody reaches more than everybody.
    share = max(share, own_share(campaign, order)) if room.most else 1.0
    return Certificate(measured, share, max(optimum_within(pool, dual, room), measured.lower))


def optimum_within(fresh: Pool, dual: Dual, room: Room) -> float:
    """A bound on the share of the audience that any seeds reach within this room, or a smaller one."""
    return optimum_at_most(fresh, fresh.dropped + dual.cover_at_most(room))
