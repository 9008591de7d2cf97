"""A process claims an entry of the kernel cache while it compiles it, so that others need only wait.

Claims only save work. Where files cannot be locked, every claim is granted.
"""

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path

_PATIENCE = 30.0  # seconds: several times the longest kernel, and an end if its compiler is suspended
_LOOK_EVERY = 0.02


@contextlib.contextmanager
def claiming(entry: Path) -> Iterator[bool]:
    """False if another process has the claim. The system withdraws the claims of one that dies."""
    with contextlib.ExitStack() as held:
        yield sys.platform == "win32" or _lock(entry.with_suffix(".lock"), held)


def await_release(entry: Path) -> None:
    deadline = time.monotonic() + _PATIENCE
    while time.monotonic() < deadline:
        with claiming(entry) as is_free:
            if is_free:
                return
        time.sleep(_LOOK_EVERY)


def _lock(path: Path, held: contextlib.ExitStack) -> bool:
    import fcntl

    try:
        fcntl.flock(held.enter_context(path.open("ab")), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        pass
    held.callback(_remove, path)
    return True


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
