"""One step of every open cursor, under IC and under LT.

A *cursor* is a vertex whose in-edges are still being tried, in one of up to 63 samples that a thread draws at
once, each in a *lane*. A cursor's key is its sample's random key, with the lane in the low 6 bits. A step
turns cursors into *arrivals*, the sources of live edges. It is a few short passes with no branch on random
data: an item is always written, and the count moves on only if it is to be kept. So the arithmetic
vectorises and the cache misses overlap. Indices are unsigned to spare numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._runtime.intrinsics import prefetch
from imnb._runtime.jit import inline
from imnb._runtime.streams import draw, log, uniform
from imnb._sampling.tables import LT_SCALE, Edges

LANE_BITS = uint64(63)
ONE = uint64(1)
_COIN_BITS = 2**23
_FAR = 2.0**31 - 1


class Cursors(NamedTuple):
    keys: np.ndarray  # uint64
    positions: np.ndarray  # uint64: the next edge to try
    ends: np.ndarray  # uint64: the end of the row
    bounds: np.ndarray  # float32: see Edges.bounds
    coins: np.ndarray  # uint32: spare random bits of this step
    chosen: np.ndarray  # uint32: the cursors that a pass hands to the next


class Arrivals(NamedTuple):
    keys: np.ndarray  # uint64
    vertices: np.ndarray  # uint32


@inline
def step_ic(
    edges: Edges, marks: np.ndarray, cursors: Cursors, count: int, halted: uint64, arrivals: Arrivals
) -> tuple[int, int, uint64]:
    """Jump each cursor to its next candidate edge. Returns (cursors left, arrivals, lanes still at work)."""
    _jump(cursors.keys, cursors.positions, cursors.bounds, cursors.coins, count)
    landed = _within_rows(edges, cursors, count, halted)
    kept = arrived = working = uint64(0)
    for slot in range(landed):
        i = cursors.chosen[slot]
        key, edge, end, bound = cursors.keys[i], cursors.positions[i], cursors.ends[i], cursors.bounds[i]
        p = bound if edges.even else edges.probabilities[edge]
        _arrive(edges, marks, arrivals, arrived, key, edge)
        arrived += uint64(np.int32(cursors.coins[i]) * bound < p * _COIN_BITS)
        # Rows fall in probability, so this edge's bounds the rest.
        cursors.keys[kept], cursors.positions[kept], cursors.ends[kept] = key, edge + ONE, end
        cursors.bounds[kept] = p
        kept += uint64(edge + ONE < end)
        working |= ONE << (key & LANE_BITS)
    return np.int64(kept), np.int64(arrived), working


@inline
def step_lt(
    edges: Edges, marks: np.ndarray, cursors: Cursors, count: int, halted: uint64, arrivals: Arrivals
) -> tuple[int, int, uint64]:
    """Let each cursor keep at most one in-edge, and close it. Returns what `step_ic` does."""
    if edges.even:
        _choose_evenly(cursors, count)
    else:
        _search_sums(edges.sums, cursors, count)
    landed = _within_rows(edges, cursors, count, halted)
    working = uint64(0)
    for slot in range(landed):
        i = cursors.chosen[slot]
        _arrive(edges, marks, arrivals, uint64(slot), cursors.keys[i], cursors.positions[i])
        working |= ONE << (cursors.keys[i] & LANE_BITS)
    return 0, landed, working


@inline
def _bits_at(key: uint64, edge: uint64) -> uint64:
    return draw(key | LANE_BITS, edge)


@inline
def _jump(keys: np.ndarray, positions: np.ndarray, bounds: np.ndarray, coins: np.ndarray, count: int) -> None:
    """Skip the geometric number of edges that would fail at the bound. It is 0 where the bound is 1."""
    for i in range(uint64(count)):
        bits = _bits_at(keys[i], positions[i])
        gap = log(1.0 - uniform(bits)) / (log(1.0 - bounds[i]) - 1e-300)
        positions[i] += uint64(np.int32(gap if gap < _FAR else _FAR))
        coins[i] = bits & uint64(_COIN_BITS - 1)


@inline
def _choose_evenly(cursors: Cursors, count: int) -> None:
    for i in range(uint64(count)):
        start = cursors.positions[i]
        share = uniform(_bits_at(cursors.keys[i], start)) / (cursors.bounds[i] + 1e-300)
        cursors.positions[i] += uint64(np.int32(min(share, 1.0) * np.int32(cursors.ends[i] - start)))


@inline
def _search_sums(sums: np.ndarray, cursors: Cursors, count: int) -> None:
    """Binary searches side by side. Each ends with a one-edge row, or an empty one if no edge is kept."""
    searching = uint64(0)
    for i in range(uint64(count)):
        coin = _bits_at(cursors.keys[i], cursors.positions[i]) & uint64(LT_SCALE - 1)
        cursors.coins[i] = coin
        keeps = coin < sums[cursors.ends[i] - ONE]
        cursors.ends[i] = cursors.ends[i] if keeps else cursors.positions[i]
        cursors.chosen[searching] = i
        searching += uint64(cursors.positions[i] + ONE < cursors.ends[i])
    while searching:
        left = uint64(0)
        for slot in range(searching):
            i = cursors.chosen[slot]
            low, high = cursors.positions[i], cursors.ends[i]
            middle = (low + high) >> ONE
            later = uint64(sums[middle - ONE] <= cursors.coins[i])
            low, high = low + later * (middle - low), middle + later * (high - middle)
            cursors.positions[i], cursors.ends[i], cursors.chosen[left] = low, high, i
            left += uint64(low + ONE < high)
        searching = left


@inline
def _within_rows(edges: Edges, cursors: Cursors, count: int, halted: uint64) -> int:
    """List the cursors that are still inside their row, in a lane that goes on."""
    landed = uint64(0)
    for i in range(uint64(count)):
        cursors.chosen[landed] = i
        goes_on = ~halted >> (cursors.keys[i] & LANE_BITS)
        landed += goes_on & uint64(cursors.positions[i] < cursors.ends[i])
    return np.int64(landed)


@inline
def _arrive(
    edges: Edges, marks: np.ndarray, arrivals: Arrivals, at: uint64, key: uint64, edge: uint64
) -> None:
    source = edges.sources[edge]
    arrivals.keys[at], arrivals.vertices[at] = key, source
    prefetch(marks, source)
    prefetch(edges.offsets, source)
    prefetch(edges.bounds, source)
