"""The kernels of max-cover: find the best element, flag its samples as covered, and lower their counts.

Races: a sample, with its flag, belongs to one block. All lanes read the flag before the search's vote, and
lane 0 sets it after. Counts, cursors and tallies are changed only atomically, and no launch both changes
and reads them; a cursor's old value gives each id a slot of its own. Members and offsets are only read.
"""

from numba import cuda
from numpy import int64, uint32

from imnb._sampling.cuda.block import NONE, DeviceArray, device, index_of, kernel, open_ballot, vote
from imnb._sampling.cuda.slab import Slab, append

LAST_ELEMENT = 2**32 - 1


@kernel
def find_best(
    counts: DeviceArray,
    n: int,
    places: DeviceArray,
    excluded: DeviceArray,
    exclusions: int,
    best: DeviceArray,
) -> None:
    """Raise `best[0]` to the largest `count << 32 | LAST_ELEMENT - element` among what may be picked."""
    of_block = cuda.shared.array(1, int64)
    if cuda.threadIdx.x == 0:
        of_block[0] = 0
    cuda.syncthreads()
    of_lane = int64(0)
    for element in range(cuda.grid(1), len(counts), cuda.gridsize(1)):
        key = int64(counts[element]) << 32 | LAST_ELEMENT - element
        if key > of_lane and places[element // n] and index_of(excluded, exclusions, element) == NONE:
            of_lane = key
    cuda.atomic.max(of_block, 0, of_lane)
    cuda.syncthreads()
    if cuda.threadIdx.x == 0:
        cuda.atomic.max(best, 0, of_block[0])


@kernel
def cover_samples(
    slab: Slab, covered: DeviceArray, seeds: DeviceArray, counts: DeviceArray, tallies: DeviceArray
) -> None:
    """Cover what holds any of the sorted `seeds`. `tallies` gains those samples and their members."""
    ballot = cuda.shared.array(1, uint32)
    open_ballot(ballot)
    samples = members = 0
    for sample in range(cuda.blockIdx.x, slab.stored, cuda.gridDim.x):
        start, end = _span(slab, sample)
        if covered[sample] or not _holds_a_seed(ballot, slab.members, start, end, seeds):
            continue
        if cuda.threadIdx.x == 0:
            covered[sample] = 1
        for at in range(start + cuda.threadIdx.x, end, cuda.blockDim.x):
            cuda.atomic.add(counts, slab.members[at], -1)
        samples += 1
        members += end - start
    if cuda.threadIdx.x == 0:
        cuda.atomic.add(tallies, 0, samples)
        cuda.atomic.add(tallies, 1, members)


@kernel
def list_samples(
    slab: Slab,
    covered: DeviceArray,
    first_id: int,
    slots: DeviceArray,
    cursors: DeviceArray,
    ids: DeviceArray,
) -> None:
    """Write each uncovered sample's id to the list of each of its elements that has a slot."""
    for sample in range(cuda.blockIdx.x, slab.stored, cuda.gridDim.x):
        if not covered[sample]:
            start, end = _span(slab, sample)
            for at in range(start + cuda.threadIdx.x, end, cuda.blockDim.x):
                slot = slots[slab.members[at]]
                if slot != NONE:
                    ids[cuda.atomic.add(cursors, slot, 1)] = first_id + sample


@kernel
def copy_uncovered(slab: Slab, covered: DeviceArray, target: Slab, claims: DeviceArray) -> None:
    word = cuda.shared.array(1, int64)
    for sample in range(cuda.blockIdx.x, slab.stored, cuda.gridDim.x):
        if not covered[sample]:
            start, end = _span(slab, sample)
            append(target, claims, word, slab.members, start, end - start)


@device
def _span(slab: Slab, sample: int) -> tuple[int64, int64]:
    return int64(slab.starts[sample]), int64(slab.starts[sample + 1])


@device
def _holds_a_seed(
    ballot: DeviceArray, members: DeviceArray, start: int, end: int, seeds: DeviceArray
) -> bool:
    """A collective."""
    found = False
    for at in range(start + cuda.threadIdx.x, end, cuda.blockDim.x):
        if index_of(seeds, len(seeds), int64(members[at])) != NONE:
            found = True
            break
    return vote(ballot, found) != 0
