"""The `Communicator` protocol over MPI."""

import math
import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np

from imnb._engines.mpi.wire import COLLECTIVE, POSTED, Wire
from imnb._runtime.communicator import Traffic

_RELAYED = 2**24  # bytes of a large buffer that a rank passes on while it receives the next
_TWO_STEPS_FROM = 12  # ranks; then gathers and all-to-alls take about 2√size messages on a rank, not size


class MpiCommunicator:
    def __init__(self, wire: Wire) -> None:
        self.rank, self.size = wire.rank, wire.size
        self.traffic = Traffic()
        self._wire = wire
        self._row = self.size if self.size < _TWO_STEPS_FROM else math.ceil(math.sqrt(self.size))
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
        values = self._take(parent, values) if self.rank else _writable(values)
        for child in children:
            self._wire.send(values, child, COLLECTIVE)
        self._wire.flush(COLLECTIVE)
        return values

    def gather(self, values: np.ndarray) -> list[np.ndarray]:
        """Ranks stand in rows. The first of each row collects it for rank 0."""
        self._count(values.nbytes if self.rank else 0)
        if place := self.rank % self._row:
            self._wire.send(values, self.rank - place, COLLECTIVE)
        else:
            held = [
                _writable(values),
                *(self._take(other, values) for other in self._row_from(self.rank)[1:]),
            ]
            if not self.rank:
                for first in range(self._row, self.size, self._row):
                    held += self._take_all(first, len(self._row_from(first)), values.dtype)
                return held
            self._send_all(held, 0)
        self._wire.flush(COLLECTIVE)
        return []

    def gather_all(self, values: np.ndarray) -> list[np.ndarray]:
        """Bruck's method: in each step a rank doubles the run of ranks, from itself on, that it has heard."""
        self._count(values.nbytes)
        held = [_writable(values)]
        while (step := len(held)) < self.size:
            count = min(step, self.size - step)
            self._send_all(held[:count], (self.rank - step) % self.size)
            held += self._take_all((self.rank + step) % self.size, count, values.dtype)
        self._wire.flush(COLLECTIVE)
        return held[-self.rank :] + held[: -self.rank]

    def exchange(self, pieces: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Bruck's method in the base of a row's length: a piece goes part of a row, and then whole rows."""
        rank, size, row, dtype = self.rank, self.size, self._row, pieces[0].dtype
        held = [_writable(pieces[rank]), *pieces[rank + 1 :], *pieces[:rank]]  # by how far each goes
        self._count(sum(piece.nbytes for piece in held[1:]))
        within = {step: slice(step, size, row) for step in range(1, row)}
        across = {step: slice(step, step + row) for step in range(row, size, row)}
        for bundles in (within, across):
            for step, bundle in bundles.items():
                self._send_all(held[bundle], (rank + step) % size)
            for step, bundle in bundles.items():
                held[bundle] = self._take_all((rank - step) % size, len(held[bundle]), dtype)
        self._wire.flush(COLLECTIVE)
        return held[rank::-1] + held[:rank:-1]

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

    def _take(self, source: int, like: np.ndarray) -> np.ndarray:
        return self._wire.receive(source, COLLECTIVE).view(like.dtype)

    def _send_all(self, arrays: Sequence[np.ndarray], to: int) -> None:
        self._wire.send(_framed(arrays) if len(arrays) > 1 else arrays[0], to, COLLECTIVE)

    def _take_all(self, source: int, count: int, dtype: np.dtype) -> list[np.ndarray]:
        data = self._wire.receive(source, COLLECTIVE)
        return _unframed(data, count, dtype) if count > 1 else [data.view(dtype)]

    def _row_from(self, first: int) -> range:
        return range(first, min(first + self._row, self.size))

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


def _framed(arrays: Sequence[np.ndarray]) -> np.ndarray:
    ends = np.cumsum([len(array) for array in arrays], dtype=np.int64)
    return np.concatenate([ends.view(arrays[0].dtype), *arrays]).view(np.uint8)


def _unframed(data: np.ndarray, count: int, dtype: np.dtype) -> list[np.ndarray]:
    ends, values = data[: 8 * count].view(np.int64).tolist(), data[8 * count :].view(dtype)
    return [values[start:end] for start, end in zip([0, *ends], ends, strict=False)]
