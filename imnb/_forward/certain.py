"""Whom seeds reach in every world, and whom in any. Samples can prove neither 100% nor 0%."""

from dataclasses import dataclass

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._forward.edges import out_edges
from imnb._graph.network import Network
from imnb._models.model import Model
from imnb._runtime.jit import kernel


def certain_gains(network: Network, campaign: Campaign, order: np.ndarray) -> np.ndarray:
    """The value that each element adds for certain to those before it."""
    return np.bincount(_first_sure_seeds(network, campaign, order), campaign.values, len(order) + 1)[:-1]


def surely_reached(network: Network, campaign: Campaign, order: np.ndarray) -> np.ndarray:
    """A flag for each vertex."""
    return _first_sure_seeds(network, campaign, order) < len(order)


def possibly_reached(network: Network, campaign: Campaign, order: np.ndarray) -> np.ndarray:
    """A flag for each vertex."""
    edges = out_edges(network, campaign.model)
    may_take_part = campaign.uptakes(order) > 0
    return _firsts(edges.offsets, edges.ends, campaign, order, may_take_part) < len(order)


def possible_seeds(network: Network, campaign: Campaign, targets: np.ndarray) -> np.ndarray:
    """A flag for each vertex: whether it may reach any of the targets as a seed."""
    offsets, ends = network.table(_possible_in_edges)
    upstream = _firsts(offsets, ends, campaign, targets, np.ones(len(targets), np.bool_)) < len(targets)
    return upstream if campaign.uptake is None else upstream & (campaign.uptake > 0)


def _first_sure_seeds(network: Network, campaign: Campaign, order: np.ndarray) -> np.ndarray:
    offsets, ends = network.table(_SureEdges(campaign.model))
    return _firsts(offsets, ends, campaign, order, campaign.uptakes(order) >= 1)


def _firsts(
    offsets: np.ndarray, ends: np.ndarray, campaign: Campaign, order: np.ndarray, counted: np.ndarray
) -> np.ndarray:
    """For each vertex, the place of the first `counted` seed that reaches it by these edges, or the end."""
    n = campaign.n
    places = np.append(np.flatnonzero(counted), len(order))
    firsts = np.full(n, len(places) - 1)
    seeds = order[counted] % n
    _first_seeds(offsets, ends, seeds, campaign.steps, n, np.full(n, -1), np.empty(n, np.int64), firsts)
    return places[firsts]


@dataclass(frozen=True)
class _SureEdges:
    """Builds a model's table of them, as compressed rows by source, and names it among the network's."""

    model: Model

    def __call__(self, network: Network) -> tuple[np.ndarray, np.ndarray]:
        edges = self.model.sure_edges(network)
        edges = edges[np.argsort(network.sources[edges])]
        offsets = np.searchsorted(network.sources[edges], np.arange(network.n + 1))
        return offsets, (np.searchsorted(network.offsets, edges, "right") - 1).astype(np.uint32)


def _possible_in_edges(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """With those too faint for a cascade's coin, since a proof that nobody can be reached rests on them."""
    edges = np.flatnonzero(network.probabilities)
    return np.searchsorted(edges, network.offsets), network.sources[edges].astype(np.uint32)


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
        queue[0] = seeds[place]
        steps_left[seeds[place]] = steps
        head = 0
        size = 1
        while head < size:
            vertex = queue[head]
            head += 1
            firsts[vertex] = min(firsts[vertex], place)
            left = steps_left[vertex] - stride
            for end in ends[offsets[vertex] : offsets[vertex + 1]]:
                if left > steps_left[end]:
                    steps_left[end] = left
                    queue[size] = end
                    size += 1
