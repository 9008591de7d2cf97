"""The start of a batch of samples: their roots and keys, and which of them end at the root."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._models.model import InEdges
from imnb._runtime.intrinsics import prefetch
from imnb._runtime.jit import inline
from imnb._runtime.streams import draw, uniform
from imnb._sampling.cpu.steps import LANE_BITS, ONE, Cursors, move, open_cursor
from imnb._sampling.interface import Roots

BATCH = 192


class Batch(NamedTuple):
    """`cursors.chosen` lists the samples that need a lane."""

    keys: np.ndarray  # uint64, with no lane
    roots: np.ndarray  # uint32
    cursors: Cursors


@inline
def draw_roots(
    roots: Roots, records: np.ndarray, stream: uint64, first: int, stride: int, count: uint64, batch: Batch
) -> None:
    n = len(records) - 1
    for i in range(count):
        bits = draw(stream, first + np.int64(i) * stride)
        batch.keys[i] = draw(bits, 1) & ~LANE_BITS
        batch.roots[i] = np.int32(uniform(bits) * n)
    if len(roots.sums):
        for i in range(count):
            share = uniform(draw(stream, first + np.int64(i) * stride))
            place = uint64(roots.starts[uint64(share * len(roots.starts))])
            place += uint64(roots.sums[place] <= share)  # with no branch, as one step is as likely as none
            while roots.sums[place] <= share:
                place += ONE
            batch.roots[i] = roots.vertices[place]
    for i in range(count):
        prefetch(records, batch.roots[i])
        prefetch(records, batch.roots[i] + ONE)


@inline
def set_aside_lone_roots(
    edges: InEdges,
    records: np.ndarray,
    count: uint64,
    batch: Batch,
    needs_lane: uint64,
    lone: np.ndarray,
    at: uint64,
) -> uint64:
    """Write the roots that keep no in-edge to `lone[at:]`, and return how many others there are.

    On sparse cascades that is most samples. A lane repeats the others' first move, with the same result.
    Roots whose mark has a bit of `needs_lane` always get a lane, and so do all if its lowest bit is set.
    """
    cursors = batch.cursors
    for i in range(count):
        open_cursor(records, cursors, i, batch.keys[i], uint64(batch.roots[i]))
        cursors.chosen[i] = (records[batch.roots[i]].mark | ONE) & needs_lane != 0
    move(edges, cursors, count)
    others = uint64(0)
    for i in range(count):
        goes_on = uint64(cursors.chosen[i]) | uint64(cursors.positions[i] < cursors.ends[i])
        cursors.chosen[others] = i
        lone[at + i - others] = batch.roots[i] | np.uint32(2**31)
        others += goes_on
    return others


@inline
def first_above(ascending: np.ndarray, value: float) -> uint64:
    """The first index whose item is above `value`, or else the last index."""
    low = uint64(0)
    length = uint64(len(ascending))
    while length > ONE:
        half = length >> ONE
        low += half * uint64(ascending[low + half - ONE] <= value)
        length -= half
    return low
