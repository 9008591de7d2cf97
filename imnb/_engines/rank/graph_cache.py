"""The networks that a rank keeps between jobs, and how a new one reaches every rank: one copy a host."""

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from imnb._engines.rank.messages import NetworkMissing
from imnb._engines.rank.shared_memory import Address, Block, Shape, new_file
from imnb._engines.rank.shared_tables import SharedTables
from imnb._graph.network import Network

if TYPE_CHECKING:
    from imnb._engines.mpi.communicator import MpiCommunicator

KEPT = 3

_kept: dict[str, tuple[Block, Network]] = {}  # the most recently used last


def forget(*tokens: str) -> None:
    for token in tokens:
        _kept.pop(token, None)


def kept_tokens() -> list[str]:
    return list(_kept)


def obtain(
    comm: "MpiCommunicator", shape: Shape, source: Network | Address | None, hosts: Sequence[str]
) -> Network:
    """The network on every rank. If any lacks it, it comes from what rank 0 keeps or from its `source`."""
    if comm.sum(np.array([shape.token not in _kept], np.int64))[0]:
        first = _first_block(shape, source) if comm.rank == 0 else None
        forget(shape.token, *[token for token in _kept if token != shape.token][: 1 - KEPT])
        block = _spread(comm, shape, first, hosts)
        _kept[shape.token] = block, block.network(_table_sharing(comm, hosts))
    _kept[shape.token] = _kept.pop(shape.token)
    return _kept[shape.token][1]


def _first_block(shape: Shape, source: Network | Address | None) -> Block:
    if shape.token in _kept:
        return _kept[shape.token][0]
    block = Block.holding(source) if isinstance(source, Network) else source and Block.at(source, shape)
    if not block:
        raise NetworkMissing
    return block


def _spread(comm: "MpiCommunicator", shape: Shape, block: Block | None, hosts: Sequence[str]) -> Block:
    """Each host's first rank receives a copy, as does any rank that cannot map that one."""
    first_here = hosts.index(hosts[comm.rank])
    if comm.rank == first_here:
        block = block or Block.empty(shape)
    addresses = comm.gather_all_objects(block and block.address)
    mapped = None if block else Block.at(addresses[first_here], shape)
    block = block or mapped or Block.empty(shape)
    receivers = [rank for rank, receives in enumerate(comm.gather_all_objects(not mapped)) if receives]
    if not mapped:
        comm.fill(block.bytes, receivers)
    comm.sum(np.zeros(1, np.int64))  # no rank reads a block before it is full
    return block


def _table_sharing(comm: "MpiCommunicator", hosts: Sequence[str]) -> Callable[..., Any] | None:
    """None for a rank that is alone on its host or cannot reach the first one's file, and builds its own."""
    first_here = hosts.index(hosts[comm.rank])
    sharing = hosts.count(hosts[comm.rank]) > 1 and sys.platform != "win32"
    file = new_file("tables") if sharing and comm.rank == first_here else None
    address = comm.gather_all_objects(file and Address.of(file))[first_here]
    file = file or (address and address.open("r+b"))
    tables = file and SharedTables(file)
    comm.sum(np.zeros(1, np.int64))  # an address holds only while the file is empty
    return tables.table if tables else None
