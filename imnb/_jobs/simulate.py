"""The job behind `simulate`: cascades are dealt to the ranks in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._forward.cascades import BYTES_PER_VERTEX, plan_for, run_cascades
from imnb._forward.edges import BYTES_PER_EDGE
from imnb._forward.trace import trace
from imnb._graph.network import Network
from imnb._runtime.site import Site
from imnb._runtime.workers import Workers
from imnb._sampling.memory import require_memory
from imnb._settings.options import Settings


class Cascades(NamedTuple):
    """The value of each cascade, how many reached each vertex, and the one of median value step by step."""

    sizes: np.ndarray
    counts: np.ndarray
    steps: list[np.ndarray]
    causes: list[np.ndarray]
    notes: list[str]


def simulate_cascades(
    network: Network,
    site: Site,
    schedule: Sequence[np.ndarray],
    campaign: Campaign,
    settings: Settings,
) -> Cascades:
    comm = site.comm
    count = settings.simulations
    threads = settings.threads or site.cores
    need = BYTES_PER_EDGE * network.m + (48 + (BYTES_PER_VERTEX + 8) * threads) * network.n + 32 * count
    cure = "fewer simulations" if 64 * count > need else "fewer threads" if threads > 1 else ""
    require_memory(need, settings.memory(site.memory), f"{count:,} cascades", cure)
    plan = plan_for(network, campaign, schedule, settings.seed)
    sizes = np.zeros(count)
    with Workers(threads, site.control) as workers:
        sizes[comm.rank :: comm.size], counts, _ = run_cascades(
            plan, range(comm.rank, count, comm.size), workers
        )
    sizes = comm.sum(sizes)
    counts = comm.sum(counts)
    steps, causes = trace(plan, int(sizes.argsort(kind="stable")[count // 2])) if comm.rank == 0 else ([], [])
    return Cascades(sizes, counts, steps, causes, campaign.model.notes(network))
