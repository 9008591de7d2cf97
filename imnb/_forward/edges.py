"""Edges that can say whether they are live in a given world, so that no world need be stored.

A world is a key, and a coin is 31 bits hashed from that key and the coin's number. An edge is live when its
coin falls in the edge's interval. Under IC each edge has a coin of its own. Under LT the in-edges of a vertex
share one and their intervals lie end to end, so at most one of them is live (Kempe, Kleinberg, Tardos, 2003).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imnb._forward.coins import LANES, live_bits
from imnb._graph.network import Network
from imnb._models.lt import ROUNDING
from imnb._models.model import Model
from imnb._runtime.intrinsics import lowest_bit, prefetch
from imnb._runtime.jit import inline, kernel

BYTES_PER_EDGE = 16
_SIDES = 2**31


class Edges(NamedTuple):
    """The edges of vertex v are at `offsets[v]:offsets[v + 1]`. The rest are uint32, padded by `LANES`."""

    offsets: np.ndarray  # int64, n + 1
    ends: np.ndarray  # the vertex at the other end
    coins: np.ndarray
    lows: np.ndarray  # where the interval starts; empty under IC, where all start at 0
    widths: np.ndarray


@dataclass(frozen=True)
class _OutEdges:
    """Builds a model's table, and names it among the network's."""

    model: Model

    def __call__(self, network: Network) -> Edges:
        return edges_within(network, self.model, None, inward=False)


def out_edges(network: Network, model: Model) -> Edges:
    return network.table(_OutEdges(model))


def edges_within(network: Network, model: Model, part_of: np.ndarray | None, *, inward: bool) -> Edges:
    """The edges inside parts, by target if `inward` and else by source. None is one part that holds all.

    Vertices in part -1 are left out and the rest are numbered anew, in order. Coins and intervals are those
    of the whole network, so each world is the whole network's, less the edges that were cut.
    """
    part_of = np.zeros(network.n, np.int32) if part_of is None else part_of.astype(np.int32, copy=False)
    numbers = np.cumsum(part_of >= 0) - 1
    rows = (
        network.offsets,
        network.sources,
        network.probabilities,
        part_of,
        numbers,
        model.shared_coin,
        inward,
    )
    offsets = np.zeros(numbers[-1] + 2, np.int64)
    _deal(*rows, Edges(offsets[1:], *np.empty((4, 0), np.uint32)))
    np.cumsum(offsets, out=offsets)
    size = offsets[-1] + LANES
    columns = [np.zeros(length, np.uint32) for length in (size, size, size if model.shared_coin else 0, size)]
    _deal(*rows, Edges(offsets[:-1].copy(), *columns))
    return Edges(offsets, *columns)


@inline
def _live_from(edges: Edges, first: int, world: np.uint64) -> np.uint64:
    if len(edges.lows):
        return live_bits(edges.coins, edges.lows, edges.widths, first, world)
    return live_bits(edges.coins, None, edges.widths, first, world)


@inline
def append_live(edges: Edges, vertex: int, world: np.uint64, ends: np.ndarray, size: int) -> int:
    """Append the other ends of a vertex's live edges. Coins are flipped 64 at a time, with no branch."""
    first = edges.offsets[vertex]
    stop = edges.offsets[vertex + 1]
    while first < stop:
        count = min(64, stop - first)
        live = _live_from(edges, first, world)
        for place in range(LANES, count, LANES):
            live |= _live_from(edges, first + place, world) << np.uint64(place)
        live &= ~np.uint64(0) >> np.uint64(64 - count)
        while live:
            ends[np.uint64(size)] = edges.ends[np.uint64(first) + lowest_bit(live)]
            live &= live - np.uint64(1)
            size += 1
        first += 64
    return size


@inline
def prefetch_row(edges: Edges, vertex: int) -> None:
    first = edges.offsets[vertex]
    prefetch(edges.coins, first)
    prefetch(edges.widths, first)
    prefetch(edges.ends, first)


@kernel
def _deal(
    offsets: np.ndarray,
    sources: np.ndarray,
    p: np.ndarray,
    part_of: np.ndarray,
    numbers: np.ndarray,
    shared_coin: bool,
    inward: bool,
    edges: Edges,
) -> None:
    """Put each kept edge at its row's offset, and advance that. With no room for edges, this only counts."""
    for target in range(len(part_of)):
        if part_of[target] < 0:
            continue
        row = range(offsets[target], offsets[target + 1])
        total = 0.0
        running = 0.0
        low = 0
        for edge in row:
            total += p[edge]
        scale = _SIDES / total if shared_coin and total > 1 - ROUNDING else float(_SIDES)
        for edge in row:
            running = running + p[edge] if shared_coin else np.float64(p[edge])
            high = int(running * scale + 0.5)
            source = np.int64(sources[edge])
            if high > low and part_of[source] == part_of[target]:
                owner, end = (target, source) if inward else (source, target)
                at = edges.offsets[numbers[owner]]
                edges.offsets[numbers[owner]] += 1
                if len(edges.ends):
                    edges.ends[at] = numbers[end]
                    edges.widths[at] = high - low
                    edges.coins[at] = target if shared_coin else edge
                if len(edges.lows):
                    edges.lows[at] = low
            low = high if shared_coin else 0
