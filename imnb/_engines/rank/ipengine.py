"""What an ipyparallel engine runs for a job.

While a job runs, the engine hears only its control channel. So the caller speaks through abort requests,
which name the job's ticket rather than a message: the engine adds the name to a set that any thread reads.
"""

import contextlib
import functools
import pickle
import re
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from imnb._engines.rank.shared_memory import Address, Shape
from imnb._graph.network import Network
from imnb._runtime.control import COMPILING, Control, Progress
from imnb._runtime.errors import EngineError

# Endings for a ticket.
CANCEL = "/cancel"
STILL_WAITING = "/waiting"
RANK_LOST = "/lost"
# Keys of the news, beside COMPILING.
PROGRESS = "progress"
DELIVERED = "delivered "

_REPORT_EVERY = 0.2  # seconds; each report takes some milliseconds from the cores that the ranks work on
_LARGEST_KEPT = 2**24  # bytes
# One for all jobs, as ipykernel opens a socket for each thread that publishes.
_news_thread = ThreadPoolExecutor(1, "imnb-news")


class _Caller(Control):
    """The far end of the caller's control. It cancels itself after `lease` seconds of silence."""

    def __init__(self, ticket: str, lease: float) -> None:
        super().__init__()
        self.news: dict[str, Any] = {}
        self._ticket = ticket
        self._lease = lease
        self._words = _heard()
        self._heard_at = time.monotonic()
        self._unsent: dict[str, Any] = {}
        self._lock = threading.Lock()

    @property
    def cancelled(self) -> bool:
        if self._ticket + STILL_WAITING in self._words:
            self._words.discard(self._ticket + STILL_WAITING)
            self._heard_at = time.monotonic()
        abandoned = time.monotonic() - self._heard_at > self._lease
        return super().cancelled or abandoned or self._ticket + CANCEL in self._words

    def report(self, phase: str, done: int = 0, total: int = 0) -> None:
        if phase != COMPILING:
            self._note(PROGRESS, Progress(phase, int(done), int(total)))
        elif COMPILING not in self.news:
            self._note(COMPILING, True)

    def deliver(self, item: object) -> None:
        self.delivered.append(None)
        self._note(f"{DELIVERED}{len(self.delivered)}", pickle.dumps(item))

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """A thread of its own sends the news, so that it gets out even while the job compiles."""
        ended = threading.Event()

        def publish() -> None:
            from ipyparallel.datapub import publish_data

            while not ended.wait(_REPORT_EVERY):
                with self._lock:
                    unsent = self._unsent
                    self._unsent = {}
                if unsent:
                    publish_data(unsent)

        publishing = _news_thread.submit(publish)
        try:
            yield
        finally:
            ended.set()
            publishing.exception()  # news that was lost comes with the reply

    def _note(self, key: str, value: object) -> None:
        with self._lock:
            self.news[key] = self._unsent[key] = value


def lead(ticket: str, lease: float, order: bytes, source: Any, *arrays: Any) -> bytes:
    """Rank 0's part. The reply repeats the news, which travels by another route and may come after it."""
    caller = _Caller(ticket, lease)
    if isinstance(source, Shape):
        offsets, sources, probabilities = arrays
        source = Network(offsets, sources, probabilities, source.token)
    with caller.reporting():
        value, failure = _take_part(ticket, caller, bytes(order), source)
    return pickle.dumps((value, failure, caller.news), pickle.HIGHEST_PROTOCOL)


def follow(ticket: str) -> None:
    _take_part(ticket, Control(), b"", None)


def unname_shared_memory() -> None:
    """MPICH deletes its files in /dev/shm only at a clean end. Once all ranks map them, no name is needed."""
    with contextlib.suppress(OSError):
        maps = Path("/proc/self/maps").read_text(errors="replace")
        for name in set(re.findall(r"/dev/shm/mpich_\w+$", maps, re.MULTILINE)):
            Path(name).unlink(missing_ok=True)


def _take_part(ticket: str, caller: Control, order: bytes, source: Network | Address | None) -> Any:
    from mpi4py import MPI

    from imnb._engines.rank.job import take_part

    _keep_freed_memory()
    words = _heard()

    def lifeline() -> None:
        if ticket + RANK_LOST in words:
            raise EngineError("Another engine was lost.")

    try:
        return take_part(MPI.COMM_WORLD, caller, order, source, lifeline)
    finally:
        words.difference_update(ticket + word for word in (CANCEL, STILL_WAITING, RANK_LOST))


@functools.cache
def _keep_freed_memory() -> None:
    """glibc hands back blocks larger than any that it has seen freed, and each reuse then faults pages in.

    A process that loaded the graph has freed large ones. An engine only maps it.
    """
    np.empty(_LARGEST_KEPT, np.uint8)


def _heard() -> set[str]:
    from ipyparallel.engine.kernel import IPythonParallelKernel

    return IPythonParallelKernel.instance().aborted
