"""The selectors by name, and what each promises."""

import math
from collections.abc import Callable

from imnb._sampling.pool import Pool
from imnb._selection import diimm, greediris, greedy, randgreedi, ripples
from imnb._selection.lazy import NOTHING, Selection
from imnb._settings.option import EXACT_SELECTORS
from imnb._settings.settings import Settings

GREEDY_RATIO = 1 - 1 / math.e

_SELECTORS: dict[str, Callable[[Pool], Selection]] = {
    "greedy": greedy.select,
    "greediris": greediris.select,
    "randgreedi": randgreedi.select,
    "ripples": ripples.select,
    "diimm": diimm.select,
}


def select(pool: Pool) -> Selection:
    """Run the selector that the settings name, and add what it sends to the rank's account."""
    rank = pool.rank
    if not rank.campaign.room(pool.stops).any():
        return NOTHING
    rank.control.report("selecting seeds")
    started, before, pool.spared = rank.clock.now(), vars(rank.comm.traffic).copy(), (0.0, 0)
    with rank.clock.phase("selection"):
        selection = _SELECTORS[rank.settings["selector"]](pool)
    rank.traffic.update({name: count - before[name] for name, count in vars(rank.comm.traffic).items()})
    seconds, sent = pool.spared
    pool.last_selection = started - seconds, rank.comm.traffic.bytes - before["bytes"] + sent
    return selection


def exact_ratio(rounds: int) -> float:
    """The share of the best cover that exact greedy is sure of. A quota for each round lowers it."""
    return GREEDY_RATIO if rounds == 1 else 0.5


def selector_ratio(settings: Settings) -> float:
    """The same for any selector; for the two that deal vertices at random it holds in expectation."""
    if settings["selector"] in EXACT_SELECTORS:
        return exact_ratio(settings["rounds"])
    local = 1 - math.exp(-settings.get("alpha", 1))
    merging = 0.5 - settings["delta"] if settings["selector"] == "greediris" else GREEDY_RATIO
    return local * merging / (local + merging)
