"""Starting the background compilers, and ending them with this process."""

import atexit
import json
import os
import subprocess
import sys
import threading

from imnb._runtime.interrupts import uninterrupted
from imnb._runtime.resources import usable_cores, usable_memory

IN_A_NOTEBOOK = ("run", "figure", "report", "engines", "other runs")
ON_ENGINES = ("engines", "run")

_MOST_COMPILERS = 4  # more would all wait for the sampler, which is a quarter of the work
_BYTES_EACH = 2**29  # twice what one takes, to leave room for the run
_PROGRAM = """
import json, sys
sys.path[:], count, uses = json.loads(sys.argv[1])
from imnb._runtime.ahead.compilers import compile_missing
compile_missing(uses, count)
"""

_turn = threading.Lock()
_asked: set[str] = set()
_compilers: subprocess.Popen[bytes] | None = None


@uninterrupted()
def compile_ahead(uses: tuple[str, ...] = IN_A_NOTEBOOK) -> None:
    """Have other processes fill the cache with the kernels of these uses. Each is looked into only once."""
    # No waiting for the turn: the caller may hold numba's lock, which the other thread may need.
    if _turn.acquire(blocking=False):
        try:
            if _compilers is None or _compilers.poll() is not None:
                _start_if_needed([use for use in uses if use not in _asked])
        except OSError:
            pass
        finally:
            _turn.release()


def _start_if_needed(uses: list[str]) -> None:
    from imnb._runtime.ahead.listed import missing

    global _compilers
    _asked.update(uses)
    if any(missing(uses)) and (count := min(usable_cores(), usable_memory() // _BYTES_EACH, _MOST_COMPILERS)):
        _compilers = _started(uses, count)


def _started(uses: list[str], count: int) -> subprocess.Popen[bytes]:
    """They end when the pipe closes, as it does however this process ends. No interrupt reaches them."""
    from numba.core import config

    order = json.dumps([[os.path.abspath(folder) for folder in sys.path], count, uses])
    settings = {"NUMBA_CACHE_DIR": vars(config)["CACHE_DIR"], "OPENBLAS_NUM_THREADS": "1"}
    compilers = subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, order],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        env=os.environ | settings,
        start_new_session=True,
    )
    threading.Thread(target=compilers.wait, name="imnb compilers", daemon=True).start()
    return compilers


@atexit.register
def _let_go() -> None:
    if _compilers is not None and _compilers.stdin is not None:
        _compilers.stdin.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go)  # or a forked child would keep them alive
