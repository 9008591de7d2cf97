"""The selectors by name, and what each promises."""

import math
from collections.abc import Callable

from imnb._campaign.campaign import Campaign
from imnb._runtime.clock import phase
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection import diimm, greediris, greedy, greedy_plus, randgreedi, ripples
from imnb._selection.parts.buckets import GROUP, bucket_count
from imnb._selection.parts.lazy import Selection
from imnb._settings.option import EXACT_SELECTORS

GREEDY_RATIO = 1 - 1 / math.e

# Each gives the seeds that follow those of `include`, and what they add.
_SELECTORS: dict[str, Callable[[Run, Pool], Selection]] = {
    "greedy": greedy_plus.select,
    "greediris": greediris.select,
    "randgreedi": randgreedi.select,
    "ripples": ripples.select,
    "diimm": diimm.select,
}


def select(run: Run, pool: Pool, selector: str | None = None) -> Selection:
    """A whole answer, `include` first, by this selector or else the one that the settings name."""
    included = Selection(run.campaign.included, pool.met_by_included)
    if not run.campaign.constraint.most:
        return included
    run.control.report("selecting seeds")
    with phase("selection"):
        return included.then(_SELECTORS[selector or run.settings.selector](run, pool))


def exact_ratio(campaign: Campaign) -> float:
    """The part of the best cover that exact greedy is sure of. Rounds, quotas or a budget lower it."""
    return GREEDY_RATIO if campaign.rounds == 1 and not campaign.limits else 0.5


def selector_ratio(run: Run) -> float:
    """The same for any selector; with `prune=False` it holds in expectation over the parts."""
    settings = run.settings
    if settings.selector in EXACT_SELECTORS:
        return exact_ratio(run.campaign)
    return greediris.ratio(settings) if settings.selector == "greediris" else randgreedi.RATIO


def selection_bytes(run: Run, member_bytes: float, samples: float) -> float:
    """What selecting adds on the busiest rank."""
    ranks = run.comm.size
    campaign = run.campaign
    settings = run.settings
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
