"""The receiver's one-pass max-cover: a bucket for each guess of the optimum, filled by its own threads.

With l the largest single cover, bucket b takes a vertex while it has a place and the vertex adds at least
l(1 + δ)^b / 2k. Buckets come in groups of 8 that share a byte for each sample, one bit a bucket, so one pass
over a vertex's list counts its gain in all 8.
"""

import math
import queue
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from imnb._runtime.clock import Clock
from imnb._runtime.interrupts import uninterrupted
from imnb._runtime.jit import inline, kernel
from imnb._sampling.interface import Lists
from imnb._selection.parts.lists import lengths_of

GROUP = 8
_BYTE_PER_BIT = np.array([sum((mask >> b & 1) << 8 * b for b in range(GROUP)) for mask in range(256)], uint64)
_MOST_TRACED_BUCKETS = 64
_MOST_TRACED_MOMENTS = 40


class _Batch(NamedTuple):
    first_number: int
    lists: Lists
    bases: np.ndarray
    bounds: np.ndarray


def bucket_count(k: int, delta: float) -> int:
    return math.ceil(math.log(k) / math.log1p(delta)) + 1


class Buckets:
    """Call `offer` for each batch of vertices as it arrives, the largest first, and then `close`.

    Vertices are known by their arrival numbers. `samples` is more than any id. With no `threads` of their
    own, the buckets work in `offer`.
    """

    def __init__(self, k: int, delta: float, samples: int, threads: int, clock: Clock) -> None:
        self.count = bucket_count(k, delta)
        groups = math.ceil(self.count / GROUP)
        self._spacing = (1 + delta) ** np.arange(self.count) / (2 * k)
        self.thresholds = np.full(groups * GROUP, np.inf)
        self.sizes = np.zeros(groups * GROUP, np.int64)
        self.taken, self.gains = np.zeros((2, groups * GROUP, k), np.int64)
        self.arrivals = 0
        self._covered = np.zeros((groups, samples), np.uint8)
        self._clock = clock
        self._inboxes: list[queue.SimpleQueue[_Batch | None]] = [
            queue.SimpleQueue() for _ in range(min(threads, groups))
        ]
        self._executor = ThreadPoolExecutor(max(threads, 1), thread_name_prefix="imnb-bucket")
        self._workers = [self._executor.submit(self._work, thread) for thread in range(len(self._inboxes))]

    def offer(self, lists: Lists, bases: np.ndarray, claims: np.ndarray | None = None) -> None:
        """With `claims`, a bucket passes over a vertex that claims less than its threshold."""
        if not len(lists.elements):
            return
        if not self.arrivals:
            self.thresholds[: self.count] = (len(lists.of(0)) + bases[0]) * self._spacing
        batch = _Batch(
            self.arrivals,
            lists,
            bases,
            lengths_of(lists) + bases if claims is None else claims.astype(np.int64),
        )
        for inbox in self._inboxes:
            inbox.put(batch)
        if not self._inboxes:
            self._insert(batch, np.arange(len(self._covered)), self._clock)
        self.arrivals += len(lists.elements)

    @uninterrupted()
    def close(self) -> None:
        for inbox in self._inboxes:
            inbox.put(None)
        self._executor.shutdown()
        for worker in self._workers:
            worker.result()

    def best(self) -> np.ndarray:
        bucket = int(self.gains.sum(axis=1).argmax())
        return self.taken[bucket, : self.sizes[bucket]]

    def accepted(self) -> np.ndarray:
        """By any bucket, ascending."""
        return np.unique(self.taken[self.gains > 0])

    def least_wanted(self) -> int:
        """The least gain that a bucket with a place would still take."""
        with_a_place = self.thresholds[self.sizes < self.taken.shape[1]]
        return math.ceil(with_a_place.min(initial=2**31)) if self.arrivals else 0

    def trace(self) -> dict[str, Any]:
        """For some buckets, the seeds held and samples covered after some numbers of arrivals."""
        shown = np.unique(np.linspace(0, self.count - 1, _MOST_TRACED_BUCKETS).round().astype(int))
        moments = np.unique(np.geomspace(1, max(self.arrivals, 1), _MOST_TRACED_MOMENTS).round().astype(int))
        sizes = np.array([np.searchsorted(self.taken[b, : self.sizes[b]], moments) for b in shown])
        covers = np.cumsum(np.pad(self.gains[shown], ((0, 0), (1, 0))), axis=1)
        return {
            "buckets": shown.tolist(),
            "thresholds": np.nan_to_num(self.thresholds[shown], posinf=0).tolist(),
            "room": self.taken.shape[1],
            "arrivals": moments.tolist(),
            "sizes": sizes.tolist(),
            "covers": np.take_along_axis(covers, sizes, axis=1).tolist(),
        }

    def _work(self, thread: int) -> None:
        inbox = self._inboxes[thread]
        clock = self._clock.for_thread()
        groups = np.arange(thread, len(self._covered), len(self._inboxes))
        while batch := inbox.get():
            self._insert(batch, groups, clock)

    def _insert(self, batch: _Batch, groups: np.ndarray, clock: Clock) -> None:
        contents = self._covered, self.thresholds, self.sizes, self.taken, self.gains
        with clock.phase("bucket work"):
            gains = np.empty(GROUP, np.int64)
            _insert_all(batch, groups, *contents, gains)


@inline
def _count_gains(ids: np.ndarray, start: int, end: int, covered: np.ndarray, gains: np.ndarray) -> None:
    for bit in range(GROUP):
        gains[bit] = end - start
    for first in range(start, end, 255):
        counters = uint64(0)
        for at in range(uint64(first), uint64(min(first + 255, end))):
            counters += _BYTE_PER_BIT[covered[ids[at]]]
        for bit in range(GROUP):
            gains[bit] -= np.int64(counters >> uint64(8 * bit)) & 255


@kernel
def _insert_all(
    batch: _Batch,
    groups: np.ndarray,
    covered: np.ndarray,
    thresholds: np.ndarray,
    sizes: np.ndarray,
    taken: np.ndarray,
    added: np.ndarray,
    gains: np.ndarray,
) -> None:
    first_number, (_, offsets, ids), bases, bounds = batch
    k = taken.shape[1]
    for group in groups:
        for item in range(len(bounds)):
            start = offsets[item]
            end = offsets[item + 1]
            hopeful = False
            for bucket in range(group * GROUP, (group + 1) * GROUP):
                hopeful |= sizes[bucket] < k and bounds[item] >= thresholds[bucket]
            if not hopeful:
                continue
            _count_gains(ids, start, end, covered[group], gains)
            takers = 0
            for bit in range(GROUP):
                bucket = group * GROUP + bit
                gains[bit] += bases[item]
                if sizes[bucket] < k and min(gains[bit], bounds[item]) >= thresholds[bucket]:
                    taken[bucket, sizes[bucket]] = first_number + item
                    added[bucket, sizes[bucket]] = gains[bit]
                    sizes[bucket] += 1
                    takers |= 1 << bit
            if takers:
                for at in range(uint64(start), uint64(end)):
                    covered[group, ids[at]] |= takers
