"""The time and bytes that each answer cost."""

import contextlib
import functools
import json
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from imnb._runtime.clock import Clock, Visit, current_clock
from imnb._runtime.communicator import Traffic
from imnb._runtime.errors import Cancelled
from imnb._sampling.run import Run
from imnb._settings.option import SAMPLING

_NOT_CHOOSING = ("sampling", "certificate", "compiling")  # where the seeds were chosen without samples
_STREAMING = ("sender selection", "receiver waiting", "bucket work")


class Spent(NamedTuple):
    """One rank's accounts when it was stopped. They leave on the stop itself, as no collective can follow."""

    timeline: list[dict[str, Any]]
    traffic: dict[str, int]
    threads: int
    seconds: float


def spent_before(stop: BaseException) -> tuple[Spent, ...]:
    """By rank. Empty if the ranks did not stop in time to tell."""
    return vars(stop).get("spent", ())


def with_spent(stop: BaseException, spent: tuple[Spent, ...]) -> BaseException:
    if spent:
        vars(stop)["spent"] = spent
    return stop


@contextlib.contextmanager
def timed(run: Run, seconds_before: float = 0) -> Iterator[Clock]:
    """A new clock for one answer."""
    run.total(0)  # so that all ranks' clocks start together
    with Clock(run.comm.traffic, time.perf_counter() - seconds_before).running() as clock:
        try:
            yield clock
        except (KeyboardInterrupt, Cancelled) as stop:
            spent = Spent(_timeline(run, clock), _traffic(clock), run.workers.count, clock.now())
            with_spent(stop, (spent,))
            raise


def accounts_of(run: Run) -> dict[str, Any]:
    """The fields of `Result` that hold time and bytes. Every rank calls this; only rank 0 gets them all."""
    clock = current_clock()
    timeline = _timeline(run, clock)
    traffic = _traffic(clock)
    if run.comm.size > 1:
        messages = list(run.comm.gather(np.frombuffer(json.dumps([timeline, traffic]).encode(), np.uint8)))
        for spans, sent in (json.loads(message.tobytes()) for message in messages[1:]):
            timeline += spans
            traffic = _with_traffic_of_another(traffic, sent)
    return {"timings": _timings(timeline), "timeline": timeline, "traffic": traffic}


def accounts_after_stop(spent: Sequence[Spent], afterwards: list[dict[str, Any]]) -> dict[str, Any]:
    """The same fields for a stopped run. What the caller did `afterwards` goes on in rank 0's lane."""
    timeline = [*spent[0].timeline, *afterwards, *(span for other in spent[1:] for span in other.timeline)]
    traffic = functools.reduce(_with_traffic_of_another, (each.traffic for each in spent))
    return {"timings": _timings(timeline), "timeline": timeline, "traffic": traffic}


def _timeline(run: Run, clock: Clock) -> list[dict[str, Any]]:
    return [
        {"rank": run.comm.rank, "thread": thread, **vars(span)}
        for thread, each in enumerate([clock, *clock.threads])
        for span in each.spans
    ]


def _timings(timeline: list[dict[str, Any]]) -> dict[str, float]:
    """Of rank 0's own thread."""
    timings: defaultdict[str, float] = defaultdict(float)
    for span in timeline:
        if span["rank"] == span["thread"] == 0:
            timings["selection" if span["phase"] in _STREAMING else span["phase"]] += span["seconds"]
    return dict(timings)


def _traffic(clock: Clock) -> dict[str, int]:
    selections = [vars(visit.sent) for visit in clock.visits if visit.phase == "selection"]
    return {name: sum(sent[name] for sent in selections) for name in vars(Traffic())}


def _with_traffic_of_another(traffic: dict[str, int], sent: dict[str, int]) -> dict[str, int]:
    return traffic | {name: traffic[name] + sent[name] for name in ("bytes", "messages")}


class Ledger:
    """The accounts of the questions that share one pool."""

    def __init__(self) -> None:
        self._samples = 0
        self._sampling_seconds = 0.0
        self._all_to_all: Visit | None = None

    def charge(self, run: Run, samples: int) -> dict[str, Any]:
        """The costs of the question just answered. Every rank calls this together, with the pool's size.

        `seconds` is the time spent choosing. *One pass* is the same whichever question came first: drawing
        the whole pool, then selecting on it once, with the all-to-all.
        """
        clock = current_clock()
        spans = clock.spans
        reused = self._samples
        self._samples = samples
        self._sampling_seconds += sum(span.seconds for span in spans if span.phase == "sampling")
        latest = {visit.phase: visit for visit in clock.visits}
        one_pass = [latest["selection"]] if "selection" in latest else []
        if "all-to-all" in latest:
            self._all_to_all = latest["all-to-all"]
        elif self._all_to_all and run.settings.selector in ("greediris", "randgreedi"):
            one_pass.append(self._all_to_all)  # an earlier question's served again
        sampled = run.settings.algorithm in SAMPLING
        seconds = sum(span.seconds for span in spans if sampled or span.phase not in _NOT_CHOOSING)
        pass_seconds = self._sampling_seconds + sum(visit.end - visit.start for visit in one_pass)
        return {
            "reused_samples": reused,
            "seconds": seconds,
            "one_pass_seconds": pass_seconds if sampled else seconds,
            "one_pass_bytes": run.total(sum(visit.sent.bytes for visit in one_pass)),
        }
