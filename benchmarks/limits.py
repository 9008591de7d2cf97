"""Threads, engines, selectors, large graphs, small k and start-up.

python benchmarks/limits.py FOLDER_OF_GRAPHS [PART ...]
"""

import argparse
import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from judge import Edges, Judge
from measuring import in_fresh_process, measured, print_table
from workloads import WORKLOADS

import imnb
from imnb._sampling import sentinels
from imnb._settings.option import SELECTORS

Rows = Iterator[dict[str, Any]]


def _median_seconds(graph: imnb.Graph, options: dict[str, Any], *ways: dict[str, Any]) -> list[float]:
    """The ways take turns, so that they share the machine's moods. The first turn warms up."""
    turns = [[imnb.maximize(graph, **options, **way).seconds for way in ways] for _ in range(22)]
    return [statistics.median(seconds) for seconds in zip(*turns[1:], strict=True)]


def parallel(folder: Path) -> Rows:
    """Seconds on threads, and on two warm engines of one thread each"""
    with imnb.Engines(2) as engines:
        on_engines = {"engines": engines, "threads": 1}
        for name in ("hepph-ic", "hepph-lt", "slashdot-ic"):
            workload = WORKLOADS[name]
            ways: list[dict[str, Any]]
            ways = [{"threads": 1}, {"threads": 2}, {"threads": 2, "selector": "greediris"}]
            ways += [on_engines | {"selector": "greedy"}, on_engines]
            graph = workload.load(folder)
            one, two, streamed, greedy, greediris = _median_seconds(graph, workload.options, *ways)
            yield {
                "Workload": name,
                "1 thread": one,
                "2 threads": two,
                "Speed-up": one / two,
                "Engines ÷ threads, `greedy`": greedy / two,
                "Engines ÷ threads, `greediris`": greediris / streamed,
                "Engines ÷ threads, each with its default": greediris / two,
            }


def selectors(folder: Path) -> Rows:
    """The selectors on four engines: hepph-ic and hepph-lt"""
    with imnb.Engines(4) as engines:
        for name in ("hepph-ic", "hepph-lt"):
            workload = WORKLOADS[name]
            graph = workload.load(folder)
            judge = Judge(Edges.of(graph, workload.model), workload.model)
            results = {
                s: imnb.maximize(graph, **workload.options, engines=engines, selector=s) for s in SELECTORS
            }
            for selector, result in results.items():
                yield {
                    "Run": f"{name}, {selector}",
                    "Collectives": result.traffic["collectives"],
                    "MB sent": result.traffic["bytes"] / 1e6,
                    "Seeds of greedy": "yes" if result.seeds == results["greedy"].seeds else "no",
                    "Spread": judge.spread(graph._numbers(result.seeds, "seeds")),
                }


def _grown(n: int) -> dict[str, Any]:
    imnb.maximize(imnb.datasets.rmat(1000), 100, algorithm="imm")
    built = measured(lambda: imnb.datasets.rmat(n))
    graph = built.value
    tables = measured(lambda: imnb.maximize(graph, 1, algorithm="imm", max_samples=1))
    run = measured(lambda: imnb.maximize(graph, 100, algorithm="imm", threads=2))
    members = run.value.details["members"]
    return {
        "Vertices": n,
        "Build, ns an edge": 1e9 * built.seconds / graph.m,
        "Held, bytes an edge": (built.held_bytes + tables.held_bytes) / graph.m,
        "Run, s": run.seconds,
        "Members": members,
        "ns a member": 1e9 * run.seconds / members,
        "Peak bytes a member": run.peak_bytes / members,
        "ns an edge": 1e9 * run.seconds / graph.m,
        "Peak bytes an edge": run.peak_bytes / graph.m,
    }


def large(_: Path) -> Rows:
    """IMM on R-MAT graphs with ten edges a vertex: weighted cascade, k = 100"""
    return (in_fresh_process(_grown, n) for n in (10**6, 10**7))


def _held(folder: Path, name: str) -> dict[str, Any]:
    workload = WORKLOADS[name]

    def loaded_and_used() -> imnb.Graph:
        imnb.maximize(graph := workload.load(folder), **workload.options, algorithm="opim")
        return graph

    loaded_and_used()
    tracemalloc.start()  # on graphs this small, the resident size would mostly show the allocator
    graph = loaded_and_used()
    gc.collect()
    return {"Workload": name, "Bytes an edge": tracemalloc.get_traced_memory()[0] / graph.m}


def held(folder: Path) -> Rows:
    """What a loaded graph holds after a run, labels included"""
    return (in_fresh_process(_held, folder, name) for name in WORKLOADS)


def many_seeds(folder: Path) -> Rows:
    """OPIM with k = 1000 and ε = 0.01 on slashdot-ic"""
    graph = WORKLOADS["slashdot-ic"].load(folder)
    imnb.maximize(graph, 10, algorithm="opim")
    run = measured(lambda: imnb.maximize(graph, 1000, algorithm="opim", epsilon=0.01))
    result = run.value
    yield {
        "Seconds": run.seconds,
        "Peak MB": run.peak_bytes / 1e6,
        "Samples": result.samples,
        "Certified": result.certified,
    }


def few_seeds(folder: Path) -> Rows:
    """Spread with and without sentinels, as the mean over three random seeds"""
    for name in ("github-ic", "hepth-ic"):
        workload = WORKLOADS[name]
        graph = workload.load(folder)
        judge = Judge(Edges.of(graph, workload.model), workload.model)
        for k in (1, 5):
            row: dict[str, Any] = {"Run": f"{name}, k = {k}"}
            for title, has_place in (("With", sentinels._has_place), ("Without", lambda *_: False)):
                with mock.patch.object(sentinels, "_has_place", has_place):
                    results = [imnb.maximize(graph, **workload.changed(k=k), seed=seed) for seed in range(3)]
                spreads = [judge.spread(graph._numbers(result.seeds, "seeds"), 0.003) for result in results]
                row[title] = statistics.fmean(spreads)
                row[f"{title}, s"] = statistics.median(result.seconds for result in results)
            yield row


def start_up(_: Path) -> Rows:
    """Seconds for `imnb run` on a file of three edges"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tiny.txt").write_text("1 2\n2 3\n1 4\n")

        def seconds(*arguments: str) -> float:
            started = time.perf_counter()
            env = os.environ | {"NUMBA_CACHE_DIR": folder}
            subprocess.run([sys.executable, *arguments], cwd=folder, env=env, check=True, capture_output=True)
            return time.perf_counter() - started

        run = ("-m", "imnb", "run", "tiny.txt", "-k", "1")
        first = seconds(*run)
        turns = [(seconds(*run), seconds("-c", "import numba, pandas")) for _ in range(7)]
    later, imports = map(statistics.median, zip(*turns, strict=True))
    yield {"First ever": first, "Later": later, "import numba, pandas": imports, "Ratio": later / imports}


def main() -> None:
    parts = {
        part.__name__: part for part in (parallel, selectors, large, held, many_seeds, few_seeds, start_up)
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(parts)}")
    for name in arguments.parts or parts:
        print_table(parts[name].__doc__ or name, parts[name](arguments.folder))


if __name__ == "__main__":
    main()
