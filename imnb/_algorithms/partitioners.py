"""IMpart's three ways to cut a network into parts. They ignore direction, and cut unlikely edges first."""

import importlib.util

import numpy as np
from scipy import sparse

from imnb._graph.network import Network
from imnb._runtime.seeded_igraph import seeded_igraph

_STRENGTH_STEPS = 100  # METIS takes whole weights
_QUICK_TO_CUT = 100_000
_MOST_CUTS = 6


def require_libraries(partitioner: str) -> None:
    if partitioner != "grappolo" and importlib.util.find_spec("pymetis") is None:
        raise ValueError(
            f"The partitioner {partitioner!r} needs pymetis. Install it with: pip install pymetis. "
            "Or use partitioner='grappolo', which needs nothing more."
        )


def partition(network: Network, partitioner: str, parts: int | None, seed: int) -> np.ndarray:
    """Each vertex's part. The parts are numbered from 0, and none is empty."""
    links = _links(network)
    if parts is None:
        part_of = _communities(links, seed)
    elif partitioner == "metis":
        part_of = _balanced_cut(links, np.diff(links.indptr) + 1, parts, seed)
    else:
        community_of = _communities(links, seed)
        graph = _between(links, community_of)
        part_of = _balanced_cut(graph, np.bincount(community_of), parts, seed)[community_of]
    return np.unique(part_of, return_inverse=True)[1].astype(np.int32)


def _links(network: Network) -> sparse.csr_array:
    strengths = np.ceil(network.probabilities * _STRENGTH_STEPS).astype(np.int64)
    inward = sparse.csr_array((strengths, network.sources, network.offsets), (network.n,) * 2, copy=True)
    links = inward + inward.T
    links.sort_indices()
    return links


def _between(links: sparse.csr_array, group_of: np.ndarray) -> sparse.csr_array:
    """The graph of the groups, whose links add up those of their members."""
    pairs = links.tocoo()
    rows = group_of[pairs.row]
    columns = group_of[pairs.col]
    crossing = rows != columns
    return sparse.csr_array(
        (pairs.data[crossing], (rows[crossing], columns[crossing])), (group_of.max() + 1,) * 2
    )


def _communities(links: sparse.csr_array, seed: int) -> np.ndarray:
    """By modularity, as in Grappolo, with Leiden's refinement of its method."""
    import igraph

    pairs = sparse.triu(links, format="coo")
    graph = igraph.Graph(links.shape[0], np.column_stack([pairs.row, pairs.col]))
    with seeded_igraph(seed):
        return np.array(graph.community_leiden("modularity", weights=pairs.data.tolist()).membership)


def _balanced_cut(links: sparse.csr_array, loads: np.ndarray, parts: int, seed: int) -> np.ndarray:
    """METIS's cut. It cannot place a vertex of more than a part's load, so each of those is a part."""
    if parts >= len(loads):
        return np.arange(len(loads))
    heaviest = np.argsort(-loads, kind="stable")
    load_left = loads[heaviest][::-1].cumsum()[::-1]
    alone = int(np.argmin(loads[heaviest[:parts]] * np.arange(parts, 0, -1) > load_left[:parts]))
    part_of = np.empty(len(loads), np.int64)
    rest = np.sort(heaviest[alone:])
    part_of[heaviest[:alone]] = parts + np.arange(alone)
    links = links[rest][:, rest] if alone else links
    part_of[rest] = _metis(links, loads[rest], parts - alone, seed)
    return part_of


def _metis(links: sparse.csr_array, loads: np.ndarray, parts: int, seed: int) -> np.ndarray:
    """METIS draws from the C library's one generator, which another thread, such as ZeroMQ's, can disturb.

    So where it is quick, it runs until it gives the same cut twice.
    """
    import pymetis

    cuts: list[np.ndarray] = []
    for _ in range(_MOST_CUTS if links.nnz < _QUICK_TO_CUT else 1):
        cut = pymetis.part_graph(
            parts,
            pymetis.CSRAdjacency(links.indptr.astype(np.int64), links.indices.astype(np.int64)),
            vweights=loads.astype(np.int64),
            eweights=links.data if links.nnz else None,
            options=pymetis.Options(seed=seed % 2**31),
        ).vertex_part
        if any(np.array_equal(cut, earlier) for earlier in cuts):
            break
        cuts.append(np.asarray(cut))
    return np.asarray(cut)
