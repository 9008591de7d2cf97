"""The strong components of what can reach some targets in one world (Tarjan, 1972, without recursion).

The search follows in-edges, so a component is finished after all that can reach it. Components are numbered
downward from n − 1 as they finish, so each has a lower number than its *parents*: those with an edge to it.
"""

from typing import NamedTuple

import numpy as np

from imnb._forward.edges import Edges, append_live
from imnb._runtime.jit import inline

BYTES_PER_VERTEX = 52
BYTES_PER_EDGE = 8
_UNSEEN = -1
_OPEN = -1


class Components(NamedTuple):
    """One thread's arrays. The search numbers the vertices that it meets from 0, as *visits*."""

    visit_of: np.ndarray  # by vertex
    vertex_of: np.ndarray  # by visit
    component_of: np.ndarray  # by visit
    parent_borders: np.ndarray  # those of component c are `parents[parent_borders[c + 1]:parent_borders[c]]`
    parents: np.ndarray
    source_borders: np.ndarray  # by visit: where its live in-edges start in `sources`
    sources: np.ndarray
    next_source: np.ndarray  # by visit
    earliest: np.ndarray  # by visit: the earliest open visit that it is known to lead to
    path: np.ndarray
    unfinished: np.ndarray
    last_child: np.ndarray  # by component, so that a parent is listed once


def new_components(inward: Edges) -> Components:
    n = len(inward.offsets) - 1
    m = len(inward.ends)
    wide = ("parent_borders", "source_borders", "next_source")
    arrays = {name: np.zeros(n + 1, np.int64 if name in wide else np.int32) for name in Components._fields}
    arrays["visit_of"][:] = _UNSEEN
    return Components(**arrays | {"parents": np.empty(m, np.uint32), "sources": np.empty(m, np.uint32)})


@inline
def collapse(inward: Edges, world: np.uint64, targets: np.ndarray, found: Components) -> tuple[int, int, int]:
    """Returns the number of visits, the lowest component's number, and the work."""
    visits = 0
    lowest = len(inward.offsets) - 1
    work = 0
    waiting = 0
    for target in targets:
        depth = 0
        vertex = np.int64(target)
        entering = found.visit_of[vertex] == _UNSEEN
        while entering or depth:
            if entering:
                work += 1 + inward.offsets[vertex + 1] - inward.offsets[vertex]
                _enter(inward, world, vertex, visits, found)
                found.path[depth] = found.unfinished[waiting] = visits
                depth = depth + 1
                waiting = waiting + 1
                visits = visits + 1
            visit = found.path[depth - 1]
            vertex = _next_unseen(visit, found)
            entering = vertex != _UNSEEN
            if not entering:
                depth -= 1
                if found.earliest[visit] == visit:
                    lowest -= 1
                    waiting = _finish(visit, lowest, waiting, found)
                else:
                    caller = found.path[depth - 1]
                    found.earliest[caller] = min(found.earliest[caller], found.earliest[visit])
    return visits, lowest, work


@inline
def forget(found: Components, visits: int) -> None:
    for vertex in found.vertex_of[:visits]:
        found.visit_of[vertex] = _UNSEEN


@inline
def _enter(inward: Edges, world: np.uint64, vertex: int, visit: int, found: Components) -> None:
    found.visit_of[vertex] = visit
    found.vertex_of[visit] = vertex
    found.earliest[visit] = visit
    found.component_of[visit] = _OPEN
    start = found.next_source[visit] = found.source_borders[visit]
    found.source_borders[visit + 1] = append_live(inward, vertex, world, found.sources, start)


@inline
def _next_unseen(visit: int, found: Components) -> np.int64:
    for at in range(found.next_source[visit], found.source_borders[visit + 1]):
        source = found.sources[np.uint64(at)]
        other = found.visit_of[source]
        if other == _UNSEEN:
            found.next_source[visit] = at + 1
            return np.int64(source)
        if found.component_of[np.uint64(other)] == _OPEN:
            found.earliest[visit] = min(found.earliest[visit], other)
    return np.int64(_UNSEEN)


@inline
def _finish(root: int, component: int, waiting: int, found: Components) -> int:
    """Make one component of `root` and the unfinished visits after it. Returns how many are left."""
    first = waiting
    while first and found.unfinished[first - 1] >= root:
        first -= 1
        found.component_of[found.unfinished[first]] = component
    found.last_child[component] = component
    listed = found.parent_borders[component + 1]
    for visit in found.unfinished[first:waiting]:
        for source in found.sources[found.source_borders[visit] : found.source_borders[visit + 1]]:
            parent = np.uint64(found.component_of[np.uint64(found.visit_of[source])])
            if found.last_child[parent] != component:
                found.last_child[parent] = component
                found.parents[np.uint64(listed)] = parent
                listed += 1
    found.parent_borders[component] = listed
    return first
