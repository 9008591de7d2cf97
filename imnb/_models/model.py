"""What a diffusion model is: a rule for which edges are *live*, so that influence passes along them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imnb._graph.network import Network
from imnb._runtime.jit import kernel

_MOST_EDGES = 2**32 - 1  # a vertex's record holds the start of its row in 32 bits
NO_ALIASES = np.empty(0, np.uint32)


class InEdges(NamedTuple):
    """What the samplers read: the network's rows, with a little worked out ahead."""

    offsets: np.ndarray
    sources: np.ndarray
    probabilities: np.ndarray
    bounds: np.ndarray  # float32 per vertex. IC: its largest in-probability. LT: its chance to keep an edge.
    aliases: np.ndarray  # uint32 per edge, for uneven LT
    even: bool  # each vertex's in-edges share one probability, as under weighted cascade
    shared_coin: bool


@dataclass(frozen=True, kw_only=True)
class Model:
    """Every field must be given, so a new model cannot pass for another where a case was missed."""

    name: str
    title: str
    rule: str  # for a reader who does not know it
    # Its step in every kernel: a vertex's in-edges share one coin, so at most one is live, or have one each.
    shared_coin: bool
    build_in_edges: Callable[[Network], InEdges]
    lone_chances: Callable[[InEdges, np.ndarray], np.ndarray]  # that these roots' first step finds no edge
    sure_edges: Callable[[Network], np.ndarray]  # those that are live in every world
    notes: Callable[[Network], list[str]]  # on what it makes of the probabilities

    def in_edges(self, network: Network) -> InEdges:
        if network.m > _MOST_EDGES:
            raise ValueError(
                f"This graph has {network.m:,} directed edges, and the limit is {_MOST_EDGES:,}."
            )
        return network.table(self.build_in_edges)


class RowSummary(NamedTuple):
    """Of each vertex's in-probabilities."""

    largest: np.ndarray
    totals: np.ndarray
    even: bool

    @classmethod
    def of(cls, network: Network) -> "RowSummary":
        largest = np.zeros(network.n, np.float32)
        totals = np.zeros(network.n)
        even = _summarise(network.offsets, network.probabilities, largest, totals)
        return cls(largest, totals, even)


@kernel
def _summarise(offsets: np.ndarray, p: np.ndarray, largest: np.ndarray, totals: np.ndarray) -> bool:
    even = True
    for vertex in range(len(totals)):
        start = offsets[vertex]
        end = offsets[vertex + 1]
        if start < end:
            largest[vertex] = p[start]
            even &= p[start] == p[end - 1]
        for edge in range(start, end):
            totals[vertex] += p[edge]
    return even
