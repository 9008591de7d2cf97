"""IMpart: hill climbing inside the parts of a graph, with the edges between parts left out.

A seed changes no gain outside its own part. So one climb over all of a rank's parts yields their k best picks
in falling order, as the paper's heap does, and one merge gives the same answer on any number of ranks.
"""

import heapq

import numpy as np

from imnb._algorithms.climbing import Pick, eagerly, first_picks, new_worlds
from imnb._runtime.clock import phase
from imnb._runtime.communicator import Alone
from imnb._sampling.run import Run


def choose(run: Run) -> np.ndarray:
    campaign = run.campaign
    with phase("partitioning"):
        part_of = _parts(run)
        loads = _report_cut(run, part_of)
    own = _owners(loads, run.comm.size)[part_of] == run.comm.rank
    picks = _climb(run, np.where(own, part_of, -1)) if own.any() else []
    gains, vertices = run.comm.gather_all(np.array(picks, np.int64).ravel()).values.reshape(-1, 2).T
    return vertices[np.lexsort((vertices, -gains))[: campaign.k - len(campaign.include)]]


def _parts(run: Run) -> np.ndarray:
    from imnb._algorithms.partitioners import partition, require_libraries  # SciPy is slow to load

    partitioner = run.settings.partitioner
    part_of = np.empty(0, np.int32)
    run.control.report("partitioning")
    if run.comm.rank == 0:
        require_libraries(partitioner)
        part_of = partition(run.network, partitioner, run.settings.parts or None, int(run.stream("parts")))
    return run.comm.broadcast(part_of)


def _report_cut(run: Run, part_of: np.ndarray) -> np.ndarray:
    """Returns each part's load: its vertices and the edges inside it."""
    parts = np.repeat(part_of, np.diff(run.network.offsets))
    inside = parts == part_of[run.network.sources]
    sizes = np.bincount(part_of)
    asked = run.settings.parts
    run.findings.details["edge_cut"] = float(np.count_nonzero(~inside) / max(run.network.m, 1))
    run.findings.details["parts"] = len(sizes)
    run.findings.details["largest_part"] = int(sizes.max())
    if len(sizes) < asked:
        run.findings.notes.append(
            f"The partitioner {run.settings.partitioner!r} could fill only {len(sizes):,} of the "
            f"{asked:,} parts."
        )
    return sizes + np.bincount(parts[inside], minlength=len(sizes))


def _owners(loads: np.ndarray, ranks: int) -> np.ndarray:
    """Heaviest first, each part goes to the rank that has least so far."""
    owners = np.empty(len(loads), np.int64)
    burdens = [(0, owner) for owner in range(ranks)]
    for part in np.argsort(-loads, kind="stable").tolist():
        burden, owner = burdens[0]
        owners[part] = owner
        heapq.heapreplace(burdens, (burden + int(loads[part]), owner))
    return owners


def _climb(run: Run, part_of: np.ndarray) -> list[Pick]:
    """The best picks in the parts that are not -1. The worlds hold only their vertices, numbered anew."""
    vertices = np.flatnonzero(part_of >= 0)
    worlds = new_worlds(run, range(run.settings.simulations), part_of)
    include, exclude = (
        np.flatnonzero(np.isin(vertices, named)) for named in (run.campaign.include, run.campaign.exclude)
    )
    picks = first_picks(run, eagerly(worlds, Alone(), include, exclude))
    return [Pick(gain, int(vertices[number])) for gain, number in picks]
