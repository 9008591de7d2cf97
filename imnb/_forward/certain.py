"""Whom seeds reach for certain: along edges that are live in every world. Samples cannot prove 100%."""

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.jit import kernel


def certain_gains(network: Network, campaign: Campaign, order: np.ndarray) -> np.ndarray:
    """The value that each element adds for certain to those before it."""
    offsets, ends = network.table(_certain_under_lt if campaign.model == "lt" else _certain_under_ic)
    firsts = np.full(campaign.n, len(order))
    steps_left, queue = np.full(campaign.n, -1), np.empty(campaign.n, np.int64)
    _first_seeds(offsets, ends, order % campaign.n, campaign.steps, campaign.n, steps_left, queue, firsts)
    return np.bincount(firsts, campaign.values, len(order) + 1)[:-1]


def _certain_under_ic(network: Network) -> tuple[np.ndarray, np.ndarray]:
    return _outward(network, np.flatnonzero(network.probabilities >= 1))


def _certain_under_lt(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """A weight of 1 is scaled down if another edge leads to the same vertex."""
    edges = np.flatnonzero(network.probabilities >= 1)
    before = np.searchsorted(np.flatnonzero(network.probabilities) if len(edges) else edges, network.offsets)
    return _outward(
        network, edges[np.diff(before)[np.searchsorted(network.offsets, edges, "right") - 1] == 1]
    )


def _outward(network: Network, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    edges = edges[np.argsort(network.sources[edges])]
    offsets = np.searchsorted(network.sources[edges], np.arange(network.n + 1))
    return offsets, np.searchsorted(network.offsets, edges, "right") - 1


@kernel
def _first_seeds(
    offsets: np.ndarray,
    ends: np.ndarray,
    seeds: np.ndarray,
    steps: int,
    n: int,
    steps_left: np.ndarray,
    queue: np.ndarray,
    firsts: np.ndarray,
) -> None:
    """Breadth first from each seed. A vertex is entered again only with more steps left than before."""
    stride = 1 if steps < n else 0
    for place in range(len(seeds)):
        head, size, queue[0], steps_left[seeds[place]] = 0, 1, seeds[place], steps
        while head < size:
            vertex, head = queue[head], head + 1
            firsts[vertex], left = min(firsts[vertex], place), steps_left[vertex] - stride
            for end in ends[offsets[vertex] : offsets[vertex + 1]]:
                if left > steps_left[end]:
                    steps_left[end], queue[size] = left, end
                    size += 1
