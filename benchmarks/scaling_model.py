"""A model of selections and whole runs on a large machine.

The real code is replayed on hepph-ic, for any number of ranks. Two constants make a replayed rank's processor
time fit a real one's. A larger graph then adds work for each member, which a node's threads share.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self
from unittest import mock

import numpy as np
from scaling_counts import SELECTIONS, WORKLOAD, Costs, Reading, by_task, costs, without_timeline
from scaling_replay import Links, replay
from scipy.optimize import nnls

import imnb
from imnb._campaign.campaign import Campaign, no_elements
from imnb._graph.network import Network
from imnb._jobs.questions import Question, ranks_for
from imnb._runtime.communicator import Alone
from imnb._runtime.control import Control
from imnb._runtime.site import Site
from imnb._sampling.cpu import store
from imnb._sampling.pool import Pool
from imnb._selection.parts.owners import sums_at_owners
from imnb._selection.selectors import select
from imnb._settings.options import Settings

_PAIR_BYTES, _PAIR_COPIES, _PAIR_HOPS = 8, 3, 2  # on its way to its owner


def replayed(network: Network, ranks: int, tasks: Sequence[str], repeats: int, links: Links) -> Costs:
    with without_timeline():
        return by_task(
            replay(ranks, lambda site, wire: costs(network, site, tasks, repeats, wire.reading), links)
        )


def busiest(ranks: list[Reading]) -> Reading:
    return max(ranks, key=lambda rank: rank["seconds"])


class Fit(NamedTuple):
    """A real rank's processor time, from a replayed rank's and from the messages that it handles."""

    scale: float
    per_message: float

    @classmethod
    def of(cls, real: dict[int, Costs], replays: dict[int, Costs], sizes: Sequence[int]) -> Self:
        """By least relative error on every rank, where each number of ranks counts alike."""
        terms, weights = [], []
        for size in sizes:
            for task, ranks in real[size].items():
                for actual, rank in zip(ranks, replays[size][task], strict=True):
                    terms.append([rank[name] / actual["seconds"] for name in ("seconds", "handled")])
                    weights.append(size**-0.5)
        return cls(*nnls(np.array(terms) * np.array(weights)[:, None], np.array(weights))[0].tolist())

    def busiest_seconds(self, ranks: list[Reading]) -> float:
        return max(self.scale * rank["seconds"] + self.per_message * rank["handled"] for rank in ranks)

    def replay_links(self, links: Links) -> Links:
        """In the units of a replay's clock, which `scale` turns into seconds."""
        return Links(links.latency / self.scale, links.bandwidth * self.scale, self.per_message / self.scale)


class UnitCosts(NamedTuple):
    """Processor seconds on a graph too large for the cache, with the sparse counts that many ranks use."""

    selection: float  # for each member
    whole_run: float
    pair: float  # to deal out and add up one count
    copy: float  # a byte

    @classmethod
    def measured(cls) -> Self:
        graph = imnb.datasets.rmat(10**6)
        question = Question(
            Campaign(graph.n, 1), Settings(threads=2)
        )  # one seed's lists cost next to nothing
        with (
            mock.patch.object(store, "_SPARSE_FROM", 0),
            ranks_for(graph._network, Site(Alone(), Control(), 2, 2**33), [question]) as [rank],
        ):
            run, result = _least(lambda: imnb.maximize(graph, WORKLOAD.k, threads=2, progress=False))
            pool = Pool(rank, no_elements())
            pool.grow(result.samples // 4)
            pairs = np.random.default_rng(0).integers(graph.n * 64, size=2**21) << 32 | 1
            return cls(
                _least(lambda: select(pool))[0] / pool.members,
                run / result.details["members"],
                _least(lambda: sums_at_owners(pool, [pairs]))[0] / len(pairs),
                _least(pairs.copy)[0] / pairs.nbytes,
            )


def _least(function: Callable[[], Any]) -> tuple[float, Any]:
    times = []
    for _ in range(2):
        started = time.process_time()
        value = function()
        times.append(time.process_time() - started)
    return min(times), value


class Model(NamedTuple):
    fit: Fit
    units: UnitCosts
    links: Links
    threads: int  # on each node, which is one rank

    def seconds(self, task: str, ranks: list[Reading], members: float) -> float:
        """With lists as long as hepph-ic's, since IMM fixes the seeds' hits on any graph."""
        units, replayed_members = self.units, ranks[0]["members"]
        per_member = units.selection if task in SELECTIONS else units.whole_run
        pairs_per_member = sum(rank["pairs"] for rank in ranks) / replayed_members
        shared = per_member + pairs_per_member * units.pair
        moving = (
            pairs_per_member * _PAIR_BYTES * (_PAIR_COPIES * units.copy + _PAIR_HOPS / self.links.bandwidth)
        )
        on_hepph = self.fit.scale * max(rank["clock"] for rank in ranks)
        return on_hepph + members / len(ranks) * (shared / self.threads + moving)
