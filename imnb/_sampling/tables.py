"""What the samplers read: the network's rows, with a little computed ahead for each model."""

from typing import NamedTuple

import numpy as np

from imnb._graph.network import Network
from imnb._runtime.jit import kernel
from imnb._sampling.aliases import alias_table

_ROUNDING = 1e-6  # float32 weights that should sum to 1 miss it by less than this
_MOST_EDGES = 2**32 - 1  # a vertex's record holds the start of its row in 32 bits
_NO_ALIASES = np.empty(0, np.uint32)


class Edges(NamedTuple):
    """`even` says that each vertex's in-edges share one probability, as under weighted cascade."""

    offsets: np.ndarray
    sources: np.ndarray
    probabilities: np.ndarray
    bounds: np.ndarray  # float32 per vertex. IC: its largest in-probability. LT: its chance to keep an edge.
    aliases: np.ndarray  # uint32 per edge, for uneven LT
    even: bool
    linear_threshold: bool


class Roots(NamedTuple):
    """Who counts, and the running sum of their shares. Both are empty where everyone counts alike."""

    vertices: np.ndarray
    sums: np.ndarray


def edges_for(network: Network, model: str) -> Edges:
    if network.m > _MOST_EDGES:
        raise ValueError(f"This graph has {network.m:,} directed edges, and the limit is {_MOST_EDGES:,}.")
    return network.table(_lt_edges if model == "lt" else _ic_edges)


def roots_for(values: np.ndarray | None) -> Roots:
    if values is None:
        return Roots(np.empty(0, np.uint32), np.empty(0))
    vertices = np.flatnonzero(values).astype(np.uint32)
    sums = np.cumsum(values[vertices])
    return Roots(vertices, sums / sums[-1])


def rescaling_notes(network: Network, model: str) -> list[str]:
    count = network.table(_count_overweight) if model == "lt" else 0
    note = f"Under LT, the incoming weights of {count:,} of the vertices summed past 1 and were scaled to 1."
    return [note] if count else []


def _count_overweight(network: Network) -> int:
    return int(np.count_nonzero(_rows(network)[1] > 1 + _ROUNDING))


def _rows(network: Network) -> tuple[np.ndarray, np.ndarray, bool]:
    largest, totals = np.zeros(network.n, np.float32), np.zeros(network.n)
    return largest, totals, _summarise(network.offsets, network.probabilities, largest, totals)


def _ic_edges(network: Network) -> Edges:
    largest, _, even = _rows(network)
    return Edges(network.offsets, network.sources, network.probabilities, largest, _NO_ALIASES, even, False)


def _lt_edges(network: Network) -> Edges:
    _, totals, even = _rows(network)
    chances = np.where(totals > 1 - _ROUNDING, 1, totals).astype(np.float32)
    aliases = _NO_ALIASES if even else alias_table(network)
    return Edges(network.offsets, network.sources, network.probabilities, chances, aliases, even, True)


@kernel
def _summarise(offsets: np.ndarray, p: np.ndarray, largest: np.ndarray, totals: np.ndarray) -> bool:
    even = True
    for vertex in range(len(totals)):
        start, end = offsets[vertex], offsets[vertex + 1]
        if start < end:
            largest[vertex] = p[start]
            even &= p[start] == p[end - 1]
        for edge in range(start, end):
            totals[vertex] += p[edge]
    return even
