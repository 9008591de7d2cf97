"""Timing this checkout by turns with another release, each in a process of its own."""

import concurrent.futures
import contextlib
import functools
import multiprocessing
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from measuring import measured
from workloads import WORKLOADS

import imnb

Process = concurrent.futures.ProcessPoolExecutor
HERE = Path(__file__).resolve().parents[1]


class Timed(NamedTuple):
    seconds: float
    peak_bytes: float
    certified: float
    samples: float


@contextlib.contextmanager
def process_of(checkout: Path) -> Iterator[Process]:
    """A process that imports imnb from that folder."""
    with Process(1, multiprocessing.get_context("spawn")) as process:
        sys.path[:0] = [str(checkout), str(checkout / "adapters")]  # a spawned process inherits this
        try:
            found = process.submit(_home).result()
        finally:
            del sys.path[:2]
        if found != checkout.resolve():
            raise SystemExit(f"{checkout} holds no imnb. Unpack a release there with git archive.")
        yield process


def by_turns(
    folder: Path, workload: str, calls: dict[str, tuple[Process, dict[str, Any]]], repeats: int
) -> dict[str, Timed]:
    """Medians over random seeds for each named call of `maximize`, after one run that compiles."""
    runs: dict[str, list[Timed]] = {name: [] for name in calls}
    for seed in range(repeats + 1):
        for name, (process, options) in calls.items():
            runs[name].append(process.submit(_run, folder, workload, options | {"seed": seed}).result())
    return {name: Timed(*map(statistics.median, zip(*each[1:], strict=True))) for name, each in runs.items()}


def _home() -> Path:
    return Path(imnb.__file__).resolve().parents[1]


@functools.lru_cache(1)
def _graph(folder: Path, workload: str) -> imnb.Graph:
    return WORKLOADS[workload].load(folder)


def _run(folder: Path, workload: str, options: dict[str, Any]) -> Timed:
    graph = _graph(folder, workload)
    run = measured(lambda: imnb.maximize(graph, **WORKLOADS[workload].changed(**options)))
    return Timed(run.seconds, run.peak_bytes, run.value.certified, run.value.samples)
