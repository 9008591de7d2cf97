"""Walking a log over the graph, to find who was exposed through which edges.

An edge u → v has its chance in a cascade if u acts before v does, or v never does; v is then exposed. The
chance is *live* if v acts within the window, and has *failed* otherwise. A vertex with a live edge is a
*follower*, and those edges are its *parents*.

Exposures outnumber the log's rows by the mean degree, so they are never all held. Each walk goes through the
cascades in batches: along out-edges for exposures, along in-edges for parents. Arrays by edge enter and leave
in the network's own order.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from imnb._graph.network import Network
from imnb._learning.cascades import Cascades, Part
from imnb._runtime.control import Control
from imnb._runtime.jit import inline, kernel

_BATCH = 1 << 18  # out-edges
# What a walk keeps for each vertex, side by side for the cache. A vertex outside the part acted at −∞.
_ACTED_AT, _FAILED, _LIVE = range(3)


class Edges(NamedTuple):
    offsets: np.ndarray
    ends: np.ndarray


class Evidence(NamedTuple):
    """What EM needs of a part of the log."""

    part: Part
    chances: np.ndarray  # by edge
    parents: np.ndarray  # edges; those of the i-th follower are at `parent_starts[i]:parent_starts[i + 1]`
    parent_starts: np.ndarray
    exposures: int
    unprompted: int

    def joined(self, other: "Evidence") -> "Evidence":
        """With that of another part of the log, which saves walking this one again."""
        return Evidence(
            self.part.joined(other.part),
            self.chances + other.chances,
            np.concatenate([self.parents, other.parents]),
            np.concatenate([self.parent_starts, other.parent_starts[1:] + len(self.parents)]),
            self.exposures + other.exposures,
            self.unprompted + other.unprompted,
        )


class Survey(NamedTuple):
    """Counts over a part of the log. A *pair* is an edge and a cascade in which both of its ends acted."""

    followers: int
    unprompted: int  # acts after their cascade's start that no in-neighbour's act came before
    sole: int  # followers with one parent
    live_pairs: int
    late_pairs: int
    tied_pairs: int
    backward_pairs: int
    longest_wait: float  # of any follower, since its latest parent


class Exposures(NamedTuple):
    """A row for each exposed vertex in each cascade, with sums over its failed and its live edges."""

    units: np.ndarray  # the cascade or the vertex, whichever the log is divided by
    failed: np.ndarray
    live: np.ndarray


class Walker:
    def __init__(self, network: Network, log: Cascades, control: Control) -> None:
        self.network = network
        self.log = log
        self.control = control
        self.targets = network.targets()
        self.targets.flags.writeable = False  # as the sources are, so that one compiled form serves both
        self.out_degrees = np.bincount(network.sources, minlength=network.n)
        self.in_degrees = np.diff(network.offsets)
        self._in = Edges(network.offsets, network.sources)
        self._out_order = network.sources.argsort(kind="stable")
        self._out = Edges(np.concatenate([[0], self.out_degrees.cumsum()]), self.targets[self._out_order])
        self._work = np.add.reduceat(self.out_degrees[log.vertices], log.starts[:-1])

    def work(self, part: Part) -> int:
        """How many out-edges a walk visits."""
        return int(self._work[part.cascades].sum())

    def survey(self, part: Part) -> Survey:
        counted = self._counted(part)
        acted_at = np.full(self.network.n, np.inf)
        found = [_survey(self._in, self.log, batch, counted, acted_at) for batch in self._batches(part)]
        *counts, waits = zip(*found, strict=True)
        return Survey._make([*map(sum, counts), max(waits)])

    def evidence(self, part: Part) -> Evidence:
        n = self.network.n
        m = self.network.m
        survey = self.survey(part)
        state = self._state(part)
        exposed = np.empty(n, np.int64)
        ones = np.ones(m)
        chances = np.zeros(m)
        counted = self._counted(part)
        acted_at = np.full(n, np.inf)
        parents = np.empty(survey.live_pairs, np.uint32)
        starts = np.zeros(survey.followers + 1, np.int64)
        exposures = listed = 0
        for batch in self._batches(part):
            exposures += _count_chances(self._out, self.log, batch, ones, state, exposed, chances)
            listed += _list_parents(self._in, self.log, batch, counted, acted_at, parents, starts[listed:])
        return Evidence(part, self._in_order(chances), parents, starts, exposures, survey.unprompted)

    def exposures(self, part: Part, values: np.ndarray) -> Iterator[Exposures]:
        """Batches of sums of `values`, which must be positive."""
        state = self._state(part)
        values = values[self._out_order]
        exposed = np.empty(self.network.n, np.int64)
        for batch in self._batches(part):
            room = np.minimum(self._work[batch], self.network.n).sum()
            rows = Exposures(np.empty(room, np.int64), np.empty(room), np.empty(room))
            count = _list_exposures(self._out, self.log, batch, values, state, exposed, part.by_cascade, rows)
            yield Exposures(*(column[:count] for column in rows))

    def idle_sums(self, part: Part, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For LT: by edge, Σ 1/(1 − S) and Σ 1/(1 − S)² over resisted exposures to a total weight S."""
        state = self._state(part)
        weights = weights[self._out_order]
        sums = np.zeros((self.network.m, 2))
        exposed = np.empty(self.network.n, np.int64)
        for batch in self._batches(part):
            _sum_idle(self._out, self.log, batch, weights, state, exposed, sums)
        return self._in_order(sums[:, 0]), self._in_order(sums[:, 1])

    def _counted(self, part: Part) -> np.ndarray:
        counted = np.zeros(self.network.n, bool)
        counted[part.vertices] = True
        return counted

    def _state(self, part: Part) -> np.ndarray:
        state = np.zeros((self.network.n, 3))
        state[:, _ACTED_AT] = np.where(self._counted(part), np.inf, -np.inf)
        return state

    def _batches(self, part: Part) -> Iterator[np.ndarray]:
        cascades = np.sort(part.cascades)
        borders = np.flatnonzero(np.diff(self._work[cascades].cumsum() // _BATCH)) + 1
        for batch in np.split(cascades, borders):
            self.control.check()
            yield batch

    def _in_order(self, by_out_edge: np.ndarray) -> np.ndarray:
        values = np.empty(len(by_out_edge))
        values[self._out_order] = by_out_edge
        return values


def count_followers(network: Network, log: Cascades) -> int:
    """In a short log, without the tables that a `Walker` builds."""
    into = Edges(network.offsets, network.sources)
    everyone = np.ones(network.n, bool)
    return Survey._make(
        _survey(into, log, np.arange(len(log.sizes)), everyone, np.full(network.n, np.inf))
    ).followers


@inline
def _expose(
    out: Edges, log: Cascades, cascade: int, values: np.ndarray, state: np.ndarray, exposed: np.ndarray
) -> int:
    """Fill in `state` for one cascade, list the exposed vertices, and count them."""
    for act in range(log.starts[cascade], log.starts[cascade + 1]):
        vertex = log.vertices[act]
        state[vertex, _ACTED_AT] = min(state[vertex, _ACTED_AT], log.times[act])
    count = 0
    for act in range(log.starts[cascade], log.starts[cascade + 1]):
        source = log.vertices[act]
        for edge in range(out.offsets[source], out.offsets[source + 1]):
            target = out.ends[edge]
            delay = state[target, _ACTED_AT] - log.times[act]
            if delay > 0:
                if state[target, _FAILED] + state[target, _LIVE] == 0:
                    exposed[count] = target
                    count += 1
                state[target, _LIVE if delay <= log.window else _FAILED] += values[edge]
    return count


@inline
def _forget(log: Cascades, cascade: int, state: np.ndarray, exposed: np.ndarray, count: int) -> None:
    for place in range(count):
        state[exposed[place], _FAILED] = state[exposed[place], _LIVE] = 0
    for act in range(log.starts[cascade], log.starts[cascade + 1]):
        if state[log.vertices[act], _ACTED_AT] > -np.inf:
            state[log.vertices[act], _ACTED_AT] = np.inf


@kernel
def _count_chances(
    out: Edges,
    log: Cascades,
    batch: np.ndarray,
    ones: np.ndarray,
    state: np.ndarray,
    exposed: np.ndarray,
    chances: np.ndarray,
) -> int:
    """Add to `chances`, and return the number of exposures."""
    exposures = 0
    for cascade in batch:
        count = _expose(out, log, cascade, ones, state, exposed)
        for act in range(log.starts[cascade], log.starts[cascade + 1]):
            source = log.vertices[act]
            for edge in range(out.offsets[source], out.offsets[source + 1]):
                chances[edge] += state[out.ends[edge], _ACTED_AT] > log.times[act]
        exposures += count
        _forget(log, cascade, state, exposed, count)
    return exposures


@kernel
def _list_exposures(
    out: Edges,
    log: Cascades,
    batch: np.ndarray,
    values: np.ndarray,
    state: np.ndarray,
    exposed: np.ndarray,
    by_cascade: bool,
    rows: Exposures,
) -> int:
    row = 0
    for cascade in batch:
        count = _expose(out, log, cascade, values, state, exposed)
        for place in range(count):
            vertex = exposed[place]
            rows.units[row] = cascade if by_cascade else vertex
            rows.failed[row] = state[vertex, _FAILED]
            rows.live[row] = state[vertex, _LIVE]
            row += 1
        _forget(log, cascade, state, exposed, count)
    return row


@kernel
def _sum_idle(
    out: Edges,
    log: Cascades,
    batch: np.ndarray,
    weights: np.ndarray,
    state: np.ndarray,
    exposed: np.ndarray,
    sums: np.ndarray,
) -> None:
    for cascade in batch:
        count = _expose(out, log, cascade, weights, state, exposed)
        for act in range(log.starts[cascade], log.starts[cascade + 1]):
            source = log.vertices[act]
            for edge in range(out.offsets[source], out.offsets[source + 1]):
                target = out.ends[edge]
                if state[target, _ACTED_AT] > log.times[act] and state[target, _LIVE] == 0:
                    inverse = 1 / (1 - state[target, _FAILED])
                    sums[edge, 0] += inverse
                    sums[edge, 1] += inverse * inverse
        _forget(log, cascade, state, exposed, count)


@inline
def _set_times(log: Cascades, cascade: int, acted_at: np.ndarray, known: bool) -> None:
    for act in range(log.starts[cascade], log.starts[cascade + 1]):
        acted_at[log.vertices[act]] = log.times[act] if known else np.inf


@kernel
def _survey(
    into: Edges, log: Cascades, batch: np.ndarray, counted: np.ndarray, acted_at: np.ndarray
) -> tuple[int, int, int, int, int, int, int, float]:
    """The fields of a `Survey`. numba can crash if Ctrl-C comes while it builds a named tuple to return."""
    followers = unprompted = sole = live_pairs = late_pairs = tied_pairs = backward_pairs = 0
    longest_wait = 0.0
    for cascade in batch:
        _set_times(log, cascade, acted_at, True)
        began = np.inf
        for act in range(log.starts[cascade], log.starts[cascade + 1]):
            began = min(began, log.times[act])
        for act in range(log.starts[cascade], log.starts[cascade + 1]):
            vertex = log.vertices[act]
            live = 0
            wait = np.inf
            if not counted[vertex]:
                continue
            for edge in range(into.offsets[vertex], into.offsets[vertex + 1]):
                delay = log.times[act] - acted_at[into.ends[edge]]
                if delay > 0:
                    live += delay <= log.window
                    late_pairs += delay > log.window
                    wait = min(wait, delay)
                elif delay > -np.inf:
                    tied_pairs += delay == 0
                    backward_pairs += delay < 0
            if live:
                followers += 1
                sole += live == 1
                live_pairs += live
                longest_wait = max(longest_wait, wait)
            unprompted += wait == np.inf and log.times[act] > began
        _set_times(log, cascade, acted_at, False)
    return followers, unprompted, sole, live_pairs, late_pairs, tied_pairs, backward_pairs, longest_wait


@kernel
def _list_parents(
    into: Edges,
    log: Cascades,
    batch: np.ndarray,
    counted: np.ndarray,
    acted_at: np.ndarray,
    parents: np.ndarray,
    starts: np.ndarray,
) -> int:
    """Go on filling `parents` from `starts[0]`, and return the number of followers."""
    followers = 0
    filled = starts[0]
    for cascade in batch:
        _set_times(log, cascade, acted_at, True)
        for act in range(log.starts[cascade], log.starts[cascade + 1]):
            vertex = log.vertices[act]
            if not counted[vertex]:
                continue
            for edge in range(into.offsets[vertex], into.offsets[vertex + 1]):
                if 0 < log.times[act] - acted_at[into.ends[edge]] <= log.window:
                    parents[filled] = edge
                    filled += 1
            if filled > starts[followers]:
                followers += 1
                starts[followers] = filled
        _set_times(log, cascade, acted_at, False)
    return followers
