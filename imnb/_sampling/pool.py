"""The samples that seeds are selected on, spread over the ranks."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from imnb._campaign.room import Room
from imnb._runtime.clock import phase
from imnb._sampling.rank import Rank

Derived = TypeVar("Derived")


class Pool:
    """The first `size` samples of a stream. Every rank calls the methods together.

    `stops` are seeds that are already settled: `include`, then the sentinels. A sample that meets one is
    only counted, so the pool can judge only seed sets that hold them all.
    """

    def __init__(self, rank: Rank, stops: np.ndarray, purpose: str = "selection") -> None:
        self.rank = rank  # a sweep turns the pool to each question in turn
        self.store = rank.sampler().store(rank.stream(purpose), rank.memory)
        self.purpose, self.stops = purpose, stops
        self.size = self.stored = self.members = 0
        self.work = 0  # vertices visited
        self.whole_sample_work = 1.0  # on average, before any sentinel cut samples short
        self.latest_sample_work = 0.0  # on average, in the last step
        self._derived: dict[Hashable, Any] = {}

    @property
    def dropped(self) -> int:
        return self.size - self.stored

    @property
    def sentinels(self) -> int:
        return len(self.stops) - len(self.rank.campaign.included)

    @property
    def spare_memory(self) -> int:
        """What a rank has left for a second pool beside this one."""
        return self.rank.memory - 4 * self.members // self.rank.comm.size

    @property
    def room(self) -> Room:
        """What a selector may add to the stops."""
        return self.rank.campaign.room(self.stops)

    @phase("sampling")
    def grow(self, size: int) -> None:
        self._derived.clear()
        before = self.work
        self._tally(self.store.extend(self.rank.share_of(self.size, size), self.stops))
        self.latest_sample_work = (self.work - before) / max(size - self.size, 1)
        self.size = size
        if not self.sentinels:
            self.whole_sample_work = self.work / size

    def add_stops(self, elements: np.ndarray) -> None:
        self._derived.clear()
        self.stops = np.concatenate([self.stops, elements])
        self.store.cut(elements)
        self._tally(0)

    def derived(self, key: Hashable, build: Callable[[], Derived]) -> Derived:
        """`build()`, kept until the samples change or something else is derived from them."""
        if key not in self._derived:
            self._derived.clear()
            self._derived[key] = build()
        return self._derived[key]

    def _tally(self, work: int) -> None:
        own = np.array([self.store.stored, self.store.members, work], np.int64)
        self.stored, self.members, all_work = self.rank.comm.sum(own).tolist()
        self.work += all_work
