"""A thread's record for every vertex: its marks and where its edges start.

Filling them takes as long on 512 hosts as on one, so ranks keep them for the next job on the same graph and
model. The sampling kernel clears every mark before it returns.
"""

import weakref

import numpy as np

from imnb._graph.network import Network
from imnb._runtime.jit import kernel
from imnb._sampling.cpu.steps import RECORD
from imnb._sampling.tables import Edges

_spares: weakref.WeakKeyDictionary[Network, dict[str, list[np.ndarray]]] = weakref.WeakKeyDictionary()


def new_records(edges: Edges) -> np.ndarray:
    records = np.empty(len(edges.bounds) + 1, RECORD)
    _fill(edges.offsets, edges.bounds, records)
    return records


def spare_records(network: Network, model: str) -> list[np.ndarray]:
    """To take from and give back to. Those of any other graph or model are let go."""
    spares = _spares.get(network, {}).get(model, [])
    _spares.clear()
    _spares[network] = {model: spares}
    return spares


@kernel
def _fill(offsets: np.ndarray, bounds: np.ndarray, records: np.ndarray) -> None:
    for vertex in range(len(bounds)):
        record = records[vertex]
        record.mark, record.start, record.bound = 0, offsets[vertex], bounds[vertex]
    records[len(bounds)].start = offsets[len(bounds)]
