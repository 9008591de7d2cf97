"""A model of selections and whole runs on a large machine.

The real code is replayed on hepph-ic, for any number of ranks. Two constants make a replayed rank's processor
time fit a real one's. A larger graph then adds each node's work on its own samples, which its threads share.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scaling_counts import SELECTIONS, WORKLOAD, Costs, Reading, by_task, costs, without_timeline
from scaling_replay import Links, replay
from scaling_share import VERTICES, Share
from scipy.optimize import nnls

import imnb
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._settings.options import Settings


def replayed(
    network: Network,
    ranks: int,
    tasks: Sequence[str],
    repeats: int,
    links: Links,
    hits: float = 1,
    threads: int = 1,
) -> Costs:
    with without_timeline():
        return by_task(
            replay(
                ranks,
                lambda site, wire: costs(network, site, tasks, repeats, wire.reading, hits),
                links,
                threads,
            )
        )


def more_hits(network: Network) -> float:
    """IMM wants this many times the hits on Friendster, which has more seed sets. Lists are longer alike."""
    here, there = (
        SampleSizes.of(Campaign(n, WORKLOAD.k), Settings().epsilon, 1 / n).for_reuse(n).final_hits
        for n in (network.n, VERTICES)
    )
    return there / here


def busiest(ranks: list[Reading]) -> Reading:
    return max(ranks, key=lambda rank: rank["seconds"])


class Fit(NamedTuple):
    """A real rank's processor time, from a replayed rank's and from the messages that it handles."""

    scale: float
    per_message: float

    @classmethod
    def of(cls, real: dict[int, Costs], replays: dict[int, Costs], sizes: Sequence[int]) -> Self:
        """By least relative error on every rank, where each number of ranks counts alike."""
        terms = []
        weights = []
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


def seconds_a_member() -> float:
    """Of one thread, to sample and to prove on a graph too large for the cache."""
    graph = imnb.datasets.rmat(10**6)
    runs = [imnb.maximize(graph, WORKLOAD.k, algorithm="imm", threads=2, progress=False) for _ in range(3)]
    return min(
        2 * (run.timings["sampling"] + run.timings["certificate"]) / run.details["members"] for run in runs
    )


class Model(NamedTuple):
    fit: Fit
    per_member: float
    links: Links
    threads: int  # on each node, which is one rank

    def seconds(self, task: str, ranks: list[Reading], members: float, share: Share) -> float:
        """The replay has already paid for its own members, on one thread a node."""
        first = ranks[0]
        unpaid = members / self.threads - first["members"]  # for each thread of a single node
        one_pass = share.seconds * unpaid * self.threads / members + share.sent_bytes / self.links.bandwidth
        sampling = 0 if task in SELECTIONS else unpaid / len(ranks) * self.per_member
        replay_seconds = self.fit.scale * max(rank["clock"] for rank in ranks)
        return replay_seconds + sampling + one_pass * first["counted"] / first["members"]
