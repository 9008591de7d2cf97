"""The sampler for a GPU. Its store is a few slabs, each about as large as all before it."""

from dataclasses import replace

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.slab import LAST
from imnb._sampling.cuda import SIMULATED
from imnb._sampling.cuda.drawer import Drawer
from imnb._sampling.cuda.gpu import Gpu, zeros
from imnb._sampling.cuda.marginals import CudaMarginals
from imnb._sampling.cuda.slab import MOST_SAMPLES, Slab
from imnb._sampling.interface import Drawn

_LARGEST_SLAB = 2**28  # members, unless one sample needs more
_FIRST_GUESS = 4  # members a sample


class CudaSampler:
    free_work = 1 if SIMULATED else 2**16
    skips_lone = False

    def __init__(self, gpu: Gpu, network: Network, campaign: Campaign, workers: Workers) -> None:
        self.gpu = gpu
        self.control = workers.control
        self.elements = campaign.elements
        self._network = network
        self._campaign = campaign
        self._workers = workers
        self.drawer = Drawer(gpu, network, campaign, workers.control)

    def skipping_lone(self) -> "CudaSampler":
        """A block tries all of a root's edges at once, so it has no first step to skip by."""
        return self

    def for_audience(self, values: np.ndarray) -> "CudaSampler":
        return CudaSampler(self.gpu, self._network, replace(self._campaign, values=values), self._workers)

    def without_uptake(self) -> "CudaSampler":
        return self  # it is never given one

    def store(self, stream: np.uint64, memory: int) -> "CudaStore":
        return CudaStore(self, stream, memory)

    def hits(self, stream: np.uint64, numbers: range, order: np.ndarray, stop_below: int) -> np.ndarray:
        return self.drawer.draw(stream, numbers, order, stop_below, None)[0]


class CudaStore:
    def __init__(self, sampler: CudaSampler, stream: np.uint64, memory: int) -> None:
        self._sampler = sampler
        self._stream = stream
        self._memory = memory
        self.counts = zeros(sampler.elements, np.int32)
        self.on_device: list[Slab] = []
        self._full = True

    @property
    def stored(self) -> int:
        return sum(slab.stored for slab in self.on_device)

    @property
    def members(self) -> int:
        return sum(slab.used for slab in self.on_device)

    def extend(self, numbers: range, stops: np.ndarray) -> Drawn:
        cut, visits = self._sampler.drawer.draw(self._stream, numbers, stops, len(stops), self)
        return Drawn(visits, 0, cut)

    def cut(self, stops: np.ndarray) -> None:
        marginals = self.marginals()
        self.on_device = []
        self._full = True
        self.on_device = marginals.without(stops)
        self.counts = marginals.device_counts

    def marginals(self) -> CudaMarginals:
        return CudaMarginals(self._sampler.gpu, self._sampler.control, self.on_device, self.counts)

    def flat(self) -> tuple[np.ndarray, np.ndarray]:
        slabs = [slab.contents() for slab in self.on_device]
        sizes = np.concatenate([np.zeros(1, np.int64), *(np.diff(starts) for starts, _ in slabs)])
        return np.cumsum(sizes), np.concatenate([np.empty(0, np.uint32), *(members for _, members in slabs)])

    def slabs(self) -> list[np.ndarray]:
        marked = []
        for starts, members in (slab.contents() for slab in self.on_device):
            marked.append(members.copy())
            marked[-1][starts[1:] - 1] |= LAST
        return marked

    def slab_with_room(self) -> Slab:
        if self._full:
            # A slab that turned away its very first sample is replaced by a larger one.
            too_small = (
                len(self.on_device.pop().members) if self.on_device and not self.on_device[-1].stored else 0
            )
            self.on_device.append(self._new_slab(too_small))
            self._full = False
        return self.on_device[-1]

    def appended(self, slab: Slab, full: bool) -> None:
        self.on_device[-1] = slab
        self._full = full

    def _new_slab(self, too_small: int) -> Slab:
        """It takes about half of the budget that is left at most, as the guess at its samples may be off."""
        typical = self.members / self.stored if self.stored else _FIRST_GUESS
        samples_per_member = min(1.0, 1.25 / typical)
        left = self._memory - sum(slab.nbytes for slab in self.on_device) - 8
        affordable = int(left / (4 + 4 * samples_per_member))
        wanted = min(max(self._sampler.gpu.first_slab, self.members), _LARGEST_SLAB, affordable // 2)
        members = min(max(wanted, 2 * too_small), max(_LARGEST_SLAB, self._sampler.elements), affordable)
        if members <= too_small:
            raise MemoryError
        return Slab.with_room(min(int(members * samples_per_member) + 1, MOST_SAMPLES), members)
