"""How well a reading of a log fits the graph.

Read rightly, acts follow a neighbour's far more often than they do with the people or the times shuffled.
"""

import contextlib
import math
from typing import NamedTuple

import numpy as np
from imnb_adapters import Column
from imnb_adapters.matching import match_ids
from imnb_adapters.readings.contest import MARGIN

from imnb._graph.graph import Graph
from imnb._learning.cascades import Cascades
from imnb._learning.exposures import count_followers
from imnb._learning.logs.acts import Acts, as_log, first_acts

MOST_ROWS = 30_000  # that are judged; each candidate walks them several times
MATCHED = 2 * MARGIN  # the points for a column in which every cell is a vertex
_SHUFFLES = 4
_MATCHED_ROWS = 2_000
_CLEAR_RATIO = 1.8  # of followers beyond chance, by which one reading beats another


class Fitness(NamedTuple):
    acts: int = 0
    followers: int = 0
    with_other_people: float = 0.0  # the followers that chance gives
    with_other_times: float = 0.0

    @property
    def score(self) -> float:
        beyond_chance = self.followers - (self.with_other_people + self.with_other_times) / 2
        noise = math.sqrt(self.acts + 1)
        return MARGIN * math.log(1 + max(beyond_chance, 0) / noise, _CLEAR_RATIO)

    @property
    def shows_spread(self) -> bool:
        """Whether it is beyond doubt that these people acted in this order."""
        chance = max(self.with_other_people, self.with_other_times)
        return self.followers - chance > 1.5 * math.sqrt(chance + 1)


def fitness(acts: Acts, graph: Graph) -> Fitness | None:
    """None if the reading fails."""
    try:
        log = _in_any_date_order(acts.at(np.arange(min(len(acts), MOST_ROWS))), graph)
    except ValueError:
        return None
    random = np.random.default_rng(0)
    network = graph._network
    cascades = np.repeat(np.arange(len(log.sizes)), log.sizes)
    people = [first_acts(cascades, random.permutation(log.vertices), log.times) for _ in range(_SHUFFLES)]
    orders = [np.lexsort((random.random(len(cascades)), cascades)) for _ in range(_SHUFFLES)]
    times = [log._replace(times=log.times[order]) for order in orders]
    chances = (float(np.mean([count_followers(network, one) for one in logs])) for logs in (people, times))
    return Fitness(len(cascades), count_followers(network, log), *chances)


def _in_any_date_order(acts: Acts, graph: Graph) -> Cascades:
    """Whether the day comes first is a question for the winner alone."""
    for dayfirst in (None, True):
        with contextlib.suppress(ValueError):
            return as_log(acts, graph._labels._store, dayfirst).cascades
    return as_log(acts, graph._labels._store, False).cascades


def matched_share(column: Column, graph: Graph) -> float:
    """Of rows from all over the column, the share that name a vertex."""
    count = len(column.values)
    if not count:
        return 0.0
    rows = np.unique(np.linspace(0, count - 1, _MATCHED_ROWS).astype(np.int64))
    try:
        return float((match_ids(graph._labels._store, column.at(rows).values) >= 0).mean())
    except ValueError:  # such as floats too large to be ids
        return 0.0
