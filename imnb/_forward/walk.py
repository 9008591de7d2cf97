"""Breadth-first search over a world's live edges. A set of vertices is an array of uint64, a bit for each."""

import numpy as np

from imnb._forward.edges import Edges, append_live, prefetch_row
from imnb._runtime.jit import inline

_BATCH = 512  # live edges gathered before their ends are looked up
_AHEAD = 6  # vertices


def words_for(n: int) -> int:
    return (n + 63) // 64


def new_queue(n: int) -> np.ndarray:
    """Room for every vertex, a batch, and the longest row."""
    return np.zeros(2 * n + _BATCH + _AHEAD, np.uint32)


@inline
def bit_of(vertex: int) -> np.uint64:
    return np.uint64(1) << (np.uint64(vertex) & np.uint64(63))


@inline
def holds(bits: np.ndarray, vertex: int) -> bool:
    return bits[np.uint64(vertex) >> np.uint64(6)] & bit_of(vertex) != 0


@inline
def add(bits: np.ndarray, vertex: int) -> bool:
    """Add a vertex, and say whether it is new."""
    new = not holds(bits, vertex)
    bits[np.uint64(vertex) >> np.uint64(6)] |= bit_of(vertex)
    return new


@inline
def remove_all(bits: np.ndarray, vertices: np.ndarray, size: int) -> None:
    for vertex in vertices[:size]:
        bits[np.uint64(vertex) >> np.uint64(6)] &= ~bit_of(vertex)


@inline
def walk(
    edges: Edges, world: np.uint64, reached: np.ndarray, queue: np.ndarray, starts: int, steps: int
) -> tuple[int, int]:
    """Spread from the first `starts` vertices of `queue` to all that are not yet in `reached`, adding them.

    It takes at most this many steps. Returns how many were added, which then lead the queue, and the
    work: vertices and edges looked at.
    """
    head = 0
    size = 0
    end = starts
    work = 1
    level_end = 0
    while True:
        for vertex in queue[size:end]:
            queue[np.uint64(size)] = vertex
            size += add(reached, vertex)
        if head == level_end:
            level_end = size
            steps = steps - 1
        if head == size or steps < 0:
            return size, work + size
        end = size
        while head < level_end and end < size + _BATCH:
            prefetch_row(edges, queue[np.uint64(head + _AHEAD)])
            vertex = queue[np.uint64(head)]
            work += edges.offsets[vertex + 1] - edges.offsets[vertex]
            end = append_live(edges, vertex, world, queue, end)
            head += 1
