"""The engines that a count starts. One set is kept, until another count is asked for or the process ends."""

import contextlib
import threading
from collections.abc import Iterator

from imnb._engines.engines import Engines, holding
from imnb._runtime.control import Control

_lock = threading.RLock()
_kept: Engines | None = None


def current() -> Engines | None:
    return _kept


def kept_engines(count: int, control: Control | None = None) -> Engines:
    """`count` local engines: the kept ones if they are that many, else new ones in their place."""
    with using(count, control or Control()) as engines:
        return engines


@contextlib.contextmanager
def using(count: int, control: Control) -> Iterator[Engines]:
    """Like `kept_engines`, and no other thread replaces them until the block ends."""
    global _kept
    with holding(_lock, control):
        if _kept is None or _kept.n != count or _kept._stopped:
            stop_kept()
            _kept = Engines._local(count, control)
        yield _kept


def stop_kept() -> None:
    global _kept
    engines = _kept
    _kept = None
    if engines is not None:
        engines.stop()
