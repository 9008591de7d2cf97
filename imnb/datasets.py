"""Graphs for teaching and trying things out. None needs a download."""

from imnb._graph.graph import Graph
from imnb._graph.load import load

__all__ = ["karate"]


def karate(*, weights: str | float | None = None, weight_seed: int = 0) -> Graph:
    """Zachary's karate club."""
    import networkx

    return load(networkx.karate_club_graph(), weights=weights or "wc", weight_seed=weight_seed)
