"""A rank's samples indexed both ways, for the selectors that cover one seed at a time."""

import numpy as np
from numpy import uint64

from imnb._runtime.jit import kernel
from imnb._sampling.pool import Pool


class IndexedSamples:
    def __init__(self, pool: Pool) -> None:
        marginals = pool.store.marginals()
        self.counts = marginals.counts()
        self._lists = marginals.lists(np.arange(len(self.counts)))
        self._starts, self._members = pool.store.flat()
        self._covered = np.zeros(len(self._starts), np.bool_)
        self._losses = np.zeros(len(self.counts), np.int32)
        self._changed = np.empty(len(self.counts) + 1, np.uint32)

    def cover(self, element: int) -> tuple[np.ndarray, np.ndarray]:
        """Cover an element's stored samples. Returns the elements whose counts fell, and by how much."""
        samples = self._lists.of(element)
        count = _cover(samples, self._starts, self._members, self._covered, self._losses, self._changed)
        changed = self._changed[:count]
        losses = self._losses[changed]
        self._losses[changed] = 0
        self.counts[changed] -= losses
        return changed, losses


@kernel
def _cover(
    samples: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    covered: np.ndarray,
    losses: np.ndarray,
    changed: np.ndarray,
) -> np.int64:
    count = uint64(0)
    for sample in samples:
        if not covered[sample]:
            covered[sample] = True
            for at in range(uint64(starts[sample]), uint64(starts[sample + 1])):
                changed[count] = members[at]
                count += uint64(losses[members[at]] == 0)
                losses[members[at]] += 1
    return np.int64(count)
