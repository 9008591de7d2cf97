"""Showing a run's progress as the `progress` option asks."""

import contextlib
import contextvars
import sys
import threading
import time
from collections.abc import Callable, Iterator
from html import escape
from typing import Any

from imnb._runtime.control import Control, Progress
from imnb._runtime.jit import COMPILING

Listener = Callable[[Progress], object]
Painter = Callable[[Progress, float], object]  # takes the latest report and the seconds so far

_LONG_RUN = 1.0  # seconds
_REPAINT_EVERY = 0.2


@contextlib.contextmanager
def watching(progress: bool | Listener | None, control: Control | None) -> Iterator[Control]:
    """The run's control: the caller's own if it brings one, else one that reports as `progress` asks."""
    if control is not None:
        yield control
    elif progress is False or callable(progress):
        yield Control(progress or None)
    elif progress or _in_notebook() or sys.stderr.isatty():
        bar = _notebook_bar() if _in_notebook() else _terminal_bar()
        with bar as paint, repainting(paint, delay=0 if progress else _LONG_RUN) as listener:
            yield Control(listener)
    else:
        yield Control(_compilation_notice())


@contextlib.contextmanager
def repainting(paint: Painter, delay: float = 0) -> Iterator[Listener]:
    """A listener whose latest report is painted at a steady rate, however often or seldom reports come."""
    latest, started, ended = Progress("starting"), time.perf_counter(), threading.Event()

    def listen(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def repaint() -> None:
        while not ended.wait(_REPAINT_EVERY):
            if (seconds := time.perf_counter() - started) >= delay:
                paint(latest, seconds)

    if not delay:
        paint(latest, 0)
    # The context tells a Jupyter kernel which cell the thread's output belongs to.
    painter = threading.Thread(target=contextvars.copy_context().run, args=(repaint,), daemon=True)
    painter.start()
    try:
        yield listen
    finally:
        ended.set()
        painter.join()


def bar_html(progress: Progress, seconds: float) -> str:
    filled = f' value="{progress.done}" max="{progress.total}"' if progress.total else ""
    return (
        f'<progress{filled} style="width:10em;margin-right:1em;vertical-align:middle"></progress>'
        f"{escape(_in_words(progress, seconds))}"
    )


def _in_words(progress: Progress, seconds: float) -> str:
    count = f": {progress.done:,} of {progress.total:,}" if progress.total else ""
    return f"{progress.phase}{count} ({seconds:.0f} s)"


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextlib.contextmanager
def _notebook_bar() -> Iterator[Painter]:
    """Plain HTML that ends up empty. A widget or a stream would leave litter in the saved notebook."""
    from IPython.display import DisplayHandle

    handle, shown = DisplayHandle(), False

    def paint(progress: Progress, seconds: float) -> None:
        nonlocal shown
        show, shown = handle.update if shown else handle.display, True
        show({"text/html": bar_html(progress, seconds), "text/plain": _in_words(progress, seconds)}, raw=True)

    try:
        yield paint
    finally:
        if shown:
            handle.update({"text/html": "", "text/plain": ""}, raw=True)


@contextlib.contextmanager
def _terminal_bar() -> Iterator[Painter]:
    bar: Any = None

    def paint(progress: Progress, seconds: float) -> None:
        nonlocal bar
        if bar is None:
            from tqdm import tqdm

            bar = tqdm(leave=False, bar_format="{desc}", dynamic_ncols=True)
        bar.n, bar.total = progress.done, progress.total or None
        bar.bar_format = "{desc} |{bar}|" if progress.total else "{desc}"
        bar.set_description_str(_in_words(progress, seconds))

    try:
        yield paint
    finally:
        if bar is not None:
            bar.close()


def _compilation_notice() -> Listener:
    """Where no bar is shown, the one long wait that a small graph can cause is still explained."""
    told = False

    def listen(progress: Progress) -> None:
        nonlocal told
        if progress.phase == COMPILING and not told:
            told = True
            print(f"imnb: {COMPILING}", file=sys.stderr, flush=True)

    return listen
