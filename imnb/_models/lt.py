"""Linear threshold: each vertex keeps at most one in-edge, with that edge's weight as its chance."""

import numpy as np

from imnb._graph.network import Network
from imnb._models.aliases import alias_table
from imnb._models.model import NO_ALIASES, InEdges, Model, RowSummary

ROUNDING = 1e-6  # float32 weights that should sum to 1 miss it by less than this


def _in_edges(network: Network) -> InEdges:
    rows = RowSummary.of(network)
    chances = np.where(rows.totals > 1 - ROUNDING, 1, rows.totals).astype(np.float32)
    aliases = NO_ALIASES if rows.even else alias_table(network)
    arrays = network.offsets, network.sources, network.probabilities
    return InEdges(*arrays, chances, aliases, rows.even, LT.shared_coin)


def _lone_chances(edges: InEdges, roots: np.ndarray) -> np.ndarray:
    return 1 - edges.bounds[roots].astype(np.float64)


def _sure_edges(network: Network) -> np.ndarray:
    """A weight of 1 is scaled down if another edge leads to the same vertex."""
    edges = np.flatnonzero(network.probabilities >= 1)
    if not len(edges):
        return edges
    degrees = np.diff(np.searchsorted(np.flatnonzero(network.probabilities), network.offsets))
    targets = np.searchsorted(network.offsets, edges, "right") - 1
    return edges[degrees[targets] == 1]


def _notes(network: Network) -> list[str]:
    count = network.table(_count_overweight)
    note = f"Under LT, the incoming weights of {count:,} of the vertices summed past 1 and were scaled to 1."
    return [note] if count else []


def _count_overweight(network: Network) -> int:
    return int(np.count_nonzero(RowSummary.of(network).totals > 1 + ROUNDING))


LT = Model(
    name="lt",
    title="linear threshold",
    rule="Each one takes it up once the weights of the neighbours who have done so pass a random threshold.",
    shared_coin=True,
    build_in_edges=_in_edges,
    lone_chances=_lone_chances,
    sure_edges=_sure_edges,
    notes=_notes,
)
