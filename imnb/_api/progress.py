"""Showing a run's progress as the `progress` option asks."""

import contextlib
import contextvars
import sys
import threading
import time
from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple

from imnb._runtime.control import Control, Progress
from imnb._runtime.jit import COMPILING

Listener = Callable[[Progress], object]

_LONG_RUN = 1.0  # seconds
_REPAINT_EVERY = 0.2
_STEADY_AFTER = 1.0  # seconds of a step before its pace is trusted


class Status(NamedTuple):
    """The latest report, the seconds so far, and the seconds that its step still needs, if known."""

    progress: Progress
    seconds: float
    left: float | None = None

    def in_words(self) -> str:
        progress = self.progress
        count = f": {progress.done:,} of {progress.total:,}" if progress.total else ""
        left = "" if self.left is None else f" so far, about {_roughly(self.left)} left in this step"
        return f"{progress.phase}{count} ({_roughly(self.seconds)}{left})"

    def as_html(self) -> str:
        filled = f' value="{self.progress.done}" max="{self.progress.total}"' if self.progress.total else ""
        return (
            f'<progress{filled} style="width:7em;margin-right:1em;vertical-align:middle"></progress>'
            f"{escape(self.in_words())}"
        )


Painter = Callable[[Status], object]


class Pace:
    """The time left in a step, from its pace so far. How many steps follow is not known in advance."""

    def __init__(self) -> None:
        first = (Progress("starting"), 0.0)
        self._step = first, first  # its first and latest reports; one value, as another thread reads it

    def hear(self, progress: Progress, seconds: float) -> None:
        first, (latest, _) = self._step
        goes_on = progress.phase == latest.phase and latest.total and progress.done >= latest.done
        self._step = first if goes_on else (progress, seconds), (progress, seconds)

    def status(self, seconds: float) -> Status:
        (first, began), (latest, heard) = self._step
        if heard - began < _STEADY_AFTER or latest.done in (first.done, latest.total):
            return Status(latest, seconds)
        end = heard + (latest.total - latest.done) * (heard - began) / (latest.done - first.done)
        return Status(latest, seconds, max(end - seconds, 1))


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
    pace, started, ended = Pace(), time.perf_counter(), threading.Event()

    def listen(progress: Progress) -> None:
        pace.hear(progress, time.perf_counter() - started)

    def repaint() -> None:
        while not ended.wait(_REPAINT_EVERY):
            if (seconds := time.perf_counter() - started) >= delay:
                paint(pace.status(seconds))

    if not delay:
        paint(pace.status(0))
    # The context tells a Jupyter kernel which cell the thread's output belongs to.
    painter = threading.Thread(target=contextvars.copy_context().run, args=(repaint,), daemon=True)
    painter.start()
    try:
        yield listen
    finally:
        ended.set()
        painter.join()


def _roughly(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextlib.contextmanager
def _notebook_bar() -> Iterator[Painter]:
    """Plain HTML that ends up empty. A widget or a stream would leave litter in the saved notebook."""
    from IPython.display import DisplayHandle

    handle, shown = DisplayHandle(), False

    def paint(status: Status) -> None:
        nonlocal shown
        show, shown = handle.update if shown else handle.display, True
        show({"text/html": status.as_html(), "text/plain": status.in_words()}, raw=True)

    try:
        yield paint
    finally:
        if shown:
            handle.update({"text/html": "", "text/plain": ""}, raw=True)


@contextlib.contextmanager
def _terminal_bar() -> Iterator[Painter]:
    bar: Any = None

    def paint(status: Status) -> None:
        nonlocal bar
        if bar is None:
            from tqdm import tqdm

            bar = tqdm(leave=False, bar_format="{desc}", dynamic_ncols=True)
        bar.n, bar.total = status.progress.done, status.progress.total or None
        bar.bar_format = "{desc} |{bar}|" if bar.total else "{desc}"
        bar.set_description_str(status.in_words())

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
