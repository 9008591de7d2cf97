"""Everything that one rank works with during a job."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from imnb._graph.network import Network
from imnb._runtime.clock import Clock
from imnb._runtime.site import Site
from imnb._runtime.streams import stream_key
from imnb._runtime.workers import Workers
from imnb._sampling.campaign import Campaign
from imnb._sampling.cpu import CpuSampler
from imnb._sampling.interface import Sampler
from imnb._settings.settings import Settings

NewSampler = Callable[[Network, Campaign, Workers], Sampler]


@dataclass
class Rank:
    """In a sweep, `campaign` and `settings` change from point to point; the model and the seed do not."""

    network: Network
    site: Site
    workers: Workers
    campaign: Campaign
    settings: Settings
    new_sampler: NewSampler = CpuSampler

    def __post_init__(self) -> None:
        self.comm, self.control = self.site.comm, self.site.control
        self.start_accounts()

    def start_accounts(self) -> None:
        """Start afresh what is recorded for one answer."""
        self.clock = Clock()
        self.traffic: Counter[str] = Counter()
        self.notes: list[str] = []
        self.history: list[dict[str, Any]] = []
        # JSON-safe values for `Result.details`, or functions that make them once the run is over.
        self.details: dict[str, Any] = {}

    @property
    def memory(self) -> int:
        return self.settings["max_memory"] or self.site.memory

    @cached_property
    def sampler(self) -> Sampler:
        return self.new_sampler(self.network, self.campaign, self.workers)

    def stream(self, purpose: str) -> np.uint64:
        return stream_key(self.settings["seed"], purpose)

    def share_of(self, start: int, stop: int) -> range:
        """This rank's numbers from `start` to `stop`. Dealing them in turn makes pools grow evenly."""
        return range(start + (self.comm.rank - start) % self.comm.size, stop, self.comm.size)

    def agreed(self, number: int) -> int:
        """Rank 0's number, for decisions that rest on what only one rank knows."""
        return int(self.comm.broadcast(np.array([number], np.int64))[0])

    def score(self, purpose: str, size: int, order: np.ndarray, stop_below: int) -> np.ndarray:
        """`Sampler.score` on the first `size` samples of a stream, over all ranks."""
        return self.comm.sum(
            self.sampler.score(self.stream(purpose), self.share_of(0, size), order, stop_below)
        )
