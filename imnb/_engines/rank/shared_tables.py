"""The tables that the ranks of a host derive from a network: the first to need one builds it, and all map it.

No collective is involved, so a rank may ask for a table that the others never need. The file holds each
table's arrays, on page boundaries, followed by a new index. Its first bytes say where the latest index is,
and are written last, so a build that fails leaves nothing to be misread.
"""

import contextlib
import io
import mmap
import pickle
import struct
import threading
import weakref
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from imnb._graph.network import Network

_HEADER = struct.Struct("Q")
_NETWORK_ARRAYS = ("offsets", "sources", "probabilities")  # tables refer to these, and need no copy


class _Entry(NamedTuple):
    pickled: bytes  # the table without its arrays
    spans: list[tuple[int, int]]  # where each array starts in the file, and its bytes


class SharedTables:
    def __init__(self, file: IO[bytes]) -> None:
        weakref.finalize(self, file.close)
        self._file = io.FileIO(file.fileno(), "r+", closefd=False)  # a buffer would hide others' writes
        self._threads = threading.RLock()
        self._depth = 0

    def table(self, build: Callable[[Network], Any], network: Network) -> Any:
        try:
            name = pickle.dumps(build)
        except (pickle.PicklingError, AttributeError):  # a local function means nothing to another process
            return build(network)
        with self._locked():
            entry = self._index().get(name) or self._add(name, build(network), network)
        # Copy-on-write keeps the arrays writable as they were built, so kernels are not compiled again.
        buffers = [
            mmap.mmap(self._file.fileno(), size, offset=start, access=mmap.ACCESS_COPY)
            if size
            else bytearray()
            for start, size in entry.spans
        ]
        reader = _Reader(io.BytesIO(entry.pickled), buffers=buffers)
        reader.network = network
        return reader.load()

    def _index(self) -> dict[bytes, _Entry]:
        self._file.seek(0)
        [start] = _HEADER.unpack(self._file.read(_HEADER.size).ljust(_HEADER.size, b"\0"))
        self._file.seek(start)
        return pickle.load(self._file) if start else {}

    def _add(self, name: bytes, table: object, network: Network) -> _Entry:
        stream = io.BytesIO()
        buffers: list[pickle.PickleBuffer] = []
        writer = _Writer(stream, pickle.HIGHEST_PROTOCOL, buffer_callback=buffers.append)
        writer.network = network
        writer.dump(table)
        entry = _Entry(stream.getvalue(), [(self._append(each.raw()), each.raw().nbytes) for each in buffers])
        start = self._append(memoryview(pickle.dumps(self._index() | {name: entry})))
        self._file.seek(0)
        self._file.write(_HEADER.pack(start))
        return entry

    def _append(self, data: memoryview) -> int:
        page = mmap.ALLOCATIONGRANULARITY
        start = self._file.seek((self._file.seek(0, io.SEEK_END) // page + 1) * page)
        while data:
            data = data[self._file.write(data) :]
        return start

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """One table's build may ask for another. The system releases the lock of a rank that dies."""
        import fcntl

        with self._threads:
            fcntl.flock(self._file, fcntl.LOCK_EX)
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
                if not self._depth:
                    fcntl.flock(self._file, fcntl.LOCK_UN)


class _Writer(pickle.Pickler):
    network: Network

    def persistent_id(self, value: object) -> str | None:
        return next((name for name in _NETWORK_ARRAYS if value is getattr(self.network, name)), None)


class _Reader(pickle.Unpickler):
    network: Network

    def persistent_load(self, name: str) -> object:
        return getattr(self.network, name)
