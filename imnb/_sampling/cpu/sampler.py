"""The sampler for processors: a drawer for each thread."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.drawer import Drawer, chunks, watch_for
from imnb._sampling.cpu.store import CpuStore
from imnb._sampling.interface import NewSampler
from imnb._sampling.tables import edges_for, roots_for


@contextlib.contextmanager
def on_cpu(spares: list[np.ndarray]) -> Iterator[NewSampler]:
    """Samplers take their records from `spares`, and leave them there at the end."""
    drawers: list[Drawer] = []

    def new_sampler(network: Network, campaign: Campaign, workers: Workers) -> CpuSampler:
        taken, spares[:] = spares[:], []
        drawers.extend((sampler := CpuSampler(network, campaign, workers, taken)).drawers)
        return sampler

    yield new_sampler
    if drawers:
        spares[:] = [drawer.records for drawer in drawers if drawer.records is not None]


class CpuSampler:
    free_work = 2**16

    def __init__(
        self, network: Network, campaign: Campaign, workers: Workers, records: Sequence[np.ndarray] = ()
    ) -> None:
        edges, roots = edges_for(network, campaign.model), roots_for(campaign.values)
        self.elements = campaign.elements
        self.workers = workers
        model, given = (edges, roots, campaign.rounds, campaign.steps), iter(records)
        self.drawers = [Drawer(*model, workers, next(given, None)) for _ in range(workers.count)]

    def store(self, stream: np.uint64, memory: int) -> CpuStore:
        return CpuStore(self.drawers, self.workers, self.elements, stream, memory)

    def score(self, stream: np.uint64, numbers: range, order: np.ndarray, stop_below: int) -> np.ndarray:
        watch = watch_for(order, stop_below)
        hits = [np.zeros(len(order) + 1, np.int64) for _ in self.drawers]

        def score_chunk(worker: int, chunk: range) -> None:
            drawer = self.drawers[worker]
            drawer.draw(stream, chunk, watch, hits[worker], lambda: drawer.nowhere)

        self.workers.share(chunks(numbers, self.workers.count), score_chunk)
        return np.sum(hits, axis=0)[:-1]
