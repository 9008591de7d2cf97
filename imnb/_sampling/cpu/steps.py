"""One step of every open cursor, under IC and under LT.

A *cursor* is a vertex whose in-edges are still being tried, in one of the samples that a thread draws at
once, each in a *lane*. A cursor's key is its sample's random key, with the lane in the low 6 bits. A step
turns cursors into *arrivals*, the sources of live edges. It is a few short passes with no branch on random
data: an item is always written, and the count moves on only if it is to be kept. So the arithmetic
vectorises, and each pass prefetches what the next reads. Indices are unsigned to spare numba's test for
negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._models.aliases import place_mask
from imnb._models.model import InEdges
from imnb._runtime.intrinsics import prefetch
from imnb._runtime.jit import inline
from imnb._runtime.streams import draw, log, uniform

LANE_BITS = uint64(63)
ONE = uint64(1)
_COIN_BITS = 2**23
_FAR = 2.0**31 - 1
_VECTOR = uint64(8)

# All that a visit needs of a vertex, in one cache line. Its row ends where the next one's starts.
RECORD = np.dtype([("mark", np.uint64), ("start", np.uint32), ("bound", np.float32)])


class Cursors(NamedTuple):
    keys: np.ndarray  # uint64
    positions: np.ndarray  # uint64: the next edge to try
    ends: np.ndarray  # uint64: the end of the row
    bounds: np.ndarray  # float32: see InEdges.bounds
    coins: np.ndarray  # uint32: spare random bits of this step
    chosen: np.ndarray  # uint32: the cursors that a pass hands to the next


class Arrivals(NamedTuple):
    keys: np.ndarray  # uint64
    vertices: np.ndarray  # uint32


@inline
def open_cursor(records: np.ndarray, cursors: Cursors, at: uint64, key: uint64, vertex: uint64) -> uint64:
    """Write a cursor at the start of the vertex's row. Returns 1 if the row has an edge."""
    start = records[vertex].start
    end = records[vertex + ONE].start
    cursors.keys[at] = key
    cursors.positions[at] = start
    cursors.ends[at] = end
    cursors.bounds[at] = records[vertex].bound
    return uint64(start < end)


@inline
def move(edges: InEdges, cursors: Cursors, count: uint64) -> None:
    """Move each cursor to its next candidate edge, or past the end of its row."""
    # Spare cursors fill the last vector: the scalar loop for a remainder would cost more.
    padded = (count + _VECTOR - ONE) & ~(_VECTOR - ONE)
    if edges.shared_coin:
        _choose_slots(cursors.keys, cursors.positions, cursors.ends, cursors.bounds, cursors.coins, padded)
    else:
        _jump(cursors.keys, cursors.positions, cursors.bounds, cursors.coins, padded)


@inline
def step(
    edges: InEdges, records: np.ndarray, cursors: Cursors, count: uint64, halted: uint64, arrivals: Arrivals
) -> tuple[uint64, uint64, uint64]:
    """Returns (cursors left, arrivals, lanes still at work)."""
    move(edges, cursors, count)
    landed = _within_rows(cursors, count, halted)
    for slot in range(landed):
        edge = cursors.positions[cursors.chosen[slot]]
        prefetch(edges.sources, edge)
        if not edges.even:
            if edges.shared_coin:
                prefetch(edges.aliases, edge)
            else:
                prefetch(edges.probabilities, edge)
    if not edges.shared_coin:
        return _land_ic(edges, records, cursors, landed, arrivals)
    if not edges.even:
        _follow_aliases(edges, cursors, landed)
    return uint64(0), landed, _land_lt(edges, records, cursors, landed, arrivals)


@inline
def _jump(
    keys: np.ndarray, positions: np.ndarray, bounds: np.ndarray, coins: np.ndarray, count: uint64
) -> None:
    """Skip the geometric number of edges that would fail at the bound. It is 0 where the bound is 1."""
    for i in range(count):
        bits = draw(keys[i] | LANE_BITS, positions[i])
        gap = log(1.0 - uniform(bits)) / (log(1.0 - bounds[i]) - 1e-300)
        positions[i] += uint64(np.int32(gap if gap < _FAR else _FAR))
        coins[i] = bits & uint64(_COIN_BITS - 1)


@inline
def _choose_slots(
    keys: np.ndarray,
    positions: np.ndarray,
    ends: np.ndarray,
    bounds: np.ndarray,
    coins: np.ndarray,
    count: uint64,
) -> None:
    """Pick a slot of the row evenly, or none. `bounds` then holds the slot's place in the row instead."""
    for i in range(count):
        share = uniform(draw(keys[i] | LANE_BITS, positions[i])) / (bounds[i] + 1e-300)
        exact = (share if share < 1.0 else 1.0) * np.int32(ends[i] - positions[i])
        place = np.int32(exact)
        positions[i] += uint64(place)
        coins[i] = place


@inline
def _within_rows(cursors: Cursors, count: uint64, halted: uint64) -> uint64:
    """List the cursors that are still inside their row, in a lane that goes on."""
    landed = uint64(0)
    for i in range(count):
        cursors.chosen[landed] = i
        goes_on = ~halted >> (cursors.keys[i] & LANE_BITS)
        landed += goes_on & uint64(cursors.positions[i] < cursors.ends[i])
    return landed


@inline
def _land_ic(
    edges: InEdges, records: np.ndarray, cursors: Cursors, landed: uint64, arrivals: Arrivals
) -> tuple[uint64, uint64, uint64]:
    """A candidate edge is live with the chance p / bound. The cursor goes on behind it."""
    kept = arrived = working = uint64(0)
    for slot in range(landed):
        i = cursors.chosen[slot]
        key = cursors.keys[i]
        edge = cursors.positions[i]
        end = cursors.ends[i]
        bound = cursors.bounds[i]
        _arrive(records, arrivals, arrived, key, edges.sources[edge])
        if edges.even:
            arrived += uint64(bound > 0)
        else:
            # Rows fall in probability, so this edge's bounds the rest.
            p = edges.probabilities[edge]
            arrived += uint64(np.int32(cursors.coins[i]) * bound < p * _COIN_BITS)
            bound = p
        cursors.keys[kept] = key
        cursors.positions[kept] = edge + ONE
        cursors.ends[kept] = end
        cursors.bounds[kept] = bound
        kept += uint64(edge + ONE < end)
        working |= ONE << (key & LANE_BITS)
    return kept, arrived, working


@inline
def _follow_aliases(edges: InEdges, cursors: Cursors, landed: uint64) -> None:
    for slot in range(landed):
        i = cursors.chosen[slot]
        edge = cursors.positions[i]
        place = uint64(cursors.coins[i])
        start = edge - place
        mask = place_mask(cursors.ends[i] - start)
        entry = uint64(edges.aliases[edge])
        leaves = uint64(draw(~(cursors.keys[i] | LANE_BITS), edge) >> uint64(32) >= entry & ~mask)
        cursors.positions[i] = edge + leaves * ((entry & mask) - place)
        prefetch(edges.sources, cursors.positions[i])


@inline
def _land_lt(
    edges: InEdges, records: np.ndarray, cursors: Cursors, landed: uint64, arrivals: Arrivals
) -> uint64:
    working = uint64(0)
    for slot in range(landed):
        i = cursors.chosen[slot]
        _arrive(records, arrivals, slot, cursors.keys[i], edges.sources[cursors.positions[i]])
        working |= ONE << (cursors.keys[i] & LANE_BITS)
    return working


@inline
def _arrive(records: np.ndarray, arrivals: Arrivals, at: uint64, key: uint64, vertex: uint64) -> None:
    arrivals.keys[at] = key
    arrivals.vertices[at] = vertex
    prefetch(records, vertex)
    prefetch(records, vertex + ONE)
