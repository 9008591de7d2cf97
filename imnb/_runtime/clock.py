"""Where a rank's time goes."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass

# Spans of one phase this close together are joined, so that a stream of seeds stays a few rows.
_JOIN_WITHIN = 2e-4


@dataclass
class Span:
    """`seconds` spent in a phase between `start` and `end`, counted from the start of the job."""

    phase: str
    start: float
    end: float
    seconds: float


class Clock:
    """Phases nest: time in an inner one is not counted in the outer. Use one clock a thread."""

    def __init__(self, origin: float | None = None) -> None:
        self.origin = time.perf_counter() if origin is None else origin
        self.spans: list[Span] = []
        self.threads: list[Clock] = []
        self._open: list[str] = []
        self._since = 0.0
        self._latest: dict[str, Span] = {}

    def now(self) -> float:
        return time.perf_counter() - self.origin

    def for_thread(self) -> "Clock":
        """A clock for a thread that works beside this one."""
        clock = Clock(self.origin)
        self.threads.append(clock)
        return clock

    @contextlib.contextmanager
    def phase(self, name: str) -> Iterator[None]:
        self._close_span()
        self._open.append(name)
        try:
            yield
        finally:
            self._close_span()
            self._open.pop()

    def _close_span(self) -> None:
        start, self._since = self._since, self.now()
        if not self._open:
            return
        latest = self._latest.get(self._open[-1])
        if latest is None or start - latest.end > _JOIN_WITHIN:
            latest = self._latest[self._open[-1]] = Span(self._open[-1], start, start, 0.0)
            self.spans.append(latest)
        latest.end = self._since
        latest.seconds += self._since - start
