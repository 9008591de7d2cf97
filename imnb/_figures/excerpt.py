"""The part of a graph that a picture has room for, and where its vertices go."""

from dataclasses import dataclass

import igraph
import numpy as np

from imnb._graph.network import Network

_EDGES_PER_VERTEX = 6  # at most, in a picture of a whole graph
_VERTICES_PER_SEED = 4
_WAVE_SHARE = 0.6
_CROSS_LENGTH = 4.0


@dataclass(frozen=True)
class Excerpt:
    """`edges` are pairs of places in `vertices`. `positions` fill the unit square."""

    vertices: np.ndarray
    edges: np.ndarray
    probabilities: np.ndarray
    positions: np.ndarray
    edges_left_out: int

    def places_of(self, vertices: np.ndarray) -> np.ndarray:
        """−1 for a vertex that is not shown."""
        order = self.vertices.argsort()
        places = order[np.searchsorted(self.vertices, vertices, sorter=order) % len(order)]
        return np.where(self.vertices[places] == vertices, places, -1)


def around_seeds(network: Network, seeds: np.ndarray, most: int) -> Excerpt:
    """The whole graph if it fits. Else the first seeds, and wave by wave a sample of those they influence."""
    if network.n <= most:
        return _laid_out(network, np.arange(network.n), None)
    random, targets = np.random.default_rng(0), network.targets()
    wave = seeds[: max(1, most // _VERTICES_PER_SEED)]
    waves, causes = [wave], [wave]
    taken = np.zeros(network.n, bool)
    taken[seeds] = True
    while len(wave) and (room := most - sum(map(len, waves))):
        edges = np.flatnonzero(np.isin(network.sources, wave, kind="table") & ~taken[targets])
        edges = edges[network.probabilities[edges] > 0]
        # Likely edges tend to come first, and the vertices of a wave take turns.
        edges = edges[np.argsort(random.exponential(size=len(edges)) / network.probabilities[edges] ** 0.5)]
        edges = edges[np.sort(np.unique(targets[edges], return_index=True)[1])]
        edges = edges[_turns(network.sources[edges]).argsort(kind="stable")]
        edges = edges[: int(np.ceil(room * _WAVE_SHARE)) if len(waves) == 1 else room]
        wave = targets[edges]
        taken[wave] = True
        waves.append(wave)
        causes.append(network.sources[edges])
    return _laid_out(network, np.concatenate(waves), np.concatenate(causes))


def along_cascade(network: Network, steps: list[np.ndarray], causes: list[np.ndarray], most: int) -> Excerpt:
    """The whole graph if it fits. Else a sample of the vertices reached, each with its path from a seed."""
    if network.n <= most:
        return _laid_out(network, np.arange(network.n), None)
    reached = np.concatenate(steps)
    cause_of = dict(zip(reached.tolist(), np.concatenate([steps[0], *causes]).tolist(), strict=True))
    shown = dict.fromkeys(steps[0][: max(1, most // _VERTICES_PER_SEED)].tolist())
    for vertex in np.random.default_rng(0).permutation(reached)[: 4 * most].tolist():
        path: list[int] = []
        while vertex not in shown and vertex not in path[-1:] and len(shown) + len(path) <= most:
            path.append(vertex)
            vertex = cause_of[vertex]
        if len(shown) + len(path) <= most:
            shown |= dict.fromkeys(reversed(path))
    return _laid_out(network, np.array(list(shown)), np.array([cause_of[vertex] for vertex in shown]))


def _turns(groups: np.ndarray) -> np.ndarray:
    """For each item, how many of its group come before it."""
    order = groups.argsort(kind="stable")
    turns = np.empty(len(groups), int)
    turns[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return turns


def _laid_out(network: Network, vertices: np.ndarray, causes: np.ndarray | None) -> Excerpt:
    """With `causes`, each vertex sits close to the one that brought it in, so that hubs make no hairball."""
    place = np.full(network.n, -1, np.int32)
    place[vertices] = np.arange(len(vertices))
    sources, targets = place[network.sources], np.repeat(place, np.diff(network.offsets))
    inside = np.flatnonzero((sources >= 0) & (targets >= 0))
    edges, chances = np.column_stack([sources[inside], targets[inside]]), network.probabilities[inside]
    close = np.ones(len(edges), bool) if causes is None else place[causes][edges[:, 1]] == edges[:, 0]
    room = max(1000, _EDGES_PER_VERTEX * len(vertices)) if causes is None else 2 * len(vertices)
    kept = np.lexsort((-chances, ~close))[:room]
    placing = slice(None) if causes is None else kept
    positions = _positions(len(vertices), edges[placing], np.where(close[placing], 1, _CROSS_LENGTH))
    return Excerpt(vertices, edges[kept], chances[kept], positions, len(edges) - len(kept))


def _positions(count: int, edges: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Kamada and Kawai's layout, which draws no random numbers, turned so that it is widest from side to side."""
    if count == 1:
        return np.full((1, 2), 0.5)
    graph = igraph.Graph(count, edges.tolist())
    graph.es["length"] = lengths.tolist()
    graph.simplify(combine_edges="min")
    weights = graph.es["length"] if len(edges) else None
    points = np.array(graph.layout_kamada_kawai(weights=weights).coords)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T
    extent = np.maximum(np.ptp(points, axis=0), 0.25 * np.ptp(points))
    return 0.5 + (points - (points.min(axis=0) + points.max(axis=0)) / 2) / extent
