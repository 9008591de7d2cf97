"""The selectors by name, and what each promises."""

import math
from collections.abc import Callable

from imnb._campaign.campaign import Campaign
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank
from imnb._selection import diimm, greediris, greedy, greedy_plus, randgreedi, ripples
from imnb._selection.parts.buckets import GROUP, bucket_count
from imnb._selection.parts.lazy import NOTHING, Selection
from imnb._settings.option import EXACT_SELECTORS

GREEDY_RATIO = 1 - 1 / math.e

_SELECTORS: dict[str, Callable[[Pool], Selection]] = {
    "greedy": greedy_plus.select,
    "greediris": greediris.select,
    "randgreedi": randgreedi.select,
    "ripples": ripples.select,
    "diimm": diimm.select,
}


def select(pool: Pool) -> Selection:
    """Run the selector that the settings name."""
    if not pool.room.most:
        return NOTHING
    pool.rank.control.report("selecting seeds")
    with phase("selection"):
        return _SELECTORS[pool.rank.settings.selector](pool)


def exact_ratio(campaign: Campaign) -> float:
    """The share of the best cover that exact greedy is sure of. Rounds, quotas or a budget lower it."""
    return GREEDY_RATIO if campaign.rounds == 1 and not campaign.limits else 0.5


def selector_ratio(rank: Rank) -> float:
    """The same for any selector; with `prune=False` it holds in expectation over the parts."""
    settings = rank.settings
    if settings.selector in EXACT_SELECTORS:
        return exact_ratio(rank.campaign)
    return greediris.ratio(settings) if settings.selector == "greediris" else randgreedi.RATIO


def selection_bytes(pool: Pool, member_bytes: float, samples: float) -> float:
    """What selecting adds on the busiest rank."""
    ranks, campaign, settings = pool.rank.comm.size, pool.rank.campaign, pool.rank.settings
    if settings.selector in ("ripples", "diimm"):
        return (2 * member_bytes + 17 * samples) / ranks
    if campaign.budget is not None or campaign.target:  # Greedy+ may list any of a rank's own samples
        return max((member_bytes + 4 * samples) / ranks, 8 * greedy.list_budget(member_bytes / 4, ranks))
    if settings.selector not in ("greediris", "randgreedi"):
        return 4 * greedy.list_budget(member_bytes / 4, ranks) * min(ranks, 2)
    streams = settings.selector == "greediris"
    owners = max(1, ranks - streams)
    need = member_bytes / ranks + (2 * member_bytes / owners if ranks > 1 else 0)
    need += math.ceil(min(settings.parts, campaign.n) / owners) * samples / 8
    return need + streams * math.ceil(bucket_count(campaign.k, settings.delta) / GROUP) * samples
