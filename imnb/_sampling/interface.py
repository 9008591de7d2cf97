"""What a device must offer to draw and keep one rank's samples.

Samples are named by a stream's key and a range of numbers. Elements and orders of them are int64 arrays.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.workers import Workers
from imnb._sampling.tally import Tally


class DeviceFull(MemoryError):
    """The device's own memory ran out, which a larger `max_memory` cannot mend."""


class Roots(NamedTuple):
    """Who counts, and the running sum of their shares. All are empty where everyone counts alike."""

    vertices: np.ndarray
    sums: np.ndarray
    starts: np.ndarray  # uint32: for each of some equal stretches from 0 to 1, the first sum above its start


def roots_for(values: np.ndarray | None) -> Roots:
    if values is None:
        return Roots(np.empty(0, np.uint32), np.empty(0), np.empty(0, np.uint32))
    vertices = np.flatnonzero(values).astype(np.uint32)
    sums = np.cumsum(values[vertices])
    sums /= sums[-1]
    stretches = 1 << len(sums).bit_length()  # a power of two, so that no border is rounded
    starts = np.bincount(np.ceil(sums * stretches).astype(np.int64))[:stretches].cumsum()
    return Roots(vertices, sums, starts.astype(np.uint32))


class Drawn(NamedTuple):
    """What some samples took, and what they met."""

    visits: int  # to vertices
    repeats: int  # further arrivals at vertices that were visited already
    hits: np.ndarray  # samples by the earliest of some seeds that they met


class Lists(NamedTuple):
    """`ids[offsets[i]:offsets[i + 1]]` are the samples that hold `elements[i]`, in no particular order."""

    elements: np.ndarray  # int64
    offsets: np.ndarray  # int64
    ids: np.ndarray  # uint32

    def of(self, slot: int) -> np.ndarray:
        return self.ids[self.offsets[slot] : self.offsets[slot + 1]]


class Marginals(Protocol):
    """A store's samples as seeds cover them. It starts with none covered, and leaves the store unchanged."""

    def counts(self) -> np.ndarray:
        """For each element, the uncovered samples that hold it: a new int32 array."""

    def counts_of(self, elements: np.ndarray) -> np.ndarray:
        """The same for these elements alone."""

    def tallies(self) -> list[Tally]:
        """The same in pieces, by ascending element, for work in proportion to the samples and not to n."""

    def members(self) -> list[np.ndarray]:
        """The same uncounted: arrays of uint32, with an element once for each sample. Ignore the top bit."""

    def cover(self, elements: np.ndarray) -> int:
        """Mark the samples that hold any of these. Returns how many were not yet covered."""

    def lists(self, elements: np.ndarray) -> Lists:
        """The uncovered samples of these distinct elements, numbered in order from 0.

        A sample that is in none of the lists need not get a number, so ids mean nothing to another call.
        """


@runtime_checkable
class Selecting(Protocol):
    """Marginals that can run greedy where the samples are, so that a lone rank need not fetch any."""

    def greedy(self, places: np.ndarray, excluded: np.ndarray) -> tuple[np.ndarray, int]:
        """The picks, at most `places[t]` in round t and the lower element in a tie, and their cover."""


class Store(Protocol):
    """Samples kept for selection. One that meets a *stop* is only counted."""

    @property
    def stored(self) -> int: ...

    @property
    def members(self) -> int: ...

    def extend(self, numbers: range, stops: np.ndarray) -> Drawn:
        """Draw these samples too. The hits are those of the stops."""

    def cut(self, stops: np.ndarray) -> None:
        """Drop the stored samples that meet any of these."""

    def marginals(self) -> Marginals: ...

    def flat(self) -> tuple[np.ndarray, np.ndarray]:
        """(int64 starts, uint32 members) of all stored samples, in the order of their ids."""

    def slabs(self) -> list[np.ndarray]:
        """The stored samples on the host, as uint32 members. The top bit marks each sample's last."""


class Sampler(Protocol):
    @property
    def free_work(self) -> int:
        """How many vertices it visits in about a millisecond."""

    @property
    def skips_lone(self) -> bool: ...

    def skipping_lone(self) -> "Sampler":
        """One that skips the samples whose chances the model's `lone_chances` gives, if the device can."""

    def for_audience(self, values: np.ndarray) -> "Sampler":
        """One that draws roots in proportion to these values."""

    def without_uptake(self) -> "Sampler":
        """One whose samples keep every member."""

    def store(self, stream: np.uint64, memory: int) -> Store:
        """An empty store, which raises MemoryError rather than grow past `memory` bytes."""

    def hits(self, stream: np.uint64, numbers: range, order: np.ndarray, stop_below: int) -> np.ndarray:
        """Count samples, keeping none, by the earliest place in `order` that they meet.

        A sample ends at the first seed with a place below `stop_below`, so among those places only the
        total has a meaning.
        """


NewSampler = Callable[[Network, Campaign, Workers], Sampler]
