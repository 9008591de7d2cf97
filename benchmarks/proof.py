"""What the certificate proves and what it costs, beside an earlier release.

mkdir RELEASE && git archive 1043373 | tar -x -C RELEASE
python benchmarks/proof.py FOLDER_OF_GRAPHS --release RELEASE
"""

import argparse
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measuring import print_table
from release import HERE, by_turns, process_of
from workloads import WORKLOADS

import imnb

Row = dict[str, Any]


def beside_the_release(how: argparse.Namespace) -> Iterator[Row]:
    rows = []
    with process_of(how.release) as old, process_of(HERE) as new:
        calls: dict[str, Any] = {
            "old": (old, {}),
            "new": (new, {}),
            "0.95": (new, {"certify": 0.95, "epsilon": None}),
            "old opim": (old, {"algorithm": "opim"}),
            "opim": (new, {"algorithm": "opim"}),
        }
        for name in how.workloads:
            runs = by_turns(how.folder, name, calls, how.repeats)
            ratios = {
                "Time ÷ release": runs["new"].seconds / runs["old"].seconds,
                "Memory ÷ release": runs["new"].peak_bytes / runs["old"].peak_bytes,
                "`certify=0.95` ÷ release's default": runs["0.95"].seconds / runs["old"].seconds,
                "OPIM ÷ release's": runs["opim"].seconds / runs["old opim"].seconds,
            }
            rows.append(ratios)
            yield {
                "Workload": name,
                "Release certifies": runs["old"].certified,
                "Certified": runs["new"].certified,
                "Seconds": runs["new"].seconds,
                **ratios,
                "OPIM certifies": runs["opim"].certified,
            }
    means = {name: statistics.geometric_mean(row[name] for row in rows) for name in rows[0]}
    yield {
        "Workload": "Geometric mean",
        "Release certifies": None,
        "Certified": None,
        "Seconds": None,
        **means,
        "OPIM certifies": None,
    }


def close_to_the_best(how: argparse.Namespace) -> Iterator[Row]:
    """`certify=0.99`, whose seeds then are the best known, and the best-connected judged against them."""
    for name in how.workloads:
        workload = WORKLOADS[name]
        graph = workload.load(how.folder)
        best = imnb.maximize(graph, **workload.changed(epsilon=None, certify=0.99, time_limit=120))
        degree = imnb.maximize(graph, **workload.changed(epsilon=None, algorithm="degree"))
        judged = imnb.evaluate(graph, degree.seeds, model=workload.model)
        spreads = imnb.compare(graph, [degree, best], precision=0.003).to_frame()["spread"]
        yield {
            "Workload": name,
            "`certify=0.99`: certified": f"{best.certified:.4f}",
            "Seconds": best.seconds,
            "Samples": best.samples,
            "Top degree: share of those seeds": spreads.iloc[0] / spreads.iloc[1],
            "`evaluate` certifies": judged.certified,
        }


def as_the_graph_grows(how: argparse.Namespace) -> Iterator[Row]:
    for n in (how.vertices, 10 * how.vertices):
        graph = imnb.datasets.rmat(n)
        runs = [imnb.maximize(graph, 100, seed=seed) for seed in range(how.repeats + 1)][1:]
        yield {
            "R-MAT vertices": n,
            "Seconds": statistics.median(run.seconds for run in runs),
            "Certified": statistics.median(run.certified for run in runs),
            "The proof's share of the time": statistics.median(
                run.timings["certificate"] / run.seconds for run in runs
            ),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    parser.add_argument("--release", type=Path, help="a checkout of the release to compare with")
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS), metavar="NAME")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--vertices", type=int, default=300_000, help="of the smaller R-MAT graph")
    parser.add_argument("--only-release", action="store_true")
    how = parser.parse_args()
    if how.release:
        print_table("Beside the release", beside_the_release(how))
    if not how.only_release:
        print_table("Close to the best", close_to_the_best(how))
        print_table("Ten times the graph", as_the_graph_grows(how))


if __name__ == "__main__":
    main()
