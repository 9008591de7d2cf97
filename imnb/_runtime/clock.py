"""Where a rank's time and bytes go. Code only names its `phase`; the job that runs it holds the clock."""

import contextlib
import contextvars
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from imnb._runtime.communicator import Traffic

# Spans of one phase this close together are joined, so that a stream of seeds stays a few rows.
_JOIN_WITHIN = 2e-4
_running: contextvars.ContextVar["Clock | None"] = contextvars.ContextVar("clock", default=None)


@dataclass
class Span:
    """`seconds` spent in a phase between `start` and `end`, counted from the start of the job."""

    phase: str
    start: float
    end: float
    seconds: float


class Visit(NamedTuple):
    """One stay in a phase, with the phases inside it, and what the rank sent meanwhile."""

    phase: str
    start: float
    end: float
    sent: Traffic


class Clock:
    """Phases nest: time in an inner one is not counted in the outer's spans. Use one clock a thread."""

    def __init__(self, traffic: Traffic | None = None, origin: float | None = None) -> None:
        self.origin = time.perf_counter() if origin is None else origin
        self.spans: list[Span] = []
        self.visits: list[Visit] = []
        self.threads: list[Clock] = []
        self._traffic = traffic or Traffic()
        self._open: list[str] = []
        self._since = 0.0
        self._latest: dict[str, Span] = {}

    def now(self) -> float:
        return time.perf_counter() - self.origin

    def working_seconds(self) -> float:
        """So far, less compiling, which says nothing of how long more work would take."""
        return self.now() - sum(span.seconds for span in self.spans if span.phase == "compiling")

    def for_thread(self) -> "Clock":
        """A clock for a thread that works beside this one."""
        self.threads.append(clock := Clock(origin=self.origin))
        return clock

    @contextlib.contextmanager
    def running(self) -> Iterator["Clock"]:
        """Make this the clock of the calling thread."""
        earlier = _running.set(self)
        try:
            yield self
        finally:
            _running.reset(earlier)

    @contextlib.contextmanager
    def phase(self, name: str) -> Iterator[None]:
        self._close_span()
        self._open.append(name)
        start = self._since
        before = tuple(vars(self._traffic).values())
        try:
            yield
        finally:
            self._close_span()
            self._open.pop()
            sent = (now - then for now, then in zip(vars(self._traffic).values(), before, strict=True))
            self.visits.append(Visit(name, start, self._since, Traffic(*sent)))

    def _close_span(self) -> None:
        start = self._since
        self._since = self.now()
        if not self._open:
            return
        latest = self._latest.get(self._open[-1])
        if latest is None or start - latest.end > _JOIN_WITHIN:
            latest = self._latest[self._open[-1]] = Span(self._open[-1], start, start, 0.0)
            self.spans.append(latest)
        latest.end = self._since
        latest.seconds += self._since - start


def current_clock() -> Clock:
    """The calling thread's. Outside a job it is one that nobody reads."""
    return _running.get() or Clock()


@contextlib.contextmanager
def phase(name: str) -> Iterator[None]:
    """A `with` block or a decorator."""
    with current_clock().phase(name):
        yield
