"""Seeds on a graph and whom they reach: what the network's figures show, each in its own way."""

from dataclasses import dataclass

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm

from imnb._figures import canvas
from imnb._figures.network.communities import Communities, find_communities
from imnb._figures.network.excerpt import Excerpt, around_seeds
from imnb._graph.graph import Graph
from imnb._settings.checks import whole

MOST_VERTICES = 3000  # the layout takes time and memory with the square of this
PICTURE_SIZES = whole(1, MOST_VERTICES, "For more, export the graph with to_igraph() or to_networkx().")
_MOST_NAMED_SEEDS = 20
_NAMED_OF_MANY = 10
_BRIGHT_BLUE = "#0A7FDB"  # stands out from a white page and from a black one
_FEW_VERTICES = 100
_LEGIBLE_VERTICES = 300
_LEGIBLE_EDGES = 3000
_MOST_EDGES_TO_CLUSTER = 1_000_000  # some seconds


@dataclass(frozen=True)
class Scene:
    """`seeds` are distinct vertex numbers in the order picked; `reach` is by vertex number."""

    graph: Graph
    seeds: np.ndarray
    reach: np.ndarray
    title: str
    vertex_word: str = "vertices"
    edge_word: str = "edges"

    def suits_communities(self) -> bool:
        """Whether its edges would make a hairball, and its communities are quick to find."""
        n = self.graph.n
        m = self.graph.m
        is_legible = n <= _FEW_VERTICES or (n <= _LEGIBLE_VERTICES and m <= _LEGIBLE_EDGES)
        return not is_legible and max(n, m) <= _MOST_EDGES_TO_CLUSTER

    def communities(self) -> Communities:
        return self.graph._network.table(find_communities)

    def excerpt(self, most: int) -> Excerpt:
        return around_seeds(self.graph._network, self.seeds, most)

    def shades(self, vertices: np.ndarray) -> ScalarMappable:
        """The colour of a chance, on a scale that suits these vertices."""
        chances = self.reach[np.setdiff1d(vertices, self.seeds)]
        # Where chances are small, an even scale up to 100% would show one colour.
        middle, high = np.quantile(chances, [0.5, 0.97], method="higher") if len(chances) else (1, 1)
        top = next(top for top in (0.04, 0.1, 0.2, 0.4, 0.6, 0.8, 1) if top >= high)
        return ScalarMappable(
            PowerNorm(0.5 if middle < 0.15 * top else 1, 0, top), canvas.tints(_BRIGHT_BLUE)
        )

    def seeds_among(self, vertices: np.ndarray) -> str:
        shown = np.count_nonzero(np.isin(self.seeds, vertices))
        return "the seeds" if shown == len(self.seeds) else f"the first {shown:,} seeds"

    def who_is_named(self) -> str:
        return "Only the first seeds are named." * (len(self.seeds) > _MOST_NAMED_SEEDS)


def worth_naming(seeds: np.ndarray) -> np.ndarray:
    return seeds if len(seeds) <= _MOST_NAMED_SEEDS else seeds[:_NAMED_OF_MANY]


def checked_size(max_vertices: int) -> int:
    return PICTURE_SIZES("max_vertices", max_vertices)
