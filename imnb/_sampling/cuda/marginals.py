"""Covered flags and falling counts on the device. Samples come back only if lists are asked for."""

import numpy as np

from imnb._runtime.control import Control
from imnb._sampling.cuda.block import NONE, DeviceArray
from imnb._sampling.cuda.cover import LAST_ELEMENT, copy_uncovered, cover_samples, find_best, list_samples
from imnb._sampling.cuda.gpu import Gpu, copied, downloaded, empty, uploaded, zeros
from imnb._sampling.cuda.slab import Slab
from imnb._sampling.interface import Lists
from imnb._sampling.tally import Tally, dense


class CudaMarginals:
    def __init__(self, gpu: Gpu, control: Control, slabs: list[Slab], counts: DeviceArray) -> None:
        self._gpu = gpu
        self._control = control
        self._slabs = [slab for slab in slabs if slab.stored]
        self._covered = [zeros(slab.stored, np.uint8) for slab in self._slabs]
        self.device_counts = copied(counts)

    def counts(self) -> np.ndarray:
        return self.device_counts.copy_to_host()

    def counts_of(self, elements: np.ndarray) -> np.ndarray:
        return self.counts()[elements]

    def tallies(self) -> list[Tally]:
        return [dense(self.counts())]

    def members(self) -> list[np.ndarray]:
        return [np.arange(len(self.device_counts), dtype=np.uint32).repeat(self.counts())]

    def cover(self, elements: np.ndarray) -> int:
        return sum(samples for samples, _ in self._cover(elements))

    def greedy(self, places: np.ndarray, excluded: np.ndarray) -> tuple[np.ndarray, int]:
        n = len(self.device_counts) // len(places)
        places = places.astype(np.int64)
        exclusions = uploaded(np.sort(excluded).astype(np.int64)), len(excluded)
        picks = []
        cover = 0
        while places.any():
            best = zeros(1, np.int64)
            self._gpu.launch(find_best, self.device_counts, n, uploaded(places), *exclusions, best)
            gain, from_last = divmod(int(best.copy_to_host()[0]), LAST_ELEMENT + 1)
            if not gain:
                break
            picks.append(LAST_ELEMENT - from_last)
            places[picks[-1] // n] -= 1
            cover += gain
            if places.any():
                self._cover(np.array(picks[-1:]))
        return np.array(picks, np.int64), cover

    def lists(self, elements: np.ndarray) -> Lists:
        offsets = np.zeros(len(elements) + 1, np.int64)
        np.cumsum(self.counts()[elements], out=offsets[1:])
        slot_of = np.full(len(self.device_counts), NONE, np.int64)
        slot_of[elements] = np.arange(len(elements))
        length = int(offsets[-1])
        slots = uploaded(slot_of)
        cursors = uploaded(offsets)
        ids = empty(length, np.uint32)
        first_id = 0
        for slab, covered in zip(self._slabs, self._covered, strict=True):
            self._control.check()
            self._gpu.launch(list_samples, slab, covered, int(first_id), slots, cursors, ids)
            first_id += slab.stored
        return Lists(elements, offsets, downloaded(ids, length))

    def without(self, elements: np.ndarray) -> list[Slab]:
        """Slabs that hold just the samples which meet none of these. Nothing may have been covered yet."""
        left = []
        for samples, members in self._cover(elements):
            # Each old slab is let go before the next is copied, so the store is never held twice.
            slab = self._slabs.pop(0)
            covered = self._covered.pop(0)
            if not samples:
                left.append(slab)
            elif samples < slab.stored:
                target = Slab.with_room(slab.stored - samples, slab.used - members)
                claims = target.new_claims()
                self._gpu.launch(copy_uncovered, slab, covered, target, claims)
                left.append(target.after(claims)[0])
        return left

    def _cover(self, elements: np.ndarray) -> list[list[int]]:
        """For each slab, the samples newly covered and their members."""
        if not len(elements):
            return [[0, 0] for _ in self._slabs]
        seeds = uploaded(np.sort(elements).astype(np.int64))
        newly = []
        for slab, covered in zip(self._slabs, self._covered, strict=True):
            self._control.check()
            tallies = zeros(2, np.int64)
            self._gpu.launch(cover_samples, slab, covered, seeds, self.device_counts, tallies)
            newly.append(tallies.copy_to_host().tolist())
        return newly
