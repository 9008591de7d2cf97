"""What campaign terms and `ranking` give, and what they cost beside a plain default run.

python benchmarks/campaigns.py FOLDER_OF_DATA
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measuring import measured, print_table
from workloads import WORKLOADS, find

import imnb

Row = dict[str, Any]

_GROUPS = 50
_FORWARD_WORK = 10**7  # vertices reached from each of the top hundred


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
        "Uptake 0.5": {"k": k, "uptake": 0.5},
        "Target": {"target": round(spread)},
        "Target, random costs": {"target": round(spread), "costs": at_random},
    }


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    """The value, and the median seconds of three runs after one that loads the kernels."""
    call()
    runs = [measured(call) for _ in range(3)]
    return runs[0].value, statistics.median(run.seconds for run in runs)


def terms(how: argparse.Namespace) -> Iterator[Row]:
    """The plain run picks as many seeds."""
    for name in how.workloads:
        workload = WORKLOADS[name]
        graph = workload.load(how.folder)
        run = partial(imnb.maximize, graph, model=workload.model, progress=False)
        groups = np.arange(graph.n) % _GROUPS
        for title, given in terms_for(graph, workload.k, run(workload.k).spread).items():
            result, seconds = timed(partial(run, **given))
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


def uptake(how: argparse.Namespace) -> Iterator[Row]:
    """With one chance for all, and with chances from 0 to 1 at random."""
    for name in how.workloads:
        workload = WORKLOADS[name]
        graph = workload.load(how.folder)
        plain = imnb.maximize(graph, workload.k, model=workload.model)
        for title, chances in {"0.5": 0.5, "At random": np.random.default_rng(0).random(graph.n)}.items():
            result = imnb.maximize(graph, workload.k, model=workload.model, uptake=chances)
            table = imnb.compare(graph, [result, plain], uptake=chances, precision=0.002).to_frame()
            gain = table.iloc[1][["lift", "lift_low", "lift_high"]] / table["spread"].iloc[1]
            yield {
                "Workload": name,
                "Uptake": title,
                "Gain over seeds chosen without it": "{:.2%} ({:.2%} to {:.2%})".format(*gain),
            }


def fairness(how: argparse.Namespace) -> Iterator[Row]:
    def people(edges: str, vertices: str, p: float) -> imnb.Graph:
        return imnb.load(
            find(how.folder, edges), directed=False, weights=p, vertices=find(how.folder, vertices)
        )

    rice = people("rice-edges.csv", "rice-students.csv", 0.01)
    villages = people("village-edges.txt.gz", "village-households.csv", 0.05)
    rng = np.random.default_rng(0)
    cases = {
        "Rice, by age": (rice, 40, "group"),
        "Villages, by religion": (villages, 100, "religion"),
        "Villages, by roof": (villages, 100, "roof"),
        "Villages, by village": (villages, 100, "village"),
        "Villages, at random": (villages, 100, rng.integers(10, size=villages.n)),
        "The same, finer": (villages, 100, rng.integers(100, size=villages.n)),
        "Workplace": (imnb.datasets.workplace(weights=0.03), 10, "department"),
    }
    for title, (graph, k, groups) in cases.items():
        plain, plain_seconds = timed(partial(imnb.maximize, graph, k, progress=False))
        result, seconds = timed(partial(imnb.maximize, graph, k, fair=groups, progress=False))
        yield {
            "Graph": title,
            "Groups": len(result.details["group_shares"]),
            "k": k,
            "Least share": result.least_share,
            "The plain answer's": min(result.details["plain"]["group_shares"])[0],
            "Total": result.spread,
            "The plain total": plain.spread,
            "Certified": result.certified,
            "Seconds": seconds,
            "÷ plain run": seconds / plain_seconds,
        }


def ranking(how: argparse.Namespace) -> Iterator[Row]:
    """The top hundred are checked by forward cascades from each, whose own error is stated."""
    for name, workload in WORKLOADS.items():
        if workload.model != "ic":
            continue
        graph = workload.load(how.folder)
        frame, seconds = timed(partial(imnb.ranking, graph, progress=False))
        top = frame["spread"][:100]
        counts = np.clip(_FORWARD_WORK / top, 200, 200_000).astype(int)
        sizes = [imnb.simulate(graph, [label], simulations=count).sizes for label, count in counts.items()]
        means = np.array([each.mean() for each in sizes])
        errors = np.array([each.std() / len(each) ** 0.5 for each in sizes]) / means
        yield {
            "Workload": name,
            "Seconds": seconds,
            "÷ default run": seconds / timed(partial(imnb.maximize, graph, workload.k, progress=False))[1],
            "Largest difference in the top hundred": f"{np.abs(top / means - 1).max():.1%}",
            "Largest standard error of the cascades": f"{errors.max():.1%}",
        }


def main() -> None:
    tables = {"terms": terms, "uptake": uptake, "fairness": fairness, "ranking": ranking}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=["hepph-ic", "slashdot-ic"])
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    how = parser.parse_args()
    for name in how.tables:
        print_table(name.capitalize(), tables[name](how))


if __name__ == "__main__":
    main()
