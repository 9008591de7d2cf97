"""One thread's buffers, and its calls to the sampling kernel."""

import mmap
from collections.abc import Callable

import numpy as np

from imnb._runtime.workers import Workers
from imnb._sampling.kernel import LANES, Lanes, Output, Scratch, Watch, draw_samples
from imnb._sampling.slab import Slab
from imnb._sampling.steps import Arrivals, Cursors
from imnb._sampling.tables import Edges, Roots

LANE_CAPACITY = 16_400  # not a power of two, or all lanes would fall on the same cache sets


def watch_for(order: np.ndarray, stop_below: int) -> Watch:
    places = np.argsort(order)
    return Watch(order[places], places, stop_below)


def _on_demand(length: int, dtype: type[np.generic]) -> np.ndarray:
    """An array that takes memory only where it is touched; NumPy's own would take it in huge pages."""
    return np.frombuffer(mmap.mmap(-1, length * np.dtype(dtype).itemsize, access=mmap.ACCESS_COPY), dtype)


class Drawer:
    def __init__(self, edges: Edges, roots: Roots, rounds: int, workers: Workers) -> None:
        self._model = (edges, roots, rounds)
        self._workers = workers
        n = len(edges.bounds)
        largest = n * rounds + 2
        self.in_flight = max(LANES * min(LANE_CAPACITY, largest), largest)
        u64, u32, i64 = np.uint64, np.uint32, np.int64
        length = self.in_flight + LANES + 1
        self._scratch = Scratch(
            np.zeros(n, u64),
            Lanes(_on_demand(self.in_flight, u32), *np.zeros((3, LANES), u64), *np.zeros((3, LANES), i64)),
            Cursors(*(_on_demand(length, dtype) for dtype in (u64, u64, u64, np.float32, u32, u32))),
            Arrivals(_on_demand(length, u64), _on_demand(length, u32)),
        )

    def draw(
        self,
        stream: np.uint64,
        numbers: range,
        watch: Watch,
        hits: np.ndarray,
        slab_with_room: Callable[[], Slab],
    ) -> int:
        """Draw these samples into slabs, adding to `hits`. Returns the vertices visited."""
        overflowed = np.empty(2 * LANES + 1, np.int64)
        waiting = [(numbers, LANES)]
        work = 0
        while waiting and not self._workers.abandoned:
            todo, lanes = waiting.pop()
            slab = slab_with_room()
            output = Output(slab.members, slab.starts, slab.counts, hits, overflowed)
            span = (todo.start, todo.stop, todo.step)
            reached, slab.stored, visited, overflows = draw_samples(
                *self._model, stream, span, watch, lanes, self._scratch, output, slab.stored
            )
            work += visited
            if reached < todo.stop:
                waiting.append((range(reached, todo.stop, todo.step), lanes))
            waiting += [(range(number, number + 1), 1) for number in overflowed[:overflows].tolist()]
        return work
