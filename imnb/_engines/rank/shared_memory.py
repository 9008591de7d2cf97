"""A network in one block of memory, which other processes of the same user on this host can map."""

import mmap
import os
import tempfile
import weakref
from collections.abc import Callable
from typing import IO, Any, NamedTuple, Self

import numpy as np

from imnb._graph.network import Network


class Shape(NamedTuple):
    token: str
    n: int
    m: int

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(network.token, network.n, network.m)

    @property
    def nbytes(self) -> int:
        return 8 * (self.n + 1) + 8 * self.m


class Address(NamedTuple):
    """`identity` tells a file from whatever has the same path in another container."""

    path: str
    identity: tuple[int, int, int]

    @classmethod
    def of(cls, file: IO[bytes]) -> Self:
        path = f"/proc/{os.getpid()}/fd/{file.fileno()}" if hasattr(os, "memfd_create") else file.name
        return cls(path, _identity(os.fstat(file.fileno())))

    def open(self, mode: str) -> IO[bytes] | None:
        """The file, or None if it is out of this process's reach."""
        try:
            return open(self.path, mode) if _identity(os.stat(self.path)) == self.identity else None
        except OSError:
            return None


class Block:
    """The offsets, sources and probabilities, end to end. The memory goes when the last process lets go."""

    def __init__(self, file: IO[bytes], shape: Shape) -> None:
        self._file = file
        self.shape = shape
        weakref.finalize(self, file.close)
        access = mmap.ACCESS_WRITE if file.writable() else mmap.ACCESS_READ
        self.bytes = np.frombuffer(mmap.mmap(file.fileno(), shape.nbytes, access=access), np.uint8)

    @classmethod
    def empty(cls, shape: Shape) -> Self:
        file = new_file("graph")
        file.truncate(shape.nbytes)
        return cls(file, shape)

    @classmethod
    def holding(cls, network: Network) -> Self:
        block = cls.empty(Shape.of(network))
        offsets, sources, probabilities = block._arrays()
        offsets[:] = network.offsets
        sources[:] = network.sources
        probabilities[:] = network.probabilities
        return block

    @classmethod
    def at(cls, address: Address, shape: Shape) -> Self | None:
        """Another process's block, read-only, or None if it is out of this one's reach."""
        file = address.open("rb")
        return None if file is None else cls(file, shape)

    @property
    def address(self) -> Address:
        return Address.of(self._file)

    def network(self, shared_table: Callable[..., Any] | None) -> Network:
        return Network(*self._arrays(), self.shape.token, shared_table)

    def _arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        offsets, sources, probabilities = np.split(
            self.bytes, self.shape.nbytes - self.shape.m * np.array([8, 4])
        )
        return offsets.view(np.int64), sources.view(np.uint32), probabilities.view(np.float32)


def new_file(name: str) -> IO[bytes]:
    # Linux's nameless files need no writable folder, ignore a small /dev/shm and cannot outlive a kill.
    if hasattr(os, "memfd_create"):
        return open(os.memfd_create(f"imnb-{name}"), "r+b")
    return tempfile.NamedTemporaryFile(prefix=f"imnb-{name}-")


def _identity(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_dev, status.st_ino, status.st_size
