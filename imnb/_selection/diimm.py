"""DiIMM: rank 0 keeps a lazy heap, announces each seed, and collects only the counts that it changed."""

import numpy as np

from imnb._campaign.constraint import Uses, slot_fits
from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.heap import heap_of, key_of, number_of, replace_top
from imnb._selection.parts.indexed import IndexedSamples
from imnb._selection.parts.lazy import NOTHING, Selection


def select(run: Run, pool: Pool) -> Selection:
    comm = run.comm
    samples = IndexedSamples(pool)
    constraint = run.campaign.constraint
    gains = constraint.only_fitting(comm.sum(samples.counts.copy()) + pool.bases.of_all)
    uses = constraint.uses(np.arange(len(gains) if comm.rank == 0 else 0))
    heap = heap_of(gains) if comm.rank == 0 else np.empty(0, np.int64)
    size = len(heap)
    chosen = NOTHING
    while constraint.most:
        run.control.check()
        size, best, gain = _freshest(heap, size, gains, uses._replace(left=constraint.left))
        best, gain = comm.broadcast(np.array([best, gain], np.int64)).tolist()
        if not gain:
            break
        chosen = chosen.then(Selection(np.array([best]), gain))
        constraint = constraint.after(np.array([best]))
        changed, losses = samples.cover(best)
        for message in comm.gather(np.concatenate([changed.view(np.int32), losses])):
            changed, losses = message.reshape(2, -1)
            gains[changed] -= losses
        gains[best] = 0  # its base is spent too
    return chosen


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
