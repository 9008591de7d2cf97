"""What campaign terms certify, and what they cost beside a plain run that picks as many seeds.

python benchmarks/campaigns.py FOLDER_OF_GRAPHS
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measuring import print_table
from workloads import WORKLOADS

import imnb

_GROUPS = 50


def terms_for(graph: imnb.Graph, k: int, spread: float) -> dict[str, dict[str, Any]]:
    """Both kinds of cost have a mean of 1, and the budget is k. The target is what k seeds reach."""
    rng = np.random.default_rng(0)
    by_degree = 1.0 + np.array(graph.to_igraph().outdegree())
    by_degree /= by_degree.mean()
    at_random = rng.uniform(0.1, 1.9, graph.n)
    return {
        "Costs by degree": {"costs": by_degree, "budget": k},
        "Costs by degree, 10 × budget": {"costs": by_degree, "budget": 10 * k},
        "Random costs": {"costs": at_random, "budget": k},
        f"{_GROUPS} groups": {"groups": rng.integers(_GROUPS, size=graph.n), "per_group": k // _GROUPS},
        "3 steps": {"k": k, "steps": 3},
        "Target": {"target": round(spread)},
        "Target, random costs": {"target": round(spread), "costs": at_random},
    }


def rows(how: argparse.Namespace) -> Iterator[dict[str, Any]]:
    def timed(call: Callable[[], Any]) -> tuple[Any, float]:
        """The least of some runs, since the first may load kernels."""
        times: list[float] = []
        while len(times) < how.repeats and (len(times) < 2 or sum(times) < 2):
            started, value = how.clock(), call()
            times.append(how.clock() - started)
        return value, min(times)

    for name in how.workloads:
        workload = WORKLOADS[name]
        graph = workload.load(how.folder)
        run = partial(imnb.maximize, graph, model=workload.model, epsilon=workload.epsilon, progress=False)
        groups = np.arange(graph.n) % _GROUPS
        for title, terms in terms_for(graph, workload.k, run(workload.k).spread).items():
            result, seconds = timed(partial(run, **terms))
            yield {
                "Workload": name,
                "Terms": title,
                "Seeds": len(result.seeds),
                "Certified": result.certified,
                "`needed` ÷ spent": result.needed and result.needed / (result.cost or len(result.seeds)),
                "Seconds": seconds,
                "÷ plain run": seconds / timed(partial(run, len(result.seeds)))[1],
                "`explain` ÷ run": timed(result.explain)[1] / seconds,
                "`by_group` ÷ run": timed(partial(result.by_group, groups))[1] / seconds,
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=["hepph-ic", "slashdot-ic"])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument(
        "--cpu", dest="clock", action="store_const", const=time.process_time, default=time.perf_counter,
        help="count CPU time, for a busy machine",
    )  # fmt: skip
    print_table("Campaign terms", rows(parser.parse_args()))


if __name__ == "__main__":
    main()
