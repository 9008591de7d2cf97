"""A graph's communities, by the Leiden method."""

from dataclasses import dataclass

import igraph
import numpy as np

from imnb._graph.network import Network
from imnb._runtime.seeded_igraph import seeded_igraph

_MOST_COMMUNITIES = 48
_LEAST_SHARE = 0.005  # of the vertices


@dataclass(frozen=True)
class Communities:
    """Numbered from the largest. With `has_rest`, the last is all those that are too small to show."""

    of_vertex: np.ndarray
    sizes: np.ndarray
    ties: np.ndarray  # [i, j]: the edges from community i to community j
    has_rest: bool


def find_communities(network: Network) -> Communities:
    """Direction and probabilities play no part. The same graph always gives the same communities."""
    sources = network.sources
    targets = network.targets()
    graph = igraph.Graph(network.n)
    graph.add_edges(np.column_stack([sources, targets]))
    with seeded_igraph(0):
        found = np.array(graph.simplify().community_leiden("modularity").membership)
    sizes = np.bincount(found)
    kept = min(int(np.sum(sizes >= max(2, _LEAST_SHARE * network.n))), _MOST_COMMUNITIES)
    of_vertex = np.minimum((-sizes).argsort(kind="stable").argsort(), kept)[found]
    count = of_vertex.max() + 1
    ties = np.bincount(of_vertex[sources] * count + of_vertex[targets], minlength=count**2)
    return Communities(of_vertex, np.bincount(of_vertex), ties.reshape(count, count), bool(count > kept))
