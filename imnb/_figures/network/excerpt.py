"""The part of a graph that a picture has room for."""

from dataclasses import dataclass

import numpy as np

from imnb._figures.network.layout import positions
from imnb._graph.network import Network

_MOST_EDGES = 4000
_VERTICES_PER_SEED = 6
_WAVE_SHARE = 0.6
_CROSS_LENGTH = 5.0


@dataclass(frozen=True)
class Excerpt:
    """`edges` are pairs of places in `vertices`."""

    vertices: np.ndarray
    edges: np.ndarray
    probabilities: np.ndarray
    positions: np.ndarray
    edges_left_out: int

    def places_of(self, vertices: np.ndarray) -> np.ndarray:
        return places_among(self.vertices, vertices)


def places_among(shown: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """−1 for a vertex that is not shown."""
    order = shown.argsort()
    places = order[np.searchsorted(shown, vertices, sorter=order) % len(order)]
    return np.where(shown[places] == vertices, places, -1)


def first_seeds(seeds: np.ndarray, most: int) -> np.ndarray:
    """As many as leave room for others in a picture of `most` vertices."""
    return seeds[: max(1, most // _VERTICES_PER_SEED)]


def around_seeds(network: Network, seeds: np.ndarray, most: int) -> Excerpt:
    """The whole graph if it fits. Else the first seeds, and wave by wave a sample of those they influence."""
    if network.n <= most:
        return _laid_out(network, np.arange(network.n), seeds, None)
    random = np.random.default_rng(0)
    targets = network.targets()
    wave = first_seeds(seeds, most)
    waves = [wave]
    causes = [wave]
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
    return _laid_out(network, np.concatenate(waves), seeds, np.concatenate(causes))


def along_cascade(network: Network, steps: list[np.ndarray], causes: list[np.ndarray], most: int) -> Excerpt:
    """The whole graph if it fits. Else a sample of the vertices reached, each with its path from a seed."""
    if network.n <= most:
        return _laid_out(network, np.arange(network.n), steps[0], None)
    reached = np.concatenate(steps)
    cause_of = dict(zip(reached.tolist(), np.concatenate([steps[0], *causes]).tolist(), strict=True))
    shown = dict.fromkeys(first_seeds(steps[0], most).tolist())
    for vertex in np.random.default_rng(0).permutation(reached)[: 4 * most].tolist():
        path: list[int] = []
        while vertex not in shown and vertex not in path[-1:] and len(shown) + len(path) <= most:
            path.append(vertex)
            vertex = cause_of[vertex]
        if len(shown) + len(path) <= most:
            shown |= dict.fromkeys(reversed(path))
    return _laid_out(
        network, np.array(list(shown), int), steps[0], np.array([cause_of[vertex] for vertex in shown], int)
    )


def _turns(groups: np.ndarray) -> np.ndarray:
    """For each item, how many of its group come before it."""
    order = groups.argsort(kind="stable")
    turns = np.empty(len(groups), int)
    turns[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return turns


def at_positions(network: Network, vertices: np.ndarray, points: np.ndarray) -> Excerpt:
    """Vertices that are laid out already, with the likeliest edges among them."""
    edges, chances = _edges_among(network, vertices)
    kept = _likeliest(edges, chances, len(vertices))
    return Excerpt(vertices, edges[kept], chances[kept], points, len(edges) - len(kept))


def _laid_out(
    network: Network, vertices: np.ndarray, seeds: np.ndarray, causes: np.ndarray | None
) -> Excerpt:
    """With `causes`, each vertex sits close to the one that brought it in, so that hubs make no hairball."""
    edges, chances = _edges_among(network, vertices)
    if causes is None:
        kept = _likeliest(edges, chances, len(vertices))
        lengths = np.ones(len(kept))
    else:
        close = places_among(vertices, causes)[edges[:, 1]] == edges[:, 0]
        kept = np.lexsort((-chances, ~close))[: 2 * len(vertices)]
        lengths = np.where(close[kept], 1.0, _CROSS_LENGTH)
    seed_places = places_among(vertices, seeds)
    points = positions(len(vertices), edges[kept], lengths, seed_places[seed_places >= 0])
    return Excerpt(vertices, edges[kept], chances[kept], points, len(edges) - len(kept))


def _edges_among(network: Network, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As pairs of places in `vertices`, and their probabilities."""
    place = np.full(network.n, -1, np.int32)
    place[vertices] = np.arange(len(vertices))
    sources = place[network.sources]
    targets = np.repeat(place, np.diff(network.offsets))
    inside = np.flatnonzero((sources >= 0) & (targets >= 0))
    return np.column_stack([sources[inside], targets[inside]]), network.probabilities[inside]


def _likeliest(edges: np.ndarray, chances: np.ndarray, vertex_count: int) -> np.ndarray:
    """Rows are sorted by falling probability, so each vertex keeps its likeliest in-edges."""
    return np.lexsort((-chances, _turns(edges[:, 1])))[: max(_MOST_EDGES, 2 * vertex_count)]
