"""Showing a run's progress as the `progress` option asks, and explaining any other wait."""

import contextlib
import contextvars
import sys
import threading
import time
from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple

from imnb._runtime.ahead.start import compile_ahead
from imnb._runtime.control import COMPILING, Control, Progress

Listener = Callable[[Progress], object]

_LONG_WAIT = 0.5  # seconds; with the pause between paintings, nothing stays blank for a whole one
_REPAINT_EVERY = 0.2
_STEADY_AFTER = 1.0  # seconds of a step before its pace is trusted

_watched = contextvars.ContextVar("watched", default=False)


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
        return bar_html(self.in_words(), self.progress.done, self.progress.total)


def bar_html(words: str, done: int = 0, total: int = 0) -> str:
    filled = f' value="{done}" max="{total}"' if total else ""
    style = "width:7em;margin-right:1em;vertical-align:middle"
    return f'<progress{filled} style="{style}"></progress>{escape(words)}'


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
    with contextlib.ExitStack() as stack:
        stack.callback(_watched.reset, _watched.set(True))
        yield control or Control(stack.enter_context(_listening(progress)))


@contextlib.contextmanager
def waiting(phase: str, progress: bool | None = None) -> Iterator[None]:
    """A `with` block or a decorator, for work that has no `progress` option. The outermost speaks for all."""
    with watching(False if _watched.get() else progress, None) as control:
        control.report(phase)
        yield


@contextlib.contextmanager
def meanwhile(output: Callable[[], dict[str, str]], progress: bool | Listener | None) -> Iterator[None]:
    """In a notebook, show an output by MIME type in place of a bar, for as long as the block takes."""
    is_due = progress in (None, True)

    def paint(_: Status) -> None:
        nonlocal is_due
        if is_due:
            is_due = False
            show(output())

    with _passing_output() as show, repainting(paint, _REPAINT_EVERY), watching(False, None):
        yield


@contextlib.contextmanager
def repainting(paint: Painter, delay: float = 0) -> Iterator[Listener]:
    """A listener whose latest report is painted at a steady rate, however often or seldom reports come."""
    pace = Pace()
    started = time.perf_counter()
    ended = threading.Event()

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


@contextlib.contextmanager
def _listening(progress: bool | Listener | None) -> Iterator[Listener | None]:
    if progress is False or callable(progress):
        yield progress or None
    elif progress or _in_notebook() or sys.stderr.isatty():
        bar = _notebook_bar() if _in_notebook() else _terminal_bar()
        with bar as paint, repainting(paint, delay=0 if progress else _LONG_WAIT) as listener:
            yield _hastening(listener) if _in_notebook() else listener
    else:
        yield _compilation_notice()


def _hastening(listener: Listener) -> Listener:
    """A notebook that never loaded the extension gets the background compilers with its first kernel."""

    def listen(progress: Progress) -> None:
        listener(progress)
        if progress.phase == COMPILING:
            compile_ahead()

    return listen


def _roughly(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextlib.contextmanager
def _passing_output() -> Iterator[Callable[[dict[str, str]], None]]:
    """Plain HTML that ends up empty. A widget or a stream would leave litter in the saved notebook."""
    from IPython.display import DisplayHandle

    handle = DisplayHandle()
    shown = False

    def show(output: dict[str, str]) -> None:
        nonlocal shown
        send = handle.update if shown else handle.display
        shown = True
        send(output, raw=True)

    try:
        yield show
    finally:
        if shown:
            show({"text/html": "", "text/plain": ""})


@contextlib.contextmanager
def _notebook_bar() -> Iterator[Painter]:
    with _passing_output() as show:
        yield lambda status: show({"text/html": status.as_html(), "text/plain": status.in_words()})


@contextlib.contextmanager
def _terminal_bar() -> Iterator[Painter]:
    bar: Any = None

    def paint(status: Status) -> None:
        nonlocal bar
        if bar is None:
            from tqdm import tqdm

            bar = tqdm(leave=False, bar_format="{desc}", dynamic_ncols=True)
        bar.n = status.progress.done
        bar.total = status.progress.total or None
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
