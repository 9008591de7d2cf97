"""Jobs on an mpi4py communicator whose ranks all run the user's program."""

import contextvars
import zlib
from typing import Any

from imnb._engines.rank import messages
from imnb._engines.rank.job import take_part_or_abort
from imnb._graph.network import Network
from imnb._runtime.communicator import Traffic
from imnb._runtime.control import Control

_own_network: contextvars.ContextVar[Network | None] = contextvars.ContextVar("own_network")


def run_together(
    world: Any, job: messages.Job, network: Network | None, arguments: tuple, control: Control
) -> Any:
    """Run rank 0's job, each rank on the network that it has loaded itself, and give all the answer."""
    earlier = _own_network.set(network)
    try:
        order = messages.pack_order(_on_own_network, None, (job, arguments))
        return take_part_or_abort(world, control, order, all_are_callers=True).result()
    finally:
        _own_network.reset(earlier)


def _on_own_network(_: None, site: Any, job: messages.Job, arguments: tuple) -> Any:
    network = _own_network.get()
    checksum = network and network.table(_checksum)
    if site.comm.broadcast_object(checksum) != checksum:
        raise ValueError(
            f"Rank {site.comm.rank} has another graph than rank 0. With a communicator as `engines`, every "
            "rank must pass the same graph, with its vertices in the same order."
        )
    site.comm.traffic = Traffic()
    return site.comm.broadcast_object(job(network, site, *arguments))


def _checksum(network: Network) -> tuple[int, ...]:
    return tuple(
        zlib.crc32(array.data) for array in (network.offsets, network.sources, network.probabilities)
    )
