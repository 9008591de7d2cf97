"""How kernels are compiled, and how the user hears of it."""

import contextlib
import functools
import gc
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from imnb._runtime.claims import await_release, claiming
from imnb._runtime.clock import phase
from imnb._runtime.control import COMPILING
from imnb._runtime.interrupts import uninterrupted
from imnb._runtime.kernel_cache import cache_on_disk, entry_of, load_without_compiler

_WAITING = "imnb:waiting"  # an event: another process is compiling the kernel that this one needs

# Without numba's runtime there is no reference counting, which threads that share arrays would fight over.
# So a kernel cannot allocate or return an array: its caller passes every buffer in.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first call, release the GIL, and cache on disk wherever a folder is writable."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        prepare(compiled)
        load_without_compiler(compiled)
        compiled.compile = functools.partial(_compile_or_wait, compiled)
    return compiled


def prepare(compiled: Any, *tools: str) -> None:
    """Cache a kernel, and let no interrupt into numba while it compiles or loads it."""
    cache_on_disk(compiled, *tools)
    compiled._compile_for_args = uninterrupted()(compiled._compile_for_args)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """A step that only kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def compile_unless_claimed(compiled: Any, signature: tuple[Any, ...], entry: Path) -> bool:
    """Whether this process compiled it. If not, the cache has it or another process is at it."""
    with claiming(entry) as is_ours:
        if not is_ours or entry.exists():
            return False
        _compile(compiled, signature)
        return True


def _compile_or_wait(compiled: Any, signature: tuple[Any, ...]) -> Any:
    with global_compiler_lock:
        entry = None if signature in compiled.overloads else entry_of(compiled, signature)
        if entry and not entry.exists() and not compile_unless_claimed(compiled, signature, entry):
            with event.trigger_event(_WAITING, {"dispatcher": compiled}):
                await_release(entry)
        return _compile(compiled, signature)


def _compile(compiled: Any, signature: tuple[Any, ...]) -> Any:
    """Or load it. Collecting garbage meanwhile would add a sixth to the time, and free little."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return type(compiled).compile(compiled, signature)
    finally:
        if was_collecting:
            gc.enable()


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
        self._depth = 0
        self._phase = contextlib.ExitStack()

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
    """Call `announce` whenever one of imnb's kernels is compiled, here or elsewhere, and not just loaded."""
    listener = _CompileListener(announce)
    with event.install_listener("numba:compile", listener), event.install_listener(_WAITING, listener):
        yield
