"""The line between a running job and whoever waits for it: progress one way, cancellation the other."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from imnb._runtime.errors import Cancelled

COMPILING = "compiling kernels (first use only)"


@dataclass(frozen=True)
class Progress:
    """What a `progress=` callback receives: `done` of `total` units of a phase (`total` is 0 if unknown)."""

    phase: str
    done: int = 0
    total: int = 0


class Control:
    """Safe to use from any thread."""

    def __init__(self, listener: Callable[[Progress], object] | None = None) -> None:
        self._listener = listener
        self._cancelled = threading.Event()
        self.delivered: list[object] = []

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def check(self) -> None:
        """Raise `Cancelled` if asked to stop. Long loops call this several times a second."""
        if self.cancelled:
            raise Cancelled

    def report(self, phase: str, done: int = 0, total: int = 0) -> None:
        if self._listener is not None:
            self._listener(Progress(phase, int(done), int(total)))

    def deliver(self, item: object) -> None:
        """Hand over a finished part of the answer, which the caller keeps even if the job is then stopped."""
        self.delivered.append(item)
