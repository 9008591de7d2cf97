"""The test behind `certified`: the seeds' spread against the optimum's, in one piece.

Let S be the seeds and S* an optimal set. For a share ρ, fresh sample j pays X = [S meets j] − ρ·[S* meets j],
and a gambler who stakes t of their wealth on each ends with E(ρ) = Π (1 + t·X). If S is no better than ρ, the
game is not in their favour, so by Ville's inequality E ever reaches 1/failure with at most that chance.
E falls as ρ rises. So a ρ at which E reaches 1/failure is above the true share with at most that chance.
"""

import math
from typing import NamedTuple

from imnb._campaign.room import Room
from imnb._proof.duality import Dual

_BISECTIONS, _USUAL_SHARE = 17, 0.95


class Tally(NamedTuple):
    """Fresh samples. One that was cut short counts as met by S*, which is true or against us."""

    met: int  # whole, and met by the seeds
    cut_met: int
    cut_unmet: int


def stake_for(expected_hits: float) -> float:
    """t. It must be settled without looking at the fresh samples."""
    return min(0.6, 12 / math.sqrt(max(expected_hits, 1)))


def weights(share: float, stake: float) -> tuple[float, float]:
    """What ln E loses when S* meets a sample that the seeds do not meet, and one that they do."""
    return -math.log1p(-stake * share), math.log1p(stake) - math.log1p(stake * (1 - share))


def relative_weight(stake: float) -> float:
    """Of a met sample, to an unmet one. It hardly moves with the share, so one search serves all shares."""
    unmet, met = weights(_USUAL_SHARE, stake)
    return met / unmet


def log_wealth_at_least(tally: Tally, share: float, stake: float, best_cover: float) -> float:
    """ln E, if no allowed set covers more than `best_cover` of the whole samples' `weights`."""
    unmet, met = weights(share, stake)
    won = (tally.met + tally.cut_met) * math.log1p(stake)
    return won - tally.cut_met * met - tally.cut_unmet * unmet - best_cover


def certified_share(tally: Tally, dual: Dual, room: Room, stake: float, failure: float) -> float:
    """The largest share that passes, to five places. Prices keep their fraction of each weight throughout."""
    prices = dual.room_prices(room, 1, relative_weight(stake))
    dual = dual.with_a_surplus(room, prices)
    passed, failed = 0.0, 1.0
    for _ in range(_BISECTIONS):
        share = (passed + failed) / 2
        unmet, met = weights(share, stake)
        best_cover = dual.cover_at_most(room, unmet, met, prices * unmet)
        if log_wealth_at_least(tally, share, stake, best_cover) >= -math.log(failure):
            passed = share
        else:
            failed = share
    return passed
