"""One block walks one round of one sample: its lanes share each vertex's in-edges.

The frontier is a ring in shared memory. When one more step might overflow it, its newest vertices move to a
reservoir in global memory, and they come back when it runs dry. Every coin is a hash of the round's key and
the edge, and lanes take their slots by rank in a vote, so even the order of the walk is repeatable. Under a
deadline the order must be breadth first, so the frontier is then read from the sample's own members instead.

Races: all arrays written here belong to this block, and all lengths live in registers, where each lane
works them out from the same votes. A row has no repeats, so the lanes of a step hold distinct vertices and
none is admitted twice; marks share words, so they are set and cleared atomically. A step reads marks before
its vote, writes marks, members, the ring and `earliest` after it, and ends with a barrier before they are
read. The ring is next written after another vote, or by a reload, which follows one and ends with a barrier.
A lane reloads only the reservoir slots that it spilled to.
"""

from typing import NamedTuple

import numpy as np
from numba import cuda
from numpy import int64, uint64

from imnb._campaign.campaign import NO_DEADLINE
from imnb._sampling.cuda.block import NONE, DeviceArray, count_of, device, draw, first_above, index_of, vote
from imnb._sampling.cuda.tables import LT_SCALE

OUTGROWN = -1


class Recipe(NamedTuple):
    """`InEdges`, running sums and `Roots` on the device. A table that the model does not read is empty."""

    offsets: DeviceArray
    sources: DeviceArray
    probabilities: DeviceArray
    bounds: DeviceArray
    sums: DeviceArray
    root_vertices: DeviceArray
    root_sums: DeviceArray
    audience: int  # how many vertices count, or 0 if all count alike
    n: int
    rounds: int
    steps: int
    even: bool
    shared_coin: bool


class Watch(NamedTuple):
    """Seeds to look for. A sample stops once it holds one with a place below `stop_below`."""

    elements: DeviceArray  # int64, sorted
    places: DeviceArray  # int64: each one's place in the order picked
    length: int
    stop_below: int


class Scratch(NamedTuple):
    """Each of the first `blocks` blocks has `words` of the marks, and `room` of the other two arrays."""

    marks: DeviceArray  # uint32: a bit for each vertex, clear between rounds
    members: DeviceArray  # uint32: the sample so far
    reservoir: DeviceArray  # uint32
    blocks: int
    words: int
    room: int
    queue: int  # how much of the ring to use


class Shared(NamedTuple):
    """A block's arrays in shared memory."""

    ballot: DeviceArray  # for `vote`
    word: DeviceArray  # for `from_first_lane`
    earliest: DeviceArray  # one int64: the least place of a watched seed in the sample so far
    ring: DeviceArray  # uint32


@device
def uniform(bits: uint64) -> float:
    return (bits >> uint64(11)) * 2.0**-53


@device
def walk(
    recipe: Recipe,
    watch: Watch,
    scratch: Scratch,
    shared: Shared,
    key: uint64,
    root: int,
    shift: int,
    size: int,
) -> int:
    """A collective: add what reaches `root`, plus `shift`, to a sample. Returns its new size, or OUTGROWN."""
    ballot = shared.ballot
    earliest = shared.earliest
    ring = shared.ring
    lane = cuda.threadIdx.x
    lanes = cuda.blockDim.x
    wrap = scratch.queue - 1
    first = size
    reservoir = cuda.blockIdx.x * scratch.room + lane
    head = tail = spilled = edge = end = depth = level_end = 0
    by_level = recipe.steps < NO_DEADLINE
    source = root if lane == 0 else NONE
    outgrown = False
    while True:
        is_new = source != NONE and not _is_marked(scratch, source)
        admitted = vote(ballot, is_new)
        if admitted:
            if size + count_of(admitted) > scratch.room:
                outgrown = True
                break
            if is_new:
                before = count_of(admitted & ((1 << lane) - 1))
                ring[(tail + before) & wrap] = source
                _admit(watch, scratch, earliest, source, shift, size + before)
            size += count_of(admitted)
            tail += count_of(admitted)
            cuda.syncthreads()
            if earliest[0] < watch.stop_below:
                break
            if not by_level and tail - head > scratch.queue - lanes:
                tail -= lanes
                scratch.reservoir[reservoir + spilled] = ring[(tail + lane) & wrap]
                spilled += lanes
        if edge >= end:
            if head == tail:
                if not spilled:
                    break
                spilled -= lanes
                ring[(tail + lane) & wrap] = scratch.reservoir[reservoir + spilled]
                tail += lanes
                cuda.syncthreads()
            if by_level:
                if head == level_end:
                    depth = depth + 1
                    level_end = tail
                if depth > recipe.steps:
                    break
                vertex = int64(scratch.members[cuda.blockIdx.x * scratch.room + first + head]) - shift
            else:
                vertex = int64(ring[head & wrap])
            head += 1
            edge = recipe.offsets[vertex]
            end = recipe.offsets[vertex + 1]
        if recipe.shared_coin:
            source = _kept_source(recipe, ballot, key, vertex)
            edge = end
        else:
            source = _live_source(recipe, key, edge + lane, end)
            edge = edge + lanes
    _unmark(scratch, first, size, shift)
    return OUTGROWN if outgrown else size


@device
def _live_source(recipe: Recipe, key: uint64, edge: int, end: int) -> int64 | int:
    """IC: this lane's edge's source, if the edge is live. Scaling by a power of two rounds nothing."""
    if edge < end and draw(key, edge) >> uint64(1) < uint64(recipe.probabilities[edge] * np.float32(2.0**63)):
        return int64(recipe.sources[edge])
    return NONE


@device
def _kept_source(recipe: Recipe, ballot: DeviceArray, key: uint64, vertex: int) -> int64 | int:
    """LT, a collective: lane 0 gets the source of the one in-edge that the vertex keeps, if it keeps one."""
    start = recipe.offsets[vertex]
    end = recipe.offsets[vertex + 1]
    coin = uniform(draw(key, vertex))
    edge = end
    if not recipe.even:
        edge = first_above(ballot, recipe.sums, start, end, int64(coin * LT_SCALE))
    elif coin < recipe.bounds[vertex]:
        edge = start + int64(coin / recipe.bounds[vertex] * (end - start))
    return int64(recipe.sources[edge]) if edge < end and cuda.threadIdx.x == 0 else NONE


@device
def _mark_of(scratch: Scratch, vertex: int) -> tuple[int, np.uint32]:
    return cuda.blockIdx.x * scratch.words + (vertex >> 5), np.uint32(1 << (vertex & 31))


@device
def _is_marked(scratch: Scratch, vertex: int) -> bool:
    word, bit = _mark_of(scratch, vertex)
    return scratch.marks[word] & bit != 0


@device
def _admit(watch: Watch, scratch: Scratch, earliest: DeviceArray, vertex: int, shift: int, slot: int) -> None:
    word, bit = _mark_of(scratch, vertex)
    cuda.atomic.xor(scratch.marks, word, bit)
    scratch.members[cuda.blockIdx.x * scratch.room + slot] = vertex + shift
    watched = index_of(watch.elements, watch.length, vertex + shift)
    if watched != NONE:
        cuda.atomic.min(earliest, 0, watch.places[watched])


@device
def _unmark(scratch: Scratch, first: int, size: int, shift: int) -> None:
    """A collective."""
    for slot in range(first + cuda.threadIdx.x, size, cuda.blockDim.x):
        word, bit = _mark_of(scratch, int64(scratch.members[cuda.blockIdx.x * scratch.room + slot]) - shift)
        cuda.atomic.xor(scratch.marks, word, bit)
    cuda.syncthreads()
