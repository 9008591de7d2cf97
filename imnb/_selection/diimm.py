"""DiIMM: rank 0 keeps a lazy heap, announces each seed, and collects only the counts that it changed."""

import numpy as np

from imnb._campaign.room import Uses, slot_fits
from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool
from imnb._selection.parts.heap import heap_of, key_of, number_of, replace_top
from imnb._selection.parts.indexed import IndexedSamples
from imnb._selection.parts.lazy import Selection


def select(pool: Pool) -> Selection:
    rank, samples = pool.rank, IndexedSamples(pool)
    room = pool.room
    counts = room.close(rank.comm.sum(samples.counts.copy()))
    uses = room.uses(np.arange(len(counts) if rank.comm.rank == 0 else 0))
    heap = heap_of(counts) if rank.comm.rank == 0 else np.empty(0, np.int64)
    size, picks, cover = len(heap), [], 0
    while room.most:
        rank.control.check()
        size, best, gain = _freshest(heap, size, counts, uses._replace(left=room.left))
        best, gain = rank.comm.broadcast(np.array([best, gain], np.int64)).tolist()
        if not gain:
            break
        picks.append(best)
        cover += gain
        room = room.after(np.array([best]))
        changed, losses = samples.cover(best)
        for message in rank.comm.gather(np.concatenate([changed.view(np.int32), losses])):
            changed, losses = message.reshape(2, -1)
            counts[changed] -= losses
    return Selection(np.array(picks, np.int64), cover)


@kernel
def _freshest(heap: np.ndarray, size: int, counts: np.ndarray, uses: Uses) -> tuple[int, int, int | np.int64]:
    """Update the top until it is current. Returns the heap's size, the best element and its gain."""
    while size:
        element = number_of(heap[0])
        gain = np.int64(counts[element]) if slot_fits(uses, element) else 0
        if gain <= 0:
            size -= 1
            replace_top(heap, size, heap[size])
        elif key_of(gain, element) == heap[0]:
            return size, element, gain
        else:
            replace_top(heap, size, key_of(gain, element))
    return 0, 0, 0
