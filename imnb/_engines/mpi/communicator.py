"""The `Communicator` protocol over MPI."""

import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np

from imnb._engines.mpi.wire import COLLECTIVE, POSTED, Wire
from imnb._runtime.communicator import Pieces, Traffic

_RELAYED = 2**24  # bytes of a large buffer that a rank passes on while it receives the next


class MpiCommunicator:
    def __init__(self, wire: Wire) -> None:
        self.rank = wire.rank
        self.size = wire.size
        self.traffic = Traffic()
        self._wire = wire
        self._waited_before = wire.waiting_cpu

    @property
    def waiting_cpu(self) -> float:
        """Processor seconds that this rank has spent polling in waits."""
        return self._wire.waiting_cpu - self._waited_before

    def sum(self, values: np.ndarray) -> np.ndarray:
        self._count(values.nbytes)
        return self._wire.sum(values)

    def broadcast(self, values: np.ndarray) -> np.ndarray:
        self._count(values.nbytes if self.rank == 0 else 0)
        parent, children = _binomial_tree(self.rank, self.size)
        values = self._wire.receive(parent, COLLECTIVE).view(values.dtype) if self.rank else _writable(values)
        for child in children:
            self._wire.send(values, child, COLLECTIVE)
        self._wire.flush(COLLECTIVE)
        return values

    def gather(self, values: np.ndarray) -> Pieces:
        sizes = np.zeros(self.size, np.int64)
        sizes[0] = len(values)
        arrived = self.exchange(Pieces(values, sizes))
        return Pieces(arrived.values, sizes[:0]) if self.rank else arrived

    def gather_all(self, values: np.ndarray) -> Pieces:
        self._count(values.nbytes)
        return self._wire.exchange(values, None)

    def exchange(self, pieces: Pieces, into: np.ndarray | None = None) -> Pieces:
        self._count(pieces.values.nbytes - int(pieces.sizes[self.rank]) * pieces.values.itemsize)
        return self._wire.exchange(pieces.values, pieces.sizes, into)

    def post(self, values: np.ndarray, to: int) -> None:
        self.traffic.bytes += values.nbytes
        self.traffic.messages += 1
        self._wire.send(values, to, POSTED)
        self._wire.advance(POSTED)

    def receive(self, source: int, dtype: type[np.generic]) -> np.ndarray:
        return self._wire.receive(source, POSTED).view(dtype)

    def flush(self) -> None:
        self._wire.flush(POSTED)

    def broadcast_object(self, value: Any) -> Any:
        data = self.broadcast(pickled(None if self.rank else value))
        return pickle.loads(data.data) if self.rank else value

    def gather_all_objects(self, value: Any) -> list[Any]:
        return [pickle.loads(data.data) for data in self.gather_all(pickled(value))]

    def fill(self, buffer: np.ndarray, members: Sequence[int]) -> None:
        """Copy the first member's bytes into the other members' buffers, pipelined down a binary tree."""
        place = members.index(self.rank)
        for start in range(0, len(buffer), _RELAYED):
            piece = buffer[start : start + _RELAYED]
            if place:
                self._wire.receive(members[(place - 1) // 2], COLLECTIVE, into=piece)
            self._wire.flush(COLLECTIVE)
            for child in members[2 * place + 1 : 2 * place + 3]:
                self._wire.send(piece, child, COLLECTIVE)
        self._wire.flush(COLLECTIVE)

    def _count(self, payload: int) -> None:
        self._wire.watch()
        if self.size > 1:
            self.traffic.collectives += 1
            self.traffic.bytes += payload


def pickled(value: object) -> np.ndarray:
    return np.frombuffer(pickle.dumps(value, pickle.HIGHEST_PROTOCOL), np.uint8)


def _writable(values: np.ndarray) -> np.ndarray:
    return values if values.flags.writeable else values.copy()


def _binomial_tree(rank: int, size: int) -> tuple[int, list[int]]:
    """A rank's parent, which is itself less its highest bit, and its children."""
    bits = rank.bit_length()
    children = [rank + (1 << bit) for bit in range(bits, size.bit_length())]
    return rank - (1 << bits >> 1), [child for child in children if child < size]
