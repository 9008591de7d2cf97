"""What the benchmarks share: fresh processes, peak memory (Linux only) and Markdown tables."""

import concurrent.futures
import ctypes
import gc
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    value: Any
    seconds: float
    peak_bytes: int  # beyond what the process held before
    held_bytes: int


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measured(function: Callable[[], Any]) -> Measured:
    before = _settled_bytes()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    started = time.perf_counter()
    value = function()
    seconds = time.perf_counter() - started
    peak = _status("VmHWM")
    return Measured(value, seconds, peak - before, _settled_bytes() - before)


def _settled_bytes() -> int:
    """Freed memory is handed back first, or the next allocations would seem to cost nothing."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    return _status("VmRSS")


def _status(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def print_table(title: str, rows: Iterable[dict[str, Any]]) -> None:
    """Rows are printed as they come."""
    print(f"\n## {title}\n")
    for number, row in enumerate(rows):
        if not number:
            print("|", " | ".join(row), "|\n|---|" + "--:|" * (len(row) - 1))
        print("|", " | ".join(map(_cell, row.values())), "|", flush=True)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if value < 999.5 else f"{value:,.0f}"
    return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)
