"""One job as its caller sees it: waiting, relaying the news to the caller's control, and leaving early."""

import pickle
import threading
from typing import Any

from imnb._engines.rank.ipengine import DELIVERED, PROGRESS
from imnb._graph.network import Network
from imnb._jobs.accounts import spent_before, with_spent
from imnb._runtime.control import COMPILING, Control

TICK = 0.05  # seconds between looks at the news, the control and the engines' health
_GRACE = 1.0  # seconds that a caller waits for the ranks to stop. One that is compiling stops later.


class PendingJob:
    def __init__(self, order: bytes, network: Network | None) -> None:
        self.order = order
        self.network = network
        self.news: dict[str, Any] = {}
        self.cancelled = threading.Event()
        self._finished = threading.Event()
        self._value: Any = None
        self._errors: list[BaseException] = []
        self._relayed: dict[str, Any] = {}
        self._deliveries = 0

    def finish(self, value: Any = None, error: BaseException | None = None) -> None:
        self.network = None
        self._value = value
        self._errors = [error] if error else []
        self._finished.set()

    def wait(self, control: Control) -> Any:
        """The job's value. The control's listener is called on this thread, as in a run without engines."""
        try:
            while not self._finished.wait(TICK):
                control.check()
                self._relay_progress(control)
                self._relay_deliveries(control)
        except BaseException as stop:
            self.cancelled.set()
            if self._finished.wait(_GRACE) and self._errors:
                with_spent(stop, spent_before(self._errors[0]))
            raise
        finally:
            self._relay_deliveries(control)
        if self._errors:
            raise self._errors.pop()
        self._relay_progress(control)
        control.check()
        return self._value

    def _relay_progress(self, control: Control) -> None:
        news = self.news
        earlier = self._relayed
        self._relayed = news
        if COMPILING in news and COMPILING not in earlier:
            control.report(COMPILING)
        if (progress := news.get(PROGRESS)) and progress != earlier.get(PROGRESS):
            control.report(progress.phase, progress.done, progress.total)

    def _relay_deliveries(self, control: Control) -> None:
        while item := self.news.get(f"{DELIVERED}{self._deliveries + 1}"):
            part = pickle.loads(item)  # before it is counted, in case an interrupt falls here
            self._deliveries += 1
            control.deliver(part)
