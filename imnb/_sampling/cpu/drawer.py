"""One thread's buffers, and its calls to the sampling kernel."""

import math
import mmap
from collections.abc import Callable
from functools import cached_property

import numpy as np

from imnb._models.model import InEdges
from imnb._runtime.errors import SystemLimit
from imnb._runtime.jit import kernel
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.kernel import LANES, UNDER_WAY, Lanes, Output, Recipe, Scratch, Watch, draw_samples
from imnb._sampling.cpu.roots import BATCH, Batch
from imnb._sampling.cpu.slab import Slab
from imnb._sampling.cpu.steps import RECORD, Arrivals, Cursors
from imnb._sampling.interface import Drawn

LANE_CAPACITY = 16_400  # not a power of two, or all lanes would fall on the same cache sets
_WORTH_THREADS = 2**14  # vertices visited; fewer are done before another thread is up to speed
_WORK_THAT_KEEPS_SCRATCH = 2**19
_PROBE_PART = 16  # of the samples, which tell how much work the rest will be
_SMALL_CHUNK = 4096  # samples; on fewer, the call itself would cost a fifth of the time


def watch_for(order: np.ndarray, stop_below: int) -> Watch:
    places = np.argsort(order)
    return Watch(order[places], places, stop_below)


def draw_on_threads(workers: Workers, numbers: range, draw: Callable[[int, range], Drawn]) -> Drawn:
    """Call `draw(worker, some numbers)` for all numbers, and add up what it returns."""
    probe = numbers[: len(numbers) // _PROBE_PART + 1 if len(numbers) < _WORTH_THREADS else 0]
    rest = numbers[len(probe) :]
    drawn = [draw(0, probe)]
    is_little = bool(probe) and (drawn[0].visits + len(probe)) * _PROBE_PART < _WORTH_THREADS
    workers.share(
        [rest] if is_little else _chunks(rest, workers.count), lambda *chunk: drawn.append(draw(*chunk))
    )
    visits, repeats, hits = zip(*drawn, strict=True)
    return Drawn(sum(visits), sum(repeats), np.sum(hits, axis=0))


def _chunks(numbers: range, threads: int) -> list[range]:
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
    try:
        return np.frombuffer(mmap.mmap(-1, length * np.dtype(dtype).itemsize, access=mmap.ACCESS_COPY), dtype)
    except OSError as error:
        raise SystemLimit(
            f"The system gave no space for a thread's samples ({error.strerror}). Use fewer rounds or "
            "threads, or raise its limit on address space (ulimit -v)."
        ) from None


def _cursors(length: int) -> Cursors:
    dtypes = (np.uint64, np.uint64, np.uint64, np.float32, np.uint32, np.uint32)
    return Cursors(*(_on_demand(length, dtype) for dtype in dtypes))


class Drawer:
    """It outlives a job. The sampling kernel clears every mark before it returns."""

    def __init__(self, edges: InEdges, rounds: int) -> None:
        self._edges = edges
        self._work = 0  # since the scratch was made
        largest = len(edges.bounds) * rounds + 2
        self._in_lanes = max(LANES * min(LANE_CAPACITY, largest), largest)
        # The members that one call can write after it has found its slab full.
        self.overrun = max(UNDER_WAY * (self._in_lanes // LANES + 1), self._in_lanes)

    @property
    def record_bytes(self) -> int:
        return self._records.nbytes if "_records" in vars(self) else 0

    def rest(self) -> None:
        """Between jobs. After much work the scratch may fill much memory, and making it anew costs little."""
        if self._work > _WORK_THAT_KEEPS_SCRATCH:
            vars(self).pop("_scratch", None)
            vars(self).pop("nowhere", None)
            self._work = 0

    @cached_property
    def _records(self) -> np.ndarray:
        records = np.empty(len(self._edges.bounds) + 1, RECORD)
        _fill_records(self._edges.offsets, self._edges.bounds, records)
        return records

    @cached_property
    def _scratch(self) -> Scratch:
        """Made by the thread that uses it, so that it lies in that thread's memory and cache."""
        length = self._in_lanes + 2 * LANES
        per_lane = (*np.zeros((5, LANES), np.uint64), *np.zeros((5, LANES), np.int64))
        return Scratch(
            self._records,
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
        workers: Workers,
        recipe: Recipe,
        stream: np.uint64,
        numbers: range,
        watch: Watch,
        open_slab: Callable[[], Slab],
    ) -> Drawn:
        """Draw these samples into slabs."""
        hits = np.zeros(len(watch.elements) + 1, np.int64)
        overflowed = np.empty(UNDER_WAY, np.int64)
        waiting = [(numbers, LANES)] if numbers else []
        all_visits = all_repeats = 0
        while waiting and not workers.abandoned:
            todo, lanes = waiting.pop()
            slab = open_slab()
            free = slab.buffer[slab.used :]
            output = Output(free, max(0, len(free) - self.overrun), slab.keeps, slab.counts, hits, overflowed)
            reached, stored, used, visits, repeats, overflows = draw_samples(
                recipe, stream, (todo.start, todo.stop, todo.step), watch, lanes, self._scratch, output
            )
            slab.take_in(stored, used)
            all_visits += visits
            all_repeats += repeats
            if reached < todo.stop:
                waiting.append((range(reached, todo.stop, todo.step), lanes))
            waiting += [(range(number, number + 1), 1) for number in overflowed[:overflows].tolist()]
        self._work += all_visits
        return Drawn(all_visits, all_repeats, hits[:-1])


@kernel
def _fill_records(offsets: np.ndarray, bounds: np.ndarray, records: np.ndarray) -> None:
    for vertex in range(len(bounds)):
        record = records[vertex]
        record.mark = 0
        record.start = offsets[vertex]
        record.bound = bounds[vertex]
    records[len(bounds)].start = offsets[len(bounds)]
