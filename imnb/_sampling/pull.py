"""How strongly each vertex draws reverse walks to itself."""

import math

import numpy as np

from imnb._graph.network import Network
from imnb._runtime.jit import kernel


def met_soonest(network: Network, counts: np.ndarray) -> int:
    """Giant samples are much alike. Of the elements tied for the lead, they meet the most pulling first."""
    best = counts.max()
    tied = np.flatnonzero(counts >= max(best - max(math.sqrt(best) / 4, 1), 1))
    return int(tied[pulls(network)[tied % network.n].argmax()])


def outgoing_weights(network: Network) -> np.ndarray:
    return network.table(_outgoing_weights)


def pulls(network: Network) -> np.ndarray:
    """The weight of the three-edge paths from each vertex. A giant sample soon meets one that has much."""
    return network.table(_pulls)


def _outgoing_weights(network: Network) -> np.ndarray:
    return _one_edge_back(network, np.ones(network.n, np.float32))


def _pulls(network: Network) -> np.ndarray:
    return _one_edge_back(network, _one_edge_back(network, outgoing_weights(network)))


def _one_edge_back(network: Network, at_targets: np.ndarray) -> np.ndarray:
    at_sources = np.zeros(network.n, np.float32)
    _add_to_sources(network.offsets, network.sources, network.probabilities, at_targets, at_sources)
    return at_sources


@kernel
def _add_to_sources(
    offsets: np.ndarray, sources: np.ndarray, p: np.ndarray, at_targets: np.ndarray, at_sources: np.ndarray
) -> None:
    for target in range(len(at_targets)):
        for edge in range(offsets[target], offsets[target + 1]):
            at_sources[sources[edge]] += p[edge] * at_targets[target]
