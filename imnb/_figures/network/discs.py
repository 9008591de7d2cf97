"""Where the vertices of a community map go: a disc for each community, and a dot for each member."""

from dataclasses import dataclass

import igraph
import numpy as np
from scipy.spatial import KDTree

from imnb._figures.network.communities import Communities
from imnb._figures.network.excerpt import first_seeds

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_ROOM_OF_A_SEED = 4  # in dots
_PULL = 0.025  # towards the middle, at each step
_ASPECT = 1.45
_PACKING_STEPS = 300
_SETTLING_STEPS = 150


@dataclass(frozen=True)
class Discs:
    """Lengths are in units that give each dot an area of 1. `positions` are those of `vertices`."""

    vertices: np.ndarray
    positions: np.ndarray
    centres: np.ndarray
    radii: np.ndarray


def lay_out_discs(communities: Communities, seeds: np.ndarray, reach: np.ndarray, most: int) -> Discs:
    """Of more than `most` vertices, the first seeds and an even sample of the rest are placed."""
    shown_seeds = seeds if len(reach) <= most else first_seeds(seeds, most)
    others = np.setdiff1d(np.arange(len(reach)), seeds)
    # Evenly spaced in this order, a sample has each community's share of each shade.
    others = others[np.lexsort((-reach[others], communities.of_vertex[others]))]
    count = min(most - len(shown_seeds), len(others))
    others = others[((np.arange(count) + 0.5) * len(others) / max(count, 1)).astype(int)]

    vertices = []
    points = []
    radii = []
    for community in range(len(communities.sizes)):
        own_seeds, members = (v[communities.of_vertex[v] == community] for v in (shown_seeds, others))
        vertices.append(np.concatenate([own_seeds, members]))
        points.append(_filled(len(own_seeds), len(members)))
        radii.append(np.hypot(*points[-1].T).max(initial=0) + 1)
    centres = _packed(communities.ties, np.array(radii))
    positions = np.vstack([inside + centre for inside, centre in zip(points, centres, strict=True)])
    return Discs(np.concatenate(vertices), positions, centres, np.array(radii))


def _sunflower(count: int) -> np.ndarray:
    """Evenly spread points in a disc of area `count`, from the centre outwards."""
    turns = np.arange(count)
    angles = _GOLDEN_ANGLE * turns
    return np.sqrt((turns + 0.5) / np.pi)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def _filled(seeds: int, members: int) -> np.ndarray:
    """Points for the seeds, well apart, and then for the members, from the nearest to a seed."""
    slots = _sunflower(members + _ROOM_OF_A_SEED * seeds)
    if not seeds:
        return slots
    stars = _sunflower(seeds) * 0.85 * np.sqrt(len(slots) / seeds)
    stars -= stars.mean(axis=0)
    nearest_first = KDTree(stars).query(slots)[0].argsort(kind="stable")
    return np.vstack([stars, slots[nearest_first[_ROOM_OF_A_SEED * seeds :]]])


def _packed(ties: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Centres of discs that do not touch, with strongly tied ones near each other."""
    if len(radii) == 1:
        return np.zeros((1, 2))
    width = np.sqrt(np.square(radii).sum())
    apart = radii[:, None] + radii + min(0.2, 0.45 / np.sqrt(len(radii))) * width
    closeness = (ties + ties.T) / np.outer(radii, radii) ** 2
    np.fill_diagonal(closeness, 0)
    lengths = apart * (2 - np.sqrt(closeness / (closeness.max() or 1)))
    graph = igraph.Graph.Full(len(radii))
    centres = np.array(graph.layout_kamada_kawai(weights=lengths[np.triu_indices(len(radii), 1)].tolist()))
    centres -= centres.mean(axis=0)
    centres = centres @ np.linalg.svd(centres, full_matrices=False)[2].T
    centres *= width / np.abs(centres).max() * np.array([2 * _ASPECT, 2])
    np.fill_diagonal(apart, 0)
    for step in range(_PACKING_STEPS + _SETTLING_STEPS):
        wide, high = np.ptp(np.vstack([centres - radii[:, None], centres + radii[:, None]]), axis=0)
        too_wide = np.clip((wide / high / _ASPECT) ** 3, 0.3, 3)
        centres *= 1 - _PULL * np.array([too_wide, 1 / too_wide]) * max(0, 1 - step / _PACKING_STEPS)
        between = centres[:, None] - centres
        distances = np.maximum(np.linalg.norm(between, axis=2), 1e-9)
        centres += 0.4 * (between * (np.maximum(apart - distances, 0) / distances)[..., None]).sum(axis=1)
    return centres
