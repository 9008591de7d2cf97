"""The one table that only the GPU reads: running sums, in which a block's lanes search for LT's edge."""

import numpy as np

from imnb._graph.network import Network
from imnb._models.lt import LT
from imnb._runtime.jit import kernel

LT_SCALE = 2**31


def running_sums(network: Network) -> np.ndarray:
    """For each edge, the chance out of LT_SCALE that its vertex keeps it or an earlier one of the row."""
    sums = np.zeros(network.m, np.uint32)
    _accumulate(network.offsets, network.probabilities, LT.in_edges(network).bounds, sums)
    return sums


@kernel
def _accumulate(offsets: np.ndarray, p: np.ndarray, chances: np.ndarray, sums: np.ndarray) -> None:
    for vertex in range(len(chances)):
        total = running = 0.0
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            total += p[edge]
        if total:
            for edge in range(offsets[vertex], offsets[vertex + 1]):
                running += p[edge]
                sums[edge] = running / total * chances[vertex] * LT_SCALE
