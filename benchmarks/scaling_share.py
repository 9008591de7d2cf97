"""What one node's own samples cost it in a selection on a graph of Friendster's size.

Two real threads each hold as many members as one of the node's would, spread evenly over all vertices.
The real code counts them, sends the counts to their owners and lists some candidates' samples.
"""

import time
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from imnb._campaign.campaign import Campaign, no_elements
from imnb._runtime.communicator import Alone, Pieces
from imnb._runtime.control import Control
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.slab import LAST, Slab
from imnb._sampling.cpu.store import CpuMarginals, CpuStore
from imnb._sampling.interface import Drawn
from imnb._selection.parts.counts import Counter

VERTICES = 65_608_366  # SNAP's com-Friendster
CAMPAIGN = Campaign(VERTICES, 100)
_THREADS = 2
_SAMPLE_SIZE = 12


class Share(NamedTuple):
    seconds: float
    sent_bytes: float  # by the whole node


class _Mirror(Alone):
    """One of many ranks that are all alike, so it receives what it sends."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.size = size

    def sum(self, values: np.ndarray) -> np.ndarray:
        return values * self.size

    def exchange(self, pieces: Pieces, into: np.ndarray | None = None) -> Pieces:
        self.traffic.bytes = pieces.values.nbytes
        return pieces


def share_of(members: float, nodes: int, threads: int, candidates: int, cut_off: int) -> Share:
    rng = np.random.default_rng(0)
    comm = _Mirror(nodes)
    with Workers(_THREADS, Control()) as workers:
        store = _filled_store(workers, int(members / nodes / threads), rng)
        run: Any = SimpleNamespace(
            comm=comm, workers=workers, campaign=CAMPAIGN, total=lambda own: own * nodes
        )
        pool: Any = SimpleNamespace(members=members, elements=VERTICES)
        listed = np.sort(rng.choice(VERTICES, candidates, False))
        times = []
        for _ in range(5):
            started = time.perf_counter()
            counter = Counter(run, pool, _marginals_of(store, threads), CAMPAIGN.constraint)
            counter.leading(candidates, cut_off)
            store.marginals().lists(listed)
            times.append(time.perf_counter() - started)
    return Share(min(times), comm.traffic.bytes * threads / _THREADS)


def _marginals_of(store: CpuStore, threads: int) -> CpuMarginals:
    """Once dense counts are summed, each of a node's threads reads only its stretch of the sum."""
    marginals: Any = store.marginals()
    if store.is_dense:
        summed = marginals.tallies
        stretch = VERTICES // threads
        marginals.tallies = lambda: [
            each.between(each.elements[0], each.elements[0] + stretch) for each in summed()
        ]
    return marginals


def _filled_store(workers: Workers, members_each: int, rng: np.random.Generator) -> CpuStore:
    nothing_to_draw: Any = None
    drawers: list[Any] = [SimpleNamespace(draw=lambda *_: Drawn(0, 0, no_elements()))] * _THREADS
    store = CpuStore(nothing_to_draw, drawers, workers, VERTICES, np.uint64(0), 2**40)
    for shard, counts in zip(store.shards, store.counts, strict=True):
        shard.append(slab := Slab(0, counts))
        slab.stored = members_each // _SAMPLE_SIZE
        slab.used = slab.stored * _SAMPLE_SIZE
        slab.buffer = rng.integers(VERTICES, size=slab.used, dtype=np.uint32)
        slab.buffer[_SAMPLE_SIZE - 1 :: _SAMPLE_SIZE] |= LAST
    store.extend(range(0), no_elements())  # so that it starts counting if a real one would
    return store
