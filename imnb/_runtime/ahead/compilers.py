"""The background compilers. All go down one list, and pass over what another has claimed."""

import contextlib
import gc
import os
import sys
import threading

from numba.core.errors import NumbaError

from imnb._runtime.ahead.listed import Missing, missing
from imnb._runtime.jit import compile_unless_claimed
from imnb._runtime.kernel_cache import saving


def compile_missing(uses: list[str], count: int) -> None:
    gc.disable()
    wanted = list(missing(uses))
    for kernel, *_ in wanted[:1]:
        # Loading the compiler takes as long as several kernels, so it is done before the fork.
        kernel.typingctx.refresh()
        kernel.targetctx.refresh()
    gc.freeze()
    gc.enable()
    has_child = _fork_into(count)
    threading.Thread(target=_end_with_input, daemon=True).start()
    try:
        _compile(wanted)
        if has_child:
            os.wait()
    finally:
        os._exit(0)


def _fork_into(count: int) -> bool:
    """Become a chain of that many processes. True in each but the last."""
    with contextlib.suppress(OSError):
        for _ in range(count - 1 if sys.platform != "win32" else 0):
            if os.fork():
                return True
    return False


def _end_with_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    with saving:
        os._exit(0)


def _compile(wanted: list[Missing]) -> None:
    for kernel, signature, entry in wanted:
        with contextlib.suppress(NumbaError):  # the kernel takes other types by now
            if compile_unless_claimed(kernel, signature, entry) and not entry.exists():
                return  # the disk is full, so a run would only wait in vain
