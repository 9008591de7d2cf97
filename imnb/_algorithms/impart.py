"""IMpart: hill climbing inside the parts of a graph, with the edges between parts left out.

A seed changes no gain outside its own part. So one climb over all of a rank's parts yields their k best picks
in falling order, as the paper's heap does, and one merge gives the same answer on any number of ranks.
"""

import heapq

import numpy as np

from imnb._algorithms.climbing import Pick, eagerly, first_picks, new_worlds
from imnb._runtime.clock import phase
from imnb._runtime.communicator import Alone
from imnb._sampling.rank import Rank


def choose(rank: Rank) -> np.ndarray:
    campaign = rank.campaign
    with phase("partitioning"):
        part_of = _parts(rank)
        loads = _report_cut(rank, part_of)
    own = _owners(loads, rank.comm.size)[part_of] == rank.comm.rank
    picks = _climb(rank, np.where(own, part_of, -1)) if own.any() else []
    gains, vertices = rank.comm.gather_all(np.array(picks, np.int64).ravel()).values.reshape(-1, 2).T
    return vertices[np.lexsort((vertices, -gains))[: campaign.k - len(campaign.include)]]


def _parts(rank: Rank) -> np.ndarray:
    from imnb._algorithms.partitioners import partition, require_libraries  # SciPy is slow to load

    partitioner, part_of = rank.settings.partitioner, np.empty(0, np.int32)
    rank.control.report("partitioning")
    if rank.comm.rank == 0:
        require_libraries(partitioner)
        part_of = partition(rank.network, partitioner, rank.settings.parts or None, int(rank.stream("parts")))
    return rank.comm.broadcast(part_of)


def _report_cut(rank: Rank, part_of: np.ndarray) -> np.ndarray:
    """Returns each part's load: its vertices and the edges inside it."""
    parts = np.repeat(part_of, np.diff(rank.network.offsets))
    inside = parts == part_of[rank.network.sources]
    sizes, asked = np.bincount(part_of), rank.settings.parts
    rank.findings.details["edge_cut"] = float(np.count_nonzero(~inside) / max(rank.network.m, 1))
    rank.findings.details["parts"], rank.findings.details["largest_part"] = len(sizes), int(sizes.max())
    if len(sizes) < asked:
        rank.findings.notes.append(
            f"The partitioner {rank.settings.partitioner!r} could fill only {len(sizes):,} of the "
            f"{asked:,} parts."
        )
    return sizes + np.bincount(parts[inside], minlength=len(sizes))


def _owners(loads: np.ndarray, ranks: int) -> np.ndarray:
    """Heaviest first, each part goes to the rank that has least so far."""
    owners, burdens = np.empty(len(loads), np.int64), [(0, owner) for owner in range(ranks)]
    for part in np.argsort(-loads, kind="stable").tolist():
        burden, owner = burdens[0]
        owners[part] = owner
        heapq.heapreplace(burdens, (burden + int(loads[part]), owner))
    return owners


def _climb(rank: Rank, part_of: np.ndarray) -> list[Pick]:
    """The best picks in the parts that are not -1. The worlds hold only their vertices, numbered anew."""
    vertices = np.flatnonzero(part_of >= 0)
    worlds = new_worlds(rank, range(rank.settings.simulations), part_of)
    include, exclude = (
        np.flatnonzero(np.isin(vertices, named)) for named in (rank.campaign.include, rank.campaign.exclude)
    )
    picks = first_picks(rank, eagerly(worlds, Alone(), include, exclude))
    return [Pick(gain, int(vertices[number])) for gain, number in picks]
