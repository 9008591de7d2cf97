"""One thread's buffers, and its calls to the sampling kernel."""

import math
import mmap
from collections.abc import Callable
from functools import cached_property

import numpy as np

from imnb._runtime.workers import Workers
from imnb._sampling.cpu.kernel import LANES, UNDER_WAY, Lanes, Output, Scratch, Watch, draw_samples
from imnb._sampling.cpu.records import new_records
from imnb._sampling.cpu.roots import BATCH, Batch
from imnb._sampling.cpu.slab import Slab
from imnb._sampling.cpu.steps import Arrivals, Cursors
from imnb._sampling.tables import Edges, Roots

LANE_CAPACITY = 16_400  # not a power of two, or all lanes would fall on the same cache sets
_SMALL_CHUNK = 4096  # samples; on fewer, the call itself would cost a fifth of the time


def watch_for(order: np.ndarray, stop_below: int) -> Watch:
    places = np.argsort(order)
    return Watch(order[places], places, stop_below)


def chunks(numbers: range, threads: int) -> list[range]:
    """Pieces that shrink toward the end, so that lanes stay full and the threads finish together."""
    smallest = min(math.ceil(len(numbers) / threads), _SMALL_CHUNK)
    pieces = []
    while numbers:
        length = max(math.ceil(len(numbers) / (2 * threads)), smallest)
        pieces.append(numbers[:length])
        numbers = numbers[length:]
    return pieces


def _on_demand(length: int, dtype: type[np.generic]) -> np.ndarray:
    """Zeros that take memory only where they are touched; NumPy's own would take it in huge pages."""
    return np.frombuffer(mmap.mmap(-1, length * np.dtype(dtype).itemsize, access=mmap.ACCESS_COPY), dtype)


def _cursors(length: int) -> Cursors:
    dtypes = (np.uint64, np.uint64, np.uint64, np.float32, np.uint32, np.uint32)
    return Cursors(*(_on_demand(length, dtype) for dtype in dtypes))


class Drawer:
    def __init__(
        self,
        edges: Edges,
        roots: Roots,
        rounds: int,
        steps: int,
        workers: Workers,
        records: np.ndarray | None,
    ) -> None:
        self.records = records
        self._model = (edges, roots, rounds, steps)
        self._workers = workers
        largest = len(edges.bounds) * rounds + 2
        self._in_lanes = max(LANES * min(LANE_CAPACITY, largest), largest)
        # The members that one call can write after it has found its slab full.
        self.overrun = max(UNDER_WAY * (self._in_lanes // LANES + 1), self._in_lanes)

    @cached_property
    def _scratch(self) -> Scratch:
        """Made by the thread that uses it, so that it lies in that thread's memory and cache."""
        if self.records is None:
            self.records = new_records(self._model[0])
        length = self._in_lanes + 2 * LANES
        per_lane = (*np.zeros((5, LANES), np.uint64), *np.zeros((4, LANES), np.int64))
        return Scratch(
            self.records,
            Lanes(_on_demand(self._in_lanes, np.uint32), *per_lane),
            _cursors(length),
            Arrivals(_on_demand(length, np.uint64), _on_demand(length, np.uint32)),
            Batch(np.empty(BATCH, np.uint64), np.empty(BATCH, np.uint32), _cursors(BATCH)),
        )

    @cached_property
    def nowhere(self) -> Slab:
        """A slab that keeps nothing."""
        return Slab(self._in_lanes + BATCH, np.empty(0, np.int32), keeps=False)

    def draw(
        self,
        stream: np.uint64,
        numbers: range,
        watch: Watch,
        hits: np.ndarray,
        slab_with_room: Callable[[], Slab],
    ) -> int:
        """Draw these samples into slabs, adding to `hits`. Returns the vertices visited."""
        overflowed = np.empty(UNDER_WAY, np.int64)
        waiting = [(numbers, LANES)]
        work = 0
        while waiting and not self._workers.abandoned:
            todo, lanes = waiting.pop()
            slab = slab_with_room()
            free = slab.room[slab.used :]
            output = Output(free, max(0, len(free) - self.overrun), slab.keeps, slab.counts, hits, overflowed)
            reached, stored, used, visited, overflows = draw_samples(
                *self._model, stream, (todo.start, todo.stop, todo.step), watch, lanes, self._scratch, output
            )
            slab.stored, slab.used, work = slab.stored + stored, slab.used + used, work + visited
            if reached < todo.stop:
                waiting.append((range(reached, todo.stop, todo.step), lanes))
            waiting += [(range(number, number + 1), 1) for number in overflowed[:overflows].tolist()]
        return work
