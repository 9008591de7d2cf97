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
from workloads import WORKLOADS, Workload

import imnb

Process = concurrent.futures.ProcessPoolExecutor
HERE = Path(__file__).resolve().parents[1]


class Timed(NamedTuple):
    seconds: float
    peak_bytes: float
    certified: float
    answers: list[list[Any]]  # the seeds of each run
    notes: list[str]  # of the last run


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
    folder: Path,
    workload: Workload,
    calls: dict[str, tuple[Process, dict[str, Any]]],
    repeats: int,
    warm: bool = True,
) -> dict[str, Timed]:
    """Medians over random seeds for each named call of `maximize`. `warm` adds a first run, untimed."""
    runs: dict[str, list[Timed]] = {name: [] for name in calls}
    for seed in [repeats] * warm + list(range(repeats)):
        for name, (process, options) in calls.items():
            runs[name].append(process.submit(_run, folder, workload, options | {"seed": seed}).result())
    return {name: _summed_up(each[warm:]) for name, each in runs.items()}


def unit(folder: Path, release: Process) -> float:
    """The seconds of the release's default call on hepph-ic, against which other times are stated."""
    return by_turns(folder, WORKLOADS["hepph-ic"], {"unit": (release, {})}, 5)["unit"].seconds


def mean_spreads(
    folder: Path, workload: Workload, runs: dict[str, Timed], cascades: int = 1000
) -> dict[str, float]:
    """Of each call's answers. The n-th answer of every call meets the same forward cascades."""
    graph = _graph(folder, workload._replace(k=0))
    options: dict[str, Any] = {"model": workload.model, "simulations": cascades, "progress": False}
    return {
        name: statistics.fmean(
            imnb.simulate(graph, seeds, seed=at, **options).spread for at, seeds in enumerate(run.answers)
        )
        for name, run in runs.items()
    }


def _summed_up(runs: list[Timed]) -> Timed:
    return Timed(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.peak_bytes for run in runs),
        statistics.median(run.certified for run in runs),
        [run.answers[0] for run in runs],
        runs[-1].notes,
    )


def _home() -> Path:
    return Path(imnb.__file__).resolve().parents[1]


@functools.lru_cache(1)
def _graph(folder: Path, workload: Workload) -> imnb.Graph:
    return workload.load(folder)


def _run(folder: Path, workload: Workload, options: dict[str, Any]) -> Timed:
    """Compiling is left out."""
    graph = _graph(folder, workload._replace(k=0))
    run = measured(lambda: imnb.maximize(graph, **workload.changed(progress=False, **options)))
    result = run.value
    seconds = run.seconds - result.timings.get("compiling", 0)
    return Timed(seconds, run.peak_bytes, result.certified, [result.seeds], result.notes)
