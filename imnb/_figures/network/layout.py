"""Where the vertices of a picture go. Nothing here draws random numbers, so a picture repeats exactly."""

import igraph
import numpy as np
from scipy.spatial import KDTree

_ASPECT = np.array([1.3, 1.0])
_EVENNESS = 0.5
_ELBOW_ROOM = 0.62  # as a share of the spacing of an even grid
_SEED_ROOM = 1.5
_NUDGES = 60


def positions(count: int, edges: np.ndarray, lengths: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Points in the unit square: Kamada and Kawai's layout, spread out so that no vertex hides another."""
    if count <= 2:
        return np.array([[0.3, 0.5], [0.7, 0.5]]) if count == 2 else np.full((1, 2), 0.5)
    graph = igraph.Graph(count, edges.tolist())
    # Unseen edges tie the components together, which would otherwise drift to a far ring.
    largest, *others = sorted(graph.connected_components(), key=len, reverse=True)
    hub = max(largest, key=graph.degree)
    graph.add_edges([(hub, max(component, key=graph.degree)) for component in others])
    graph.es["length"] = [*lengths.tolist(), *[1.5 * lengths.max(initial=1)] * len(others)]
    graph.simplify(combine_edges="min")
    points = _evened(np.array(graph.layout_kamada_kawai(weights="length").coords))
    return _nudged_apart(_fitted(points) * _ASPECT, seeds) / _ASPECT


def _evened(points: np.ndarray) -> np.ndarray:
    """Pull in the stragglers and open up the core, part of the way to a disc of even density."""
    points = points - np.median(points, axis=0)
    radii = np.maximum(np.hypot(*points.T), 1e-9)
    near = np.minimum(radii / (1.3 * np.quantile(radii, 0.9)), 1)
    even = np.sqrt(radii.argsort().argsort() / len(radii))
    evenness = _EVENNESS * min(1, len(points) / 100)
    return points * ((evenness * even + (1 - evenness) * near) / radii)[:, None]


def _fitted(points: np.ndarray) -> np.ndarray:
    """Turned to be widest from side to side, and stretched to the unit square unless nearly a line."""
    points = points @ np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2].T
    extent = np.maximum(np.ptp(points, axis=0), 0.4 * np.ptp(points))
    return 0.5 + (points - (points.min(axis=0) + points.max(axis=0)) / 2) / extent


def _nudged_apart(points: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    room = np.full(len(points), _ELBOW_ROOM * np.sqrt(_ASPECT.prod() / max(len(points), 50)) / 2)
    room[seeds] *= _SEED_ROOM
    # Vertices on one spot need a direction to part in.
    turns = np.arange(len(points))
    points = points + 1e-4 * np.column_stack([np.cos(turns), np.sin(turns)])
    for _ in range(_NUDGES):
        first, second = KDTree(points).query_pairs(2 * room.max(), output_type="ndarray").T
        apart = points[first] - points[second]
        distances = np.maximum(np.hypot(*apart.T), 1e-9)
        pushes = apart * (0.4 * np.maximum(room[first] + room[second] - distances, 0) / distances)[:, None]
        np.add.at(points, first, pushes)
        np.subtract.at(points, second, pushes)
        points = points.clip(0, _ASPECT)
    return points
