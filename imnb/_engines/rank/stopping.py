"""How a stop spreads. A rank that fails tells rank 0, and rank 0 tells all."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType
from typing import Any

import numpy as np
from mpi4py import MPI

from imnb._engines.mpi.wire import STOP, Wire
from imnb._runtime.control import Control
from imnb._runtime.interrupts import unguarded

_LOOK_EVERY = 0.01  # seconds


class RankControl(Control):
    """A rank's control during one job: `caller`'s, joined with those of the other ranks."""

    def __init__(self, wire: Wire, caller: Control) -> None:
        super().__init__()
        self._wire = wire
        self._caller = caller
        self._thread = threading.get_ident()
        self._next_look = 0.0
        self._told = False

    @property
    def cancelled(self) -> bool:
        if time.monotonic() >= self._next_look:
            self._look()
        return super().cancelled

    def report(self, phase: str, done: int = 0, total: int = 0) -> None:
        self._caller.report(phase, done, total)

    def deliver(self, item: object) -> None:
        if self._wire.rank == 0:
            super().deliver(item)
            self._caller.deliver(item)

    def tell_others(self) -> None:
        if not self._told:
            self._told = True
            for other in [0] if self._wire.rank else range(1, self._wire.size):
                self._wire.send(np.empty(0, np.uint8), other, STOP)

    def pass_on(self) -> None:
        """Rank 0 goes on doing this after its own part has ended."""
        if self.cancelled and self._wire.rank == 0:
            self.tell_others()

    def _look(self) -> None:
        if self._caller.cancelled:
            self.cancel()
        if threading.get_ident() == self._thread:  # the only one that may call MPI
            self._next_look = time.monotonic() + _LOOK_EVERY
            # Some libraries show a message only to the probe after the one that took it off the network.
            if any(self._wire.has_message(MPI.ANY_SOURCE, STOP) for _ in range(2)):
                self.cancel()


class _Interruption(threading.Event):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self._control = control

    def __call__(self, *_: object) -> None:
        self.set()
        self._control.cancel()


@contextlib.contextmanager
def deferred_interrupt(control: Control) -> Iterator[threading.Event]:
    """Turn Ctrl-C into a cancellation, since an exception at an arbitrary point could lose a message."""
    handler = unguarded(signal.getsignal(signal.SIGINT))
    interrupted = _Interruption(control)
    with _handling(signal.SIGINT, interrupted, signal.default_int_handler):
        yield handler if isinstance(handler, _Interruption) else interrupted


def termination_as_interrupt() -> contextlib.AbstractContextManager[None]:
    """Open MPI's launcher passes Ctrl-C on as SIGTERM, and schedulers send it at a time limit."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    return _handling(signal.SIGTERM, interrupt, signal.SIG_DFL)


@contextlib.contextmanager
def _handling(number: int, handler: Any, usual: Any) -> Iterator[None]:
    """Use `handler` in place of the `usual` one. A program's own handler stays."""
    earlier = signal.getsignal(number)
    ours = threading.current_thread() is threading.main_thread() and unguarded(earlier) is usual
    if ours:
        signal.signal(number, handler)
    try:
        yield
    finally:
        if ours:
            signal.signal(number, earlier)
