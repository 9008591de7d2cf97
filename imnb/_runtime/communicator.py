"""How ranks talk. Algorithms and selectors are written against this protocol alone.

Every array is one-dimensional, contiguous and of the same dtype on all ranks. Only the thread that runs the
job calls these methods. A result is writable, and may be the input itself.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np


@dataclass
class Traffic:
    """What one rank has sent so far.

    `bytes` is its payload for other ranks: an array given to `sum`, `gather`, `gather_all` or (at the root)
    `broadcast` counts once. `collectives` counts calls of the collective methods, `messages` calls of `post`.
    """

    bytes: int = 0
    collectives: int = 0
    messages: int = 0


@dataclass(frozen=True)
class Pieces:
    """An array for each rank, end to end, so that a thousand ranks cost no more Python than two."""

    values: np.ndarray
    sizes: np.ndarray  # int64

    @classmethod
    def single(cls, values: np.ndarray) -> "Pieces":
        return cls(values, np.array([len(values)], np.int64))

    @property
    def starts(self) -> np.ndarray:
        return self.sizes.cumsum() - self.sizes

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[np.ndarray]:
        cuts = itertools.pairwise([0, *self.sizes.cumsum().tolist()])
        return (self.values[start:stop] for start, stop in cuts)


class Communicator(Protocol):
    rank: int
    size: int
    traffic: Traffic

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Add equally long arrays over the ranks; every rank gets the total."""

    def broadcast(self, values: np.ndarray) -> np.ndarray:
        """Rank 0's array on every rank. The others pass any array of the right dtype."""

    def gather(self, values: np.ndarray) -> Pieces:
        """Each rank's array, of any length, on rank 0; no pieces elsewhere."""

    def gather_all(self, values: np.ndarray) -> Pieces:
        """Each rank's array, of any length, on every rank."""

    def exchange(self, pieces: Pieces, into: np.ndarray | None = None) -> Pieces:
        """All-to-all: piece r goes to rank r, and piece r of the answer came from rank r.

        The answer lies in `into` if it fits there.
        """

    def post(self, values: np.ndarray, to: int) -> None:
        """Start sending to another rank and return at once. Messages between two ranks keep their order."""

    def receive(self, source: int, dtype: type[np.generic]) -> np.ndarray:
        """Wait for the next message that `source` posted to this rank."""

    def flush(self) -> None:
        """Wait until everything that this rank posted has left it."""


class Alone:
    """The communicator of a process that works by itself."""

    rank = 0
    size = 1

    def __init__(self) -> None:
        self.traffic = Traffic()

    def sum(self, values: np.ndarray) -> np.ndarray:
        return values

    def broadcast(self, values: np.ndarray) -> np.ndarray:
        return values

    def gather(self, values: np.ndarray) -> Pieces:
        return Pieces.single(values)

    def gather_all(self, values: np.ndarray) -> Pieces:
        return Pieces.single(values)

    def exchange(self, pieces: Pieces, into: np.ndarray | None = None) -> Pieces:
        return pieces

    def post(self, values: np.ndarray, to: int) -> None:
        raise RuntimeError("there is no other rank to post to")

    def receive(self, source: int, dtype: type[np.generic]) -> np.ndarray:
        raise RuntimeError("there is no other rank to receive from")

    def flush(self) -> None:
        pass


def own_numbers(comm: Communicator, start: int, stop: int) -> range:
    """This rank's numbers from `start` to `stop`. Dealing them in turn makes pools grow evenly."""
    return range(start + (comm.rank - start) % comm.size, stop, comm.size)
