"""Give every vertex the value of the targets that it reaches in one world, without a search from each vertex.

The world is collapsed to its strong components. A batch of those that hold targets gets a bit each, and the
bits flow from child to parent in one sweep. Values are whole numbers held as bit planes: plane j marks the
components of the batch whose value has bit j, so a few bit counts add up any subset.
"""

from typing import NamedTuple

import numpy as np

from imnb._forward import components
from imnb._forward.components import Components, collapse, forget, new_components
from imnb._forward.edges import Edges
from imnb._forward.walk import add, bit_of, words_for
from imnb._runtime.intrinsics import bit_count, lowest_bit
from imnb._runtime.jit import inline, kernel

_WORDS = 8  # of a batch
FLOW_BYTES_PER_VERTEX = components.BYTES_PER_VERTEX + 17 + 8 * _WORDS


class Flow(NamedTuple):
    """One thread's arrays, by component. All but `found` are zero between calls."""

    found: Components
    held: np.ndarray  # the value of the targets in it
    earned: np.ndarray  # the value of the targets that it reaches
    marks: np.ndarray  # which of the batch it reaches
    marked: np.ndarray  # a bit for each
    planes: np.ndarray
    depths: np.ndarray  # by word of the batch: how many planes are in use


def new_flow(inward: Edges) -> Flow:
    n = len(inward.offsets) - 1
    return Flow(
        new_components(inward),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros((n, _WORDS), np.uint64),
        np.zeros(words_for(n), np.uint64),
        np.zeros((_WORDS, 64), np.uint64),
        np.zeros(_WORDS, np.int64),
    )


@kernel
def credit(
    inward: Edges, world: np.uint64, targets: np.ndarray, values: np.ndarray, flow: Flow, totals: np.ndarray
) -> int:
    """Add to `totals[v]` the values of the targets that v reaches. Returns the work."""
    found = flow.found
    visits, start, work = collapse(inward, world, targets, found)
    for target in targets:
        flow.held[found.component_of[found.visit_of[target]]] += values[target]
    while start < len(flow.held):
        stop = _mark_batch(flow, start)
        work += _sweep(flow, start, stop - 1)
        start = stop
    for visit in range(visits):
        totals[found.vertex_of[visit]] += flow.earned[found.component_of[visit]]
    for component in found.component_of[:visits]:
        flow.earned[component] = 0
    forget(found, visits)
    return work


@inline
def _mark_batch(flow: Flow, component: int) -> int:
    """Give bits to the next components that hold value and have parents. Returns where to go on from."""
    for word in range(_WORDS):
        for plane in range(flow.depths[word]):
            flow.planes[word, plane] = 0
        flow.depths[word] = 0
    place = 0
    borders = flow.found.parent_borders
    while component < len(flow.held) and place < 64 * _WORDS:
        value = flow.held[component]
        flow.held[component] = 0
        if borders[component] == borders[component + 1]:
            flow.earned[component] += value
        elif value:
            word = place >> 6
            plane = 0
            flow.marks[component, word] = bit_of(place)
            add(flow.marked, component)
            while value >> plane:
                flow.planes[word, plane] |= bit_of(place) * np.uint64(value >> plane & 1)
                plane += 1
            flow.depths[word] = max(flow.depths[word], plane)
            place += 1
        component += 1
    return component


@inline
def _sweep(flow: Flow, first: int, last: int) -> int:
    """Take the marked components in rising order: pay each for its marks, and pass them on to its parents."""
    marks = flow.marks
    borders = flow.found.parent_borders
    work = 0
    block = first >> 6
    while block <= last >> 6:
        while flow.marked[block]:
            child = np.uint64(64 * block) + lowest_bit(flow.marked[block])
            flow.marked[block] &= flow.marked[block] - np.uint64(1)
            parents = flow.found.parents[borders[child + np.uint64(1)] : borders[child]]
            for parent in parents:
                for word in range(_WORDS):
                    marks[parent, word] |= marks[child, word]
                add(flow.marked, parent)
                last = max(last, int(parent))
            earned = 0
            for word in range(_WORDS):
                for plane in range(flow.depths[word]):
                    earned += bit_count(marks[child, word] & flow.planes[word, plane]) << plane
                marks[child, word] = 0
            flow.earned[child] += earned
            work += 1 + len(parents)
        block += 1
    return work
