"""Bytes between MPI ranks, moved so that a job can stop at any point and leave nothing in flight.

No call blocks inside MPI: requests are polled, and `watch` may raise between polls. Every message is counted,
so that `settle` can take in what was never received. Every collective starts with a step that no rank leaves
before all have entered: an all-reduce, or an announcement of sizes. So ranks are at most one apart, and those
behind can catch up.
"""

import functools
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from mpi4py import MPI

from imnb._runtime.communicator import Pieces

PIECE = 2**28  # bytes in one MPI message, far below the 2**31 elements at which many libraries fail
_PIECES_IN_A_COLLECTIVE = 4
_WITHDRAWN = -1  # the size that a rank announces when it only catches up

# Channels are MPI tags. The tag after each carries the lengths of its messages that come in pieces.
COLLECTIVE = 0
POSTED = 2
STOP = 4
CLOSING = 6

_SPIN = 2e-3  # seconds of polling without a pause, for a rank with a core of its own
_MOVING_SPIN = 0.1  # the same while data is on its way
_SHORTEST_NAP = 2e-5
_LONGEST_NAP = 5e-3
_NAP_SHARE = 1 / 32  # of the time waited so far, which bounds what napping can add to a wait


class Collectives(NamedTuple):
    """How many a rank has started, and the shape of the last if that is an all-reduce."""

    started: int = 0
    length: int = 0
    dtype: str = ""


class Wire:
    """A private duplicate of a communicator, for one job."""

    def __init__(self, world: Any, watch: Callable[[], object]) -> None:
        self.rank: int = world.Get_rank()
        self.size: int = world.Get_size()
        self.watch = watch
        self.crowded = True
        self.waiting_cpu = 0.0
        self.sent: Counter[int] = Counter()
        self.collectives = Collectives()
        self._announced: Callable[[], Pieces | None] | None = None  # starts what the others now count on
        self._received: Counter[int] = Counter()
        self._open: dict[int, list[tuple[Any, object]]] = {
            tag: [] for tag in (COLLECTIVE, POSTED, STOP, CLOSING)
        }
        self._comm, duplicated = world.Idup()
        self.wait(duplicated.Test)

    def wait(self, ready: Callable[[], object], *, moving: bool = False) -> None:
        """Poll until `ready()`. Data that is `moving` may advance only while it is polled."""
        if ready():
            return
        started = time.perf_counter()
        cpu = time.thread_time()
        try:
            while not ready():
                self.watch()
                waited = time.perf_counter() - started
                if self.crowded or waited > (_MOVING_SPIN if moving else _SPIN):
                    time.sleep(_SHORTEST_NAP if moving else min(waited * _NAP_SHARE, _LONGEST_NAP))
        finally:
            self.waiting_cpu += time.thread_time() - cpu

    def send(self, values: np.ndarray, to: int, channel: int) -> None:
        """Start sending. `values` is kept, and must stay unchanged, until it has left."""
        data = np.ascontiguousarray(values).view(np.uint8)
        if len(data) >= PIECE:
            self._send_piece(np.array([len(data)], np.int64).view(np.uint8), to, channel, channel + 1)
        for piece in _pieces(data):
            self._send_piece(piece, to, channel, channel)

    def has_message(self, source: int, channel: int) -> bool:
        return self._comm.Iprobe(source, channel)

    def receive(self, source: int, channel: int, into: np.ndarray | None = None) -> np.ndarray:
        """The bytes of the next message from `source`."""
        length = self._probe(source, channel).Get_count(MPI.BYTE)
        if length == PIECE:
            length = int(self._receive_piece(np.empty(8, np.uint8), source, channel + 1).view(np.int64)[0])
        data = np.empty(length, np.uint8) if into is None else into
        for piece in _pieces(data):
            self._receive_piece(piece, source, channel)
        return data

    def sum(self, values: np.ndarray) -> np.ndarray:
        values = np.ascontiguousarray(values)
        total = np.empty_like(values)
        step = PIECE // values.itemsize
        for start in range(0, len(values), step):
            self._start_sum(values[start : start + step], total[start : start + step])
            self.flush(COLLECTIVE)
        return total

    def exchange(
        self, values: np.ndarray, sizes: np.ndarray | None, into: np.ndarray | None = None
    ) -> Pieces:
        """All-to-all of runs of these sizes. Without any, every rank is sent all the values."""
        values = np.ascontiguousarray(values)
        heard = self._announce(len(values) if sizes is None else sizes)
        spare = np.empty(0, values.dtype) if into is None else into
        self._announced = functools.partial(self._start_exchange, values, sizes, heard, spare)
        arrived = self._finish_exchange()
        return self._exchange_in_pairs(values, sizes, _room_for(heard, spare)) if arrived is None else arrived

    def advance(self, channel: int) -> bool:
        """Let go of the oldest requests that are complete, and say whether all were."""
        requests = self._open[channel]
        while requests and requests[0][0].Test():
            del requests[0]
        return not requests

    def flush(self, channel: int) -> None:
        large = any(getattr(buffer, "nbytes", 0) > 2**16 for _, buffer in self._open[channel])
        self.wait(lambda: self.advance(channel), moving=large)

    def settle(self, expected: Sequence[tuple[int, int]], furthest: Collectives) -> None:
        """Finish what the job left open, given how many messages each rank sent here, and free the copy."""
        self._finish_exchange()
        if self.collectives.started < furthest.started:
            if furthest.dtype:
                self._start_sum(*np.zeros((2, furthest.length), furthest.dtype))
            else:
                self._announce(_WITHDRAWN)
        for source, count in expected:
            while self._received[source] < count:
                status = self._probe(source, MPI.ANY_TAG)
                self._receive_piece(np.empty(status.Get_count(MPI.BYTE), np.uint8), source, status.Get_tag())
        for channel in self._open:
            self.flush(channel)
        self._comm.Free()

    def _probe(self, source: int, tag: int) -> Any:
        status = MPI.Status()
        self.wait(lambda: self._comm.Iprobe(source, tag, status))
        return status

    def _send_piece(self, piece: np.ndarray, to: int, channel: int, tag: int) -> None:
        self._open[channel].append((self._comm.Isend([piece, MPI.BYTE], to, tag), piece))
        self.sent[to] += tag < CLOSING

    def _receive_piece(self, piece: np.ndarray, source: int, tag: int) -> np.ndarray:
        request = self._comm.Irecv([piece, MPI.BYTE], source, tag)
        self._received[source] += tag < CLOSING
        try:
            self.wait(request.Test, moving=True)
        except BaseException:
            self._open[COLLECTIVE].append((request, piece))
            raise
        return piece

    def _start_sum(self, values: np.ndarray, total: np.ndarray) -> None:
        self._hold(self._comm.Iallreduce(values, total), values, total)
        self.collectives = Collectives(self.collectives.started + 1, len(values), values.dtype.str)

    def _announce(self, sizes: np.ndarray | int) -> np.ndarray:
        """Starts to fill a row for each rank: what it sends here, and the most that it sends anywhere."""
        told, heard = np.empty((2, self.size, 2), np.int64)
        told[:, 0] = sizes
        told[:, 1] = np.max(sizes)
        self._hold(self._comm.Ialltoall(told, heard), told, heard)
        self.collectives = Collectives(self.collectives.started + 1)
        return heard

    def _finish_exchange(self) -> Pieces | None:
        if not self._announced:
            return None
        self.flush(COLLECTIVE)
        arrived = self._announced()
        self._announced = None
        self.flush(COLLECTIVE)
        return arrived

    def _start_exchange(
        self, values: np.ndarray, sizes: np.ndarray | None, heard: np.ndarray, spare: np.ndarray
    ) -> Pieces | None:
        """None on all ranks alike, if one has withdrawn or the data may be too much for one call."""
        least = heard[:, 1].min()
        most = heard[:, 1].max()
        if least == _WITHDRAWN or most * values.itemsize * self.size > _PIECES_IN_A_COLLECTIVE * PIECE:
            return None
        arrived = _room_for(heard, spare)
        if sizes is None:
            request = self._comm.Iallgatherv([values.view(np.uint8), MPI.BYTE], _as_bytes(arrived))
        else:
            request = self._comm.Ialltoallv(_as_bytes(Pieces(values, sizes)), _as_bytes(arrived))
        self._hold(request, values, arrived.values)
        return arrived

    def _exchange_in_pairs(self, values: np.ndarray, sizes: np.ndarray | None, arrived: Pieces) -> Pieces:
        for to, piece in enumerate([values] * self.size if sizes is None else Pieces(values, sizes)):
            if len(piece):
                self.send(piece, to, COLLECTIVE)
        for source, piece in enumerate(arrived):
            if len(piece):
                self.receive(source, COLLECTIVE, into=piece.view(np.uint8))
        self.flush(COLLECTIVE)
        return arrived

    def _hold(self, request: Any, *buffers: np.ndarray) -> None:
        self._open[COLLECTIVE] += [(request, buffer) for buffer in buffers]


def _room_for(heard: np.ndarray, spare: np.ndarray) -> Pieces:
    sizes = heard[:, 0].copy()
    total = heard[:, 0].sum()
    return Pieces(spare[:total] if len(spare) >= total else np.empty(total, spare.dtype), sizes)


def _as_bytes(pieces: Pieces) -> list[Any]:
    counts, starts = (
        (numbers * pieces.values.itemsize).tolist() for numbers in (pieces.sizes, pieces.starts)
    )
    return [pieces.values.view(np.uint8), (counts, starts), MPI.BYTE]


def _pieces(data: np.ndarray) -> Iterator[np.ndarray]:
    return (data[start : start + PIECE] for start in range(0, max(len(data), 1), PIECE))
