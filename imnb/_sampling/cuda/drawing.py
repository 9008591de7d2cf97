"""The sampling kernel: a fixed number of blocks, each of which takes the next sample until none is left.

A sample is counted only once it is finished and, if it is to be kept, appended whole. Any other stays WAITING
or becomes TOO_LARGE, and the host hands it to a later launch, which draws the same sample again.

Races: an atomic ticket gives each sample, and so its fate, to one block. What blocks share is changed only
atomically and read only by the host. The barriers that share out a ticket keep the last sample's reads of
`earliest` and of the members apart from the next one's writes. Lane 0 resets `earliest` before the walk's
first vote, and no lane touches it again until after that vote.
"""

from typing import NamedTuple

from numba import cuda
from numpy import int64, uint32, uint64

from imnb._sampling.cuda.block import (
    QUEUE,
    DeviceArray,
    device,
    draw,
    first_above,
    from_first_lane,
    kernel,
    open_ballot,
)
from imnb._sampling.cuda.slab import Slab, append
from imnb._sampling.cuda.traversal import OUTGROWN, Recipe, Scratch, Shared, Watch, uniform, walk

WAITING = 0
DONE = 1
TOO_LARGE = 2
TICKETS = 0
WORK = 1


class Batch(NamedTuple):
    numbers: DeviceArray  # int64
    fates: DeviceArray  # uint8
    tallies: DeviceArray  # int64: TICKETS and WORK
    stream: uint64
    quota: int


class Output(NamedTuple):
    hits: DeviceArray  # int64: samples by the earliest place that they met; the last counts those with none
    counts: DeviceArray  # int32: stored samples per element
    slab: Slab
    claims: DeviceArray
    keeps: bool


@kernel
def draw_samples(recipe: Recipe, watch: Watch, scratch: Scratch, batch: Batch, output: Output) -> None:
    if cuda.blockIdx.x >= scratch.blocks:
        return
    shared = Shared(
        cuda.shared.array(1, uint32),
        cuda.shared.array(1, int64),
        cuda.shared.array(1, int64),
        cuda.shared.array(QUEUE, uint32),
    )
    open_ballot(shared.ballot)
    leads = cuda.threadIdx.x == 0
    spent = 0
    while spent < batch.quota:
        ticket = from_first_lane(shared.word, cuda.atomic.add(batch.tallies, TICKETS, 1) if leads else 0)
        if ticket >= len(batch.numbers):
            return
        size = _sample(recipe, watch, scratch, shared, draw(batch.stream, batch.numbers[ticket]))
        if size == OUTGROWN:
            spent += scratch.room
            if leads:
                batch.fates[ticket] = TOO_LARGE
            continue
        spent += size
        if (
            output.keeps
            and shared.earliest[0] >= watch.stop_below
            and not _keep(scratch, shared, output, size)
        ):
            return
        if leads:
            batch.fates[ticket] = DONE
            cuda.atomic.add(batch.tallies, WORK, size)
            cuda.atomic.add(output.hits, shared.earliest[0], 1)


@device
def _sample(recipe: Recipe, watch: Watch, scratch: Scratch, shared: Shared, key: uint64) -> int:
    """A collective: one root, walked from afresh in each round. Returns the size, or OUTGROWN."""
    if cuda.threadIdx.x == 0:
        shared.earliest[0] = watch.length
    if recipe.audience:
        root = int64(
            recipe.root_vertices[
                first_above(shared.ballot, recipe.root_sums, 0, recipe.audience, uniform(key))
            ]
        )
    else:
        root = int64(uniform(key) * recipe.n)
    size = 0
    for round_ in range(recipe.rounds):
        size = walk(recipe, watch, scratch, shared, draw(key, round_), root, round_ * recipe.n, size)
        if size == OUTGROWN or shared.earliest[0] < watch.stop_below:
            break
    return size


@device
def _keep(scratch: Scratch, shared: Shared, output: Output, size: int) -> bool:
    """A collective. Returns whether there was room."""
    first = cuda.blockIdx.x * scratch.room
    if not append(output.slab, output.claims, shared.word, scratch.members, first, size):
        return False
    for at in range(first + cuda.threadIdx.x, first + size, cuda.blockDim.x):
        cuda.atomic.add(output.counts, scratch.members[at], 1)
    return True
