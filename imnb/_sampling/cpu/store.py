"""The store for processors: each thread draws into its own shard, and later scans that shard."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from imnb._runtime.workers import Answer, Workers
from imnb._sampling import tally
from imnb._sampling.cpu.drawer import Drawer, draw_on_threads, watch_for
from imnb._sampling.cpu.kernel import Recipe
from imnb._sampling.cpu.slab import (
    ELEMENT,
    LAST,
    Slab,
    count_samples,
    cover_samples,
    list_samples,
    remove_samples,
    scan_buffer,
)
from imnb._sampling.cpu.wanted import Wanted
from imnb._sampling.interface import Drawn, Lists
from imnb._sampling.tally import Tally

_SLAB_MEMBERS = 2**24
_WORTH_THREADS = 2**17  # members; a shorter scan ends before another thread has woken
_ALWAYS_COUNTED = 2**20  # elements


class CpuStore:
    """A shard's `counts` are empty for as long as the elements far outnumber its members."""

    def __init__(
        self,
        recipe: Recipe,
        drawers: list[Drawer],
        workers: Workers,
        elements: int,
        stream: np.uint64,
        memory: int,
    ) -> None:
        self.workers = workers
        self.elements = elements
        self._recipe = recipe
        self._drawers = drawers
        self._stream = stream
        self._memory = memory
        self.counts = [np.zeros(elements if elements <= _ALWAYS_COUNTED else 0, np.int32) for _ in drawers]
        self.shards: list[list[Slab]] = [[] for _ in drawers]

    @property
    def stored(self) -> int:
        return sum(slab.stored for shard in self.shards for slab in shard)

    @property
    def members(self) -> int:
        return sum(slab.used for shard in self.shards for slab in shard)

    @property
    def is_dense(self) -> bool:
        return self.elements * len(self.shards) <= tally.SPARSE_FROM * self.members

    @property
    def is_counted(self) -> bool:
        return len(self.counts[0]) > 0

    def extend(self, numbers: range, stops: np.ndarray) -> Drawn:
        watch = watch_for(stops, len(stops))

        def draw_chunk(worker: int, chunk: range) -> Drawn:
            open_slab = functools.partial(self._open_slab, worker)
            return self._drawers[worker].draw(
                self.workers, self._recipe, self._stream, chunk, watch, open_slab
            )

        drawn = draw_on_threads(self.workers, numbers, draw_chunk)
        if self.is_dense and not self.is_counted:
            self.counts = self.workers.each(self._start_counting)
        return drawn

    def cut(self, stops: np.ndarray) -> None:
        marginals = CpuMarginals(self, dense=self.is_counted)
        marginals.cover(stops)
        for worker, shard in enumerate(self.shards):
            if self.is_counted:
                self.counts[worker][:] = marginals.shard_counts[worker].counts
            for slab in shard:
                slab.remove(marginals.covered(slab))

    def marginals(self) -> "CpuMarginals":
        return CpuMarginals(self, dense=self.is_dense and self.is_counted)

    def slabs(self) -> list[np.ndarray]:
        return [slab.members for shard in self.shards for slab in shard]

    def flat(self) -> tuple[np.ndarray, np.ndarray]:
        members = np.concatenate([np.empty(0, np.uint32), *self.slabs()])
        starts = np.append(0, np.flatnonzero(members >= LAST) + 1)
        members &= ELEMENT
        return starts, members

    def _start_counting(self, worker: int) -> np.ndarray:
        counts = np.zeros(self.elements, np.int32)
        for slab in self.shards[worker]:
            slab.start_counting(counts)
        return counts

    def _open_slab(self, worker: int) -> Slab:
        if 4 * self.members > self._memory:
            raise MemoryError("The samples do not fit in max_memory. Give a larger one.")
        shard = self.shards[worker]
        overrun = self._drawers[worker].overrun
        if not shard or shard[-1].used + overrun > len(shard[-1].buffer):
            shard.append(Slab(_SLAB_MEMBERS + overrun, self.counts[worker]))
        return shard[-1]


class CpuMarginals:
    """Dense counts fall as samples are covered. Where elements far outnumber members, it counts anew."""

    def __init__(self, store: CpuStore, *, dense: bool) -> None:
        self._store = store
        self._elements = store.elements
        self._dense = dense
        self._threaded = store.members > _WORTH_THREADS
        self._counts = [tally.dense(counts) for counts in store.counts if len(counts)]
        self._changed = self._any_covered = False
        self._covered: dict[Slab, np.ndarray] = {}

    @property
    def shard_counts(self) -> list[Tally]:
        self._counts = self._counts or self._each(self._recounted)
        return self._counts

    def covered(self, slab: Slab) -> np.ndarray:
        """A flag for each of its samples, made when a scan first needs it."""
        if slab not in self._covered:
            self._covered[slab] = np.zeros(slab.stored, np.uint8)
        return self._covered[slab]

    def counts(self) -> np.ndarray:
        total = np.zeros(self._elements, np.int32)
        for elements, counts in self.shard_counts:
            total[slice(None) if isinstance(elements, range) else elements] += counts
        return total

    def counts_of(self, elements: np.ndarray) -> np.ndarray:
        return self._counts_by_shard(elements).sum(axis=0, dtype=np.int32)

    def tallies(self) -> list[Tally]:
        if not self._dense and not self._changed:
            self._counts = []
            self._changed = True
        shards = self.shard_counts
        fullest = max((shard.elements for shard in shards), key=len)
        if len(shards) == 1 or len(fullest) < _WORTH_THREADS:
            return [tally.added(shards)]
        cuts = [
            0,
            *(fullest[len(fullest) * at // len(shards)] for at in range(1, len(shards))),
            self._elements,
        ]
        return self._each(lambda at: tally.added([shard.between(*cuts[at : at + 2]) for shard in shards]))

    def cover(self, elements: np.ndarray) -> int:
        wanted = Wanted.of(elements, self._elements)

        def cover_shard(worker: int) -> int:
            if self._dense and not self._changed:
                self._counts[worker] = tally.dense(self._store.counts[worker].copy())
            counts = self._counts[worker].counts if self._dense else np.empty(0, np.int32)
            newly = 0
            for slab, covered in self._slabs_of(worker):
                newly += cover_samples(slab.members, wanted, covered, counts, scan_buffer())
            return newly

        newly = sum(self._each(cover_shard))
        self._counts = self._counts if self._dense else []
        self._changed = self._any_covered = True
        return newly

    def lists(self, elements: np.ndarray) -> Lists:
        # Each shard knows its own counts, so each can write straight to its stretch of every list.
        lengths = self._counts_by_shard(elements)
        offsets = np.zeros(len(elements) + 1, np.int64)
        np.cumsum(lengths.sum(axis=0), out=offsets[1:])
        ids = np.empty(offsets[-1], np.uint32)
        wanted = Wanted.of(elements, self._elements)
        stored = [sum(slab.stored for slab in shard) for shard in self._store.shards]
        most_ids = np.minimum(lengths.sum(axis=1), stored)

        def list_shard(worker: int) -> None:
            cursors = (offsets[:-1] + lengths[:worker].sum(axis=0)).astype(np.uint64)
            next_id = int(most_ids[:worker].sum())
            for slab, covered in self._slabs_of(worker):
                next_id = list_samples(slab.members, wanted, covered, next_id, cursors, ids, scan_buffer())

        self._each(list_shard)
        return Lists(elements, offsets, ids)

    def members(self) -> list[np.ndarray]:
        if not self._any_covered:
            return self._store.slabs()
        return [members for shard in self._each(self._uncovered) for members in shard]

    def _counts_by_shard(self, elements: np.ndarray) -> np.ndarray:
        if self._counts:
            return np.array([counts.of(elements) for counts in self._counts])
        wanted = Wanted.of(elements, self._elements)

        def count_shard(worker: int) -> np.ndarray:
            counts = np.zeros(len(elements), np.int32)
            for slab, covered in self._slabs_of(worker):
                count_samples(slab.members, wanted, covered, counts, scan_buffer())
            return counts

        return np.array(self._each(count_shard))

    def _uncovered(self, worker: int) -> list[np.ndarray]:
        copies = ((slab.members.copy(), covered) for slab, covered in self._slabs_of(worker))
        return [members[: remove_samples(members, covered)] for members, covered in copies]

    def _recounted(self, worker: int) -> Tally:
        members = np.concatenate([np.empty(0, np.uint32), *self._uncovered(worker)])
        members &= ELEMENT
        return tally.counted(members)

    def _slabs_of(self, worker: int) -> Iterator[tuple[Slab, np.ndarray]]:
        for slab in self._store.shards[worker]:
            self._store.workers.control.check()
            yield slab, self.covered(slab)

    def _each(self, work: Callable[[int], Answer]) -> list[Answer]:
        return self._store.workers.each(work, threaded=self._threaded)
