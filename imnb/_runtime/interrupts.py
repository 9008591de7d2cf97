"""Ctrl-C waits while a kernel is compiled, a module imported or a lock handed over.

Cut short, these can leave a library half set up for good, hang a thread, or lose the interrupt.
"""

import _thread
import contextlib
import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_RETRY_AFTER = 0.02  # seconds
# Stopped halfway, their Python code can leave a lock held or a handler in place, or drop the interrupt.
_BOOKKEEPERS = (
    *("threading", "concurrent.futures._base", "concurrent.futures.thread", "contextlib"),
    *("signal", "enum", "weakref", "_weakrefset", __name__),
)
_UNHEARD = ("__del__", "__repr__")  # Python drops what the first raises, and NumPy what the second does
_LONG_WAITS = ("wait", "join", "_wait_for_tstate_lock")


def _own_handler() -> Any:
    """The function that this thread would run on Ctrl-C, if any."""
    handler = signal.getsignal(signal.SIGINT)
    return handler if callable(handler) and threading.current_thread() is threading.main_thread() else None


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """A `with` block or a decorator. An interrupt takes effect when it ends."""
    if (handler := _own_handler()) is None:
        yield
        return
    held: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            signal.raise_signal(signal.SIGINT)


def interruptible(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """For a public function: an interrupt waits for imports and locks, even those of a library."""

    @functools.wraps(function)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        handler = _own_handler()
        if handler is None or isinstance(handler, _Guard):
            return function(*arguments, **keywords)
        guard = _Guard(handler, sys._getframe())
        try:
            signal.signal(signal.SIGINT, guard)
            return function(*arguments, **keywords)
        finally:
            guard.close()

    return guarded


def _is_bookkeeping(frame: FrameType | None) -> bool:
    if frame is None or frame.f_code.co_name in _LONG_WAITS:
        return False
    return frame.f_globals.get("__name__") in _BOOKKEEPERS


def unguarded(handler: Any) -> Any:
    """The handler that was in place before `interruptible` wrapped it, if it did."""
    return handler._handler if isinstance(handler, _Guard) else handler


class _Guard:
    """A handler that passes an interrupt on, or has it sent again shortly."""

    def __init__(self, handler: Callable[..., object], entry: FrameType | None) -> None:
        self._handler = handler
        self._entry = entry
        self._retry: threading.Timer | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self._call_off_retry()
        if self._is_inside_delicate_call(frame) or _is_bookkeeping(frame):
            self._retry = threading.Timer(_RETRY_AFTER, _thread.interrupt_main)
            self._retry.start()
        else:
            self._handler(number, frame)

    def close(self) -> None:
        signal.signal(signal.SIGINT, self._handler)
        self._entry = None  # it refers to this guard, and the circle would keep the call's arguments alive
        if self._call_off_retry():
            signal.raise_signal(signal.SIGINT)

    def _call_off_retry(self) -> bool:
        retry = self._retry
        self._retry = None
        if retry is not None:
            retry.cancel()
        return retry is not None

    def _is_inside_delicate_call(self, frame: FrameType | None) -> bool:
        """Imports further out do not count: the caller may be a module's own code."""
        while frame is not None and frame is not self._entry:
            code = frame.f_code
            if code.co_filename == "<frozen importlib._bootstrap>" or code.co_name in _UNHEARD:
                return True
            frame = frame.f_back
        return False
