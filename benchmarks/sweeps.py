"""A 4 × 4 grid of ε and α against its 16 runs made separately; and the figures on the largest graph.

python benchmarks/sweeps.py FOLDER_OF_GRAPHS
"""

import argparse
import io
import itertools
import sys
import time
from collections.abc import Callable
from typing import Any

from workloads import WORKLOADS

import imnb

EPSILONS = [0.5, 0.35, 0.25, 0.13]
ALPHAS = [1, 0.5, 0.25, 0.125]
MOST_SHARE = 0.5


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def share_of_separate_runs(folder: str, engines: int | None, repeats: int) -> float:
    workload = WORKLOADS["hepph-ic"]
    graph = workload.load(folder)
    common: dict[str, Any] = {"k": workload.k, "engines": engines, "progress": False}

    def swept() -> imnb.Sweep:
        return imnb.sweep(graph, epsilon=EPSILONS, alpha=ALPHAS, **common)

    parts = swept().held["parts"]

    def separately() -> None:
        for epsilon, alpha in itertools.product(EPSILONS, ALPHAS):
            imnb.maximize(graph, epsilon=epsilon, alpha=alpha, parts=parts, **common)

    # In turns, so that a busy spell hits both.
    together, apart = map(
        min, zip(*[(seconds(swept), seconds(separately)) for _ in range(repeats)], strict=True)
    )
    print(f"hepph-ic: sweep {together:.2f} s, separate runs {apart:.2f} s, share {together / apart:.2f}")
    return together / apart


def time_figures(folder: str) -> None:
    workload = WORKLOADS["cnr-ic"]
    result = imnb.maximize(workload.load(folder), **workload.options, progress=False)
    imnb.maximize(imnb.datasets.karate(), 2).plot.seeds()  # loads matplotlib and the kernels
    for draw in (result.plot.seeds, result.plot.gains, result.plot.breakdown, result.plot.convergence):
        taken = seconds(lambda draw=draw: draw().savefig(io.BytesIO()))  # type: ignore[misc]
        print(f"cnr-ic: plot.{draw.__name__} {taken:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="holds the workloads' graphs")
    parser.add_argument("--engines", type=int)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    share = share_of_separate_runs(given.folder, given.engines, given.repeats)
    time_figures(given.folder)
    if share > MOST_SHARE:
        sys.exit(f"The sweep took more than {MOST_SHARE:.0%} of the time of its separate runs.")


if __name__ == "__main__":
    main()
