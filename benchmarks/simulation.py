"""`imnb.simulate` against CyNetDiff: the same probabilities, seeds and cascade count, on one thread each.

    python benchmarks/simulation.py GRAPHS_FOLDER [WORKLOAD ...]

Times are the least processor time of a few runs, without building either library's tables.
"""

import argparse
import array
import time
from collections.abc import Callable

import numpy as np
from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel
from workloads import WORKLOADS

import imnb


def peer_of(graph: imnb.Graph, model: str, seeds: list, cascades: int) -> Callable[[], float]:
    numbers = {label: number for number, label in enumerate(graph.labels)}
    edges = graph.edges()
    sources, targets = (edges[end].map(numbers).to_numpy(int) for end in ("source", "target"))
    p = edges["p"].to_numpy(float)
    order = sources.argsort(kind="stable")
    if model == "lt":  # CyNetDiff refuses sums past 1, even by rounding
        p = p / np.maximum(np.bincount(targets, p) * (1 + 1e-5), 1)[targets]
    rows = array.array("I", np.searchsorted(sources[order], range(graph.n))), array.array("I", targets[order])
    peer = (
        LinearThresholdModel(*rows, influence=array.array("f", p[order]), rng=0)
        if model == "lt"
        else IndependentCascadeModel(*rows, activation_probs=array.array("f", p[order]), rng=0)
    )
    starts = [numbers[seed] for seed in seeds]
    return lambda: peer.compute_marginal_gains(starts, [], cascades)[0]


def timed(run: Callable[[], float], repeats: int) -> tuple[float, float]:
    """The least time, and the spread."""
    runs = []
    for _ in range(repeats):
        started = time.process_time()
        spread = run()
        runs.append((time.process_time() - started, spread))
    return min(runs)


def race(graph: imnb.Graph, model: str, seeds: list, cascades: int, repeats: int) -> str:
    def ours() -> float:
        return imnb.simulate(
            graph, seeds, model=model, simulations=cascades, threads=1, progress=False
        ).spread

    ours()
    (seconds, spread), (peer_seconds, peer_spread) = (
        timed(run, repeats) for run in (ours, peer_of(graph, model, seeds, cascades))
    )
    return f"{spread:,.0f} | {peer_spread:,.0f} | {peer_seconds / seconds:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("graphs")
    parser.add_argument("names", nargs="*", default=["hepph-ic", "hepph-lt", "slashdot-ic"])
    parser.add_argument("--cascades", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| Workload | Spread | CyNetDiff's spread | Times as fast |\n|---|--:|--:|--:|")
    for name in arguments.names:
        workload = WORKLOADS[name]
        graph = workload.load(arguments.graphs)
        seeds = imnb.maximize(graph, **workload.options, progress=False).seeds
        print(
            f"| {name} | {race(graph, workload.model, seeds, arguments.cascades, arguments.repeats)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
