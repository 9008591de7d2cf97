"""What is proved on the eight workloads and what it costs, beside an earlier release.

mkdir RELEASE && git archive 4ad3fe4 | tar -x -C RELEASE
python benchmarks/proof.py FOLDER_OF_GRAPHS --release RELEASE
"""

import argparse
import itertools
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measuring import print_table
from release import HERE, by_turns, mean_spreads, process_of
from workloads import WORKLOADS

import imnb

Row = dict[str, Any]


def beside_the_release(how: argparse.Namespace) -> Iterator[Row]:
    """IMM and OPIM take the workload's ε, and the default call takes none."""
    variants: dict[str, dict[str, Any]] = {
        "Default": {"epsilon": None},
        "IMM": {"algorithm": "imm"},
        "`certify=0.95`": {"certify": 0.95, "epsilon": None},
        "OPIM": {"algorithm": "opim"},
    }
    ratios: dict[str, list[float]] = {variant: [] for variant in variants}
    with process_of(how.release) as old, process_of(HERE) as new:
        for name, (variant, options) in itertools.product(how.workloads, variants.items()):
            workload = WORKLOADS[name]
            runs = by_turns(how.folder, workload, {"old": (old, options), "new": (new, options)}, how.repeats)
            ratios[variant].append(runs["new"].seconds / runs["old"].seconds)
            spreads = mean_spreads(how.folder, workload, runs) if variant == "Default" else None
            yield {
                "Workload": name,
                "Call": variant,
                "Certified": runs["new"].certified,
                "The release's": runs["old"].certified,
                "Seconds": runs["new"].seconds,
                "Time ÷ release's": ratios[variant][-1],
                "MB": runs["new"].peak_bytes / 1e6,
                "The release's MB": runs["old"].peak_bytes / 1e6,
                "Spread ÷ release's": spreads and f"{spreads['new'] / spreads['old']:.4f}",
            }
    for variant, each in ratios.items():
        print(f"{variant}: {statistics.geometric_mean(each):.2f} of the release's time, in geometric mean")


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
