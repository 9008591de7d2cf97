"""A rank's threads. The calling thread is worker 0, so one thread means no pool at all."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Self, TypeVar

from imnb._runtime.control import Control
from imnb._runtime.errors import SystemLimit

Item = TypeVar("Item")
Answer = TypeVar("Answer")

# Further workers take turns: their threads would gain nothing, and each takes megabytes of address space.
_MOST_AT_ONCE = max(2 * (os.cpu_count() or 1), 16)


class Workers:
    def __init__(self, count: int, control: Control) -> None:
        self.count = count
        self.control = control
        self._executor = ThreadPoolExecutor(max(1, min(count - 1, _MOST_AT_ONCE)), thread_name_prefix="imnb")
        self._failed = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()

    def each(self, work: Callable[[int], Answer], *, threaded: bool = True) -> list[Answer]:
        """`work(worker)` for every worker. Pass `threaded=False` for less work than waking a thread costs."""
        if not threaded or self.count == 1:
            return [work(worker) for worker in range(self.count)]
        self._failed.clear()
        others: list[Future[Answer]] = []
        try:
            others.extend(self._submitted(work, worker) for worker in range(1, self.count))
            return [work(0), *(other.result() for other in others)]
        except BaseException:
            self._failed.set()
            wait(others)
            raise

    def share(self, items: Sequence[Item], work: Callable[[int, Item], object]) -> None:
        """`work(worker, item)` for every item, each taken by whichever worker is free."""
        waiting = iter(items)
        lock = threading.Lock()

        def taken() -> Iterator[Item]:
            while not self._failed.is_set():
                self.control.check()
                with lock:
                    item = next(waiting, None)
                if item is None:
                    return
                yield item

        def drain(worker: int) -> None:
            for item in taken():
                work(worker, item)

        self._failed.clear()
        self.each(drain, threaded=len(items) > 1)
        self.control.check()

    @property
    def abandoned(self) -> bool:
        """Whether another worker has failed or the run is cancelled, so that long work should return."""
        return self._failed.is_set() or self.control.cancelled

    def _submitted(self, work: Callable[[int], Answer], worker: int) -> Future[Answer]:
        try:
            return self._executor.submit(self._guarded, work, worker)
        except RuntimeError as error:
            raise SystemLimit(
                f"The system would not start another thread ({error}). Use fewer threads, or raise "
                "its limits on processes and address space (ulimit -u, ulimit -v)."
            ) from None

    def _guarded(self, work: Callable[[int], Answer], worker: int) -> Answer:
        try:
            return work(worker)
        except BaseException:
            self._failed.set()
            raise
