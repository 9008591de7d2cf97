"""Independent cascade: each edge is live with its own probability."""

import numpy as np

from imnb._graph.network import Network
from imnb._models.model import NO_ALIASES, InEdges, Model, RowSummary


def _in_edges(network: Network) -> InEdges:
    rows = RowSummary.of(network)
    arrays = network.offsets, network.sources, network.probabilities
    return InEdges(*arrays, rows.largest, NO_ALIASES, rows.even, IC.shared_coin)


def _lone_chances(edges: InEdges, roots: np.ndarray) -> np.ndarray:
    """The first jump skips edges as if each had the row's largest probability."""
    degrees = edges.offsets[roots + 1] - edges.offsets[roots]
    return (1 - edges.bounds[roots].astype(np.float64)) ** degrees


def _sure_edges(network: Network) -> np.ndarray:
    return np.flatnonzero(network.probabilities >= 1)


def _notes(network: Network) -> list[str]:
    return []


IC = Model(
    name="ic",
    title="independent cascade",
    rule="Each one who is reached gets one chance to pass it along each edge, with that edge's probability.",
    shared_coin=False,
    build_in_edges=_in_edges,
    lone_chances=_lone_chances,
    sure_edges=_sure_edges,
    notes=_notes,
)
