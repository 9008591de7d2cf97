"""A sparse reduce-scatter: amounts go to their elements' owners, which add them up.

Elements are dealt to the ranks in turn, and on a rank to its threads.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from imnb._runtime.jit import kernel
from imnb._runtime.workers import Answer, Item
from imnb._sampling import tally
from imnb._sampling.pool import Pool
from imnb._sampling.tally import Tally

_WORTH_THREADS = 2**17  # pairs


def for_each(pool: Pool, items: Sequence[Item], work: Callable[[Item], Answer]) -> list[Answer]:
    """There is one item, or one for each thread."""
    return pool.rank.workers.each(lambda at: work(items[at])) if len(items) > 1 else [work(items[0])]


def sums_at_owners(pool: Pool, runs: list[np.ndarray]) -> list[Tally]:
    """From runs of packed pairs, the sums for this rank's elements, in one tally or one for each thread."""
    comm, threads = pool.rank.comm, pool.rank.workers.count
    pairs = np.concatenate(comm.exchange(_dealt(pool, runs, 1, comm.size)))
    if threads == 1 or len(pairs) < _WORTH_THREADS:
        return [tally.unpacked(pairs)]
    return for_each(pool, _dealt(pool, np.array_split(pairs, threads), comm.size, threads), tally.unpacked)


def _dealt(pool: Pool, runs: list[np.ndarray], stride: int, hands: int) -> list[np.ndarray]:
    """Element e goes to hand (e // stride) % hands."""
    sizes, places = np.zeros((len(runs), hands), np.int64), range(len(runs))
    dealt = np.empty(sum(map(len, runs)), np.int64)
    for_each(pool, places, lambda at: _deal(runs[at], stride, sizes[at], dealt[:0]))
    starts = (sizes.T.cumsum().reshape(hands, -1).T - sizes).copy()
    cuts = [*starts[0].tolist(), len(dealt)]
    for_each(pool, places, lambda at: _deal(runs[at], stride, starts[at], dealt))
    return [dealt[start:stop] for start, stop in itertools.pairwise(cuts)]


@kernel
def _deal(pairs: np.ndarray, stride: int, cursors: np.ndarray, dealt: np.ndarray) -> None:
    """With `dealt` empty it only counts."""
    for pair in pairs:
        hand = np.uint32(pair >> 32) // np.uint32(stride) % np.uint32(len(cursors))
        if len(dealt):
            dealt[cursors[hand]] = pair
        cursors[hand] += 1
