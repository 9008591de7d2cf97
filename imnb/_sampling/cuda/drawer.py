"""The network and the blocks' buffers on the device, and the launches that it takes to draw a range."""

from typing import Protocol

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.control import Control
from imnb._sampling.cuda.block import DeviceArray
from imnb._sampling.cuda.drawing import TOO_LARGE, WAITING, WORK, Batch, Output, draw_samples
from imnb._sampling.cuda.gpu import Gpu, empty, uploaded, zeros
from imnb._sampling.cuda.slab import Slab
from imnb._sampling.cuda.tables import running_sums
from imnb._sampling.cuda.traversal import Recipe, Scratch, Watch
from imnb._sampling.interface import roots_for

_WIDENING = 8  # samples that outgrow their blocks get this many times the room


class Keeper(Protocol):
    counts: DeviceArray

    def slab_with_room(self) -> Slab: ...

    def appended(self, slab: Slab, full: bool) -> None:
        """Take note of what a launch made of that slab."""


class Drawer:
    def __init__(self, gpu: Gpu, network: Network, campaign: Campaign, control: Control) -> None:
        self._gpu = gpu
        self._control = control
        self._recipe = _recipe_of(network, campaign)
        self._scratch = _scratch_for(gpu, campaign)
        self._no_output = empty(0, np.int32), Slab.with_room(0, 0)

    def draw(
        self, stream: np.uint64, numbers: range, order: np.ndarray, stop_below: int, keeper: Keeper | None
    ) -> tuple[np.ndarray, int]:
        """Returns the samples by the earliest place in `order` that they met, and the vertices visited."""
        places = np.argsort(order).astype(np.int64)
        watch = Watch(uploaded(order[places].astype(np.int64)), uploaded(places), len(order), int(stop_below))
        hits = zeros(len(order) + 1, np.int64)
        work = 0
        for first in range(0, len(numbers), self._gpu.batch):
            part = numbers[first : first + self._gpu.batch]
            todo = np.arange(part.start, part.stop, part.step, dtype=np.int64)
            scratch = self._scratch
            while len(todo):
                todo, visited = self._draw_within(scratch, stream, todo, watch, hits, keeper)
                work += visited
                scratch = _widened(scratch)
        return hits.copy_to_host()[:-1], work

    def _draw_within(
        self,
        scratch: Scratch,
        stream: np.uint64,
        numbers: np.ndarray,
        watch: Watch,
        hits: DeviceArray,
        keeper: Keeper | None,
    ) -> tuple[np.ndarray, int]:
        """Launch until every sample is done or too large for `scratch`. Returns the latter, and the work."""
        too_large = []
        work = 0
        while len(numbers):
            self._control.check()
            fates = zeros(len(numbers), np.uint8)
            tallies = zeros(2, np.int64)
            batch = Batch(uploaded(numbers), fates, tallies, np.uint64(stream), self._gpu.quota)
            counts, slab = (keeper.counts, keeper.slab_with_room()) if keeper else self._no_output
            output = Output(hits, counts, slab, slab.new_claims(), keeper is not None)
            self._gpu.launch(draw_samples, self._recipe, watch, scratch, batch, output)
            if keeper:
                keeper.appended(*slab.after(output.claims))
            work += int(tallies.copy_to_host()[WORK])
            fate = fates.copy_to_host()
            too_large.append(numbers[fate == TOO_LARGE])
            numbers = numbers[fate == WAITING]
        return np.concatenate(too_large), work


def _recipe_of(network: Network, campaign: Campaign) -> Recipe:
    edges = campaign.model.in_edges(network)
    roots = roots_for(campaign.values)
    probabilities = edges.probabilities[:0] if edges.shared_coin else edges.probabilities
    bounds = edges.bounds if edges.shared_coin else edges.bounds[:0]
    sums = network.table(running_sums) if edges.shared_coin and not edges.even else np.empty(0, np.uint32)
    tables = (edges.offsets, edges.sources, probabilities, bounds, sums, roots.vertices, roots.sums)
    sizes = (len(roots.sums), int(network.n), int(campaign.rounds), int(campaign.steps))
    return Recipe._make((*map(uploaded, tables), *sizes, bool(edges.even), bool(edges.shared_coin)))


def _scratch_for(gpu: Gpu, campaign: Campaign) -> Scratch:
    """Half the allowance goes on marks and half on members; one block can always hold any sample."""
    words = -(-campaign.n // 32)
    allowance = gpu.scratch_bytes // 2
    blocks = max(1, min(gpu.blocks, allowance // (4 * words)))
    length = max(
        min(blocks * gpu.room, blocks * campaign.elements, allowance // 8), campaign.elements, blocks
    )
    marks = zeros(blocks * words, np.uint32)
    members = empty(length, np.uint32)
    reservoir = empty(length, np.uint32)
    return Scratch(marks, members, reservoir, blocks, words, length // blocks, gpu.queue)


def _widened(scratch: Scratch) -> Scratch:
    blocks = max(1, scratch.blocks // _WIDENING)
    return scratch._replace(blocks=blocks, room=len(scratch.members) // blocks)
