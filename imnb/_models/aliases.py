"""Walker's alias tables, so that LT picks among uneven in-edges with one look, at 4 bytes an edge.

A row of d edges has d slots. A slot's low bits, as many as d has, hold the place of another edge in the row.
The bits above hold the chance, out of 2³², that the slot's own edge is taken rather than that one.
"""

import numpy as np
from numpy import uint64

from imnb._graph.network import Network
from imnb._runtime.intrinsics import bits_of
from imnb._runtime.jit import inline, kernel

COIN_SCALE = 2.0**32


def alias_table(network: Network) -> np.ndarray:
    slots = np.empty(network.m, np.uint32)
    _fill(network.offsets, network.probabilities, slots)
    return slots


@inline
def place_mask(degree: int) -> uint64:
    bit_length = (bits_of(np.float64(degree)) >> 52) - 1022
    return uint64((1 << bit_length) - 1)


@inline
def _slot(chance: float, other: int, mask: uint64) -> uint64:
    rounded = min(max(chance, 0.0) * COIN_SCALE + mask / 2, COIN_SCALE - 1)
    return uint64(rounded) & ~mask | uint64(other)


@kernel
def _fill(offsets: np.ndarray, p: np.ndarray, slots: np.ndarray) -> None:
    """Rows fall in probability, so the heaviest edge left tops up the lightest until it is light itself."""
    for vertex in range(len(offsets) - 1):
        start = offsets[vertex]
        end = offsets[vertex + 1]
        if start == end:
            continue
        total = 1e-300
        for edge in range(start, end):
            total += p[edge]
        scale = (end - start) / total
        mask = place_mask(end - start)
        heavy = start
        light = end - 1
        spare = p[start] * scale
        while heavy < light:
            if spare >= 1:
                slots[light] = _slot(p[light] * scale, heavy - start, mask)
                spare += p[light] * scale - 1
                light -= 1
            else:
                slots[heavy] = _slot(spare, heavy + 1 - start, mask)
                heavy += 1
                spare += p[heavy] * scale - 1
        slots[heavy] = heavy - start
