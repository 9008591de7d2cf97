"""How kernels are compiled, and how the user hears of it."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import event

from imnb._runtime.clock import phase
from imnb._runtime.interrupts import uninterrupted
from imnb._runtime.kernel_cache import cache_on_disk

COMPILING = "compiling kernels (first use only)"

# Without numba's runtime there is no reference counting, which threads that share arrays would fight over.
# So a kernel cannot allocate or return an array: its caller passes every buffer in.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first call, release the GIL, and cache on disk wherever a folder is writable."""
    compiled = numba.njit(**_OPTIONS)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        prepare(compiled)
    return compiled


def prepare(compiled: Any, *tools: str) -> None:
    """Cache a kernel, and let no interrupt into numba while it compiles or loads it."""
    cache_on_disk(compiled, *tools)
    compiled._compile_for_args = uninterrupted()(compiled._compile_for_args)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """A step that only kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


class _CompileListener(event.Listener):
    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce = announce

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("imnb"):
            self._announce(COMPILING)

    def on_end(self, ended: Any) -> None:
        pass


class _LockListener(event.Listener, threading.local):
    """numba holds one lock while it compiles a kernel or reads it from the cache."""

    def __init__(self) -> None:
        self._depth, self._phase = 0, contextlib.ExitStack()

    def on_start(self, started: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._phase.enter_context(phase("compiling"))

    def on_end(self, ended: Any) -> None:
        self._depth = max(self._depth - 1, 0)
        if not self._depth:
            self._phase.close()


event.register("numba:compiler_lock", _LockListener())


@contextlib.contextmanager
def announcing_compilation(announce: Callable[[str], None]) -> Iterator[None]:
    """Call `announce` whenever one of imnb's kernels is compiled rather than read from the cache."""
    with event.install_listener("numba:compile", _CompileListener(announce)):
        yield
