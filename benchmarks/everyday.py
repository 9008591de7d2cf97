"""What is proved on 156 everyday cases, and on graphs with large cascades, by turns with a release.

mkdir RELEASE && git archive 4ad3fe4 | tar -x -C RELEASE
python benchmarks/everyday.py FOLDER_OF_DATA --release RELEASE
"""

import argparse
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measuring import print_table
from release import HERE, Process, Timed, by_turns, mean_spreads, process_of, unit
from workloads import EVERYDAY, LARGE_CASCADES, Workload

import imnb

Row = dict[str, Any]

# PaC-IM (31bf6e9; two threads, 256 worlds): its spread, and its time over that of release 4ad3fe4 beside it.
_PAC_IM = {
    "grqc, 0.2": (1588.6, 0.168 / 0.154),
    "facebook, 0.02": (1183.9, 0.175 / 0.184),
    "facebook, 0.1": (3175.1, 0.163 / 0.117),
    "github, 0.02": (3783.1, 0.778 / 0.135),
    "enron, 0.05": (5771.7, 0.688 / 0.183),
    "twitter, 0.02": (17_298.6, 2.09 / 0.982),
    "grid, 0.45": (15_588.0, 3.71 / 10.9),
}


def cases(how: argparse.Namespace) -> dict[str, Workload]:
    return {name: workload for name, workload in EVERYDAY.items() if re.search(how.only, name)}


def summary(title: str, runs: dict[str, Timed], seconds_in_unit: float) -> Row:
    certified = np.array([run.certified for run in runs.values()])
    seconds = np.array([run.seconds for run in runs.values()])
    return {
        "Call": title,
        "Least certified": certified.min(),
        "Tenth percentile": np.quantile(certified, 0.1),
        "Median": np.median(certified),
        "At 0.99": f"{(certified >= 0.99).mean():.0%}",
        "Median seconds": np.median(seconds),
        "Most seconds": seconds.max(),
        "Median units": np.median(seconds) / seconds_in_unit,
        "Most units": seconds.max() / seconds_in_unit,
        "Most MB": max(run.peak_bytes for run in runs.values()) / 1e6,
        "Least certified on": min(runs, key=lambda name: runs[name].certified),
        "Slowest on": max(runs, key=lambda name: runs[name].seconds),
    }


def everyday(how: argparse.Namespace, old: Process, new: Process) -> Iterator[Row]:
    calls: dict[str, Any] = {
        "Default": (new, {}),
        "IMM": (new, {"algorithm": "imm"}),
        "The release's": (old, {}),
    }
    runs: dict[str, dict[str, Timed]] = {title: {} for title in [*calls, "`evaluate` of IMM's"]}
    units = []
    for at, (name, workload) in enumerate(cases(how).items()):
        if at % 40 == 0:
            units.append(unit(how.folder, old))
        for title, run in by_turns(how.folder, workload, calls, 1, warm=not at).items():
            runs[title][name] = run
        judged = imnb.evaluate(workload.load(how.folder), runs["IMM"][name].answers[0], progress=False)
        seconds = judged.seconds - judged.timings.get("compiling", 0)
        runs["`evaluate` of IMM's"][name] = Timed(seconds, 0, judged.certified, [], [])
    for title, each in runs.items():
        changes = {name: run.certified - runs["The release's"][name].certified for name, run in each.items()}
        worst = min(changes, key=lambda name: changes[name])
        yield summary(title, each, float(np.median(units))) | {
            "Beside the release, at worst": f"{changes[worst]:+.3f} ({worst})"
        }
    print(f"\nA unit is {np.median(units):.3f} s.")


def demanding(how: argparse.Namespace, old: Process, new: Process) -> Iterator[Row]:
    calls = {"new": (new, {"certify": 0.99, "time_limit": 20})}
    runs = {
        name: by_turns(how.folder, each, calls, 1, warm=False)["new"] for name, each in cases(how).items()
    }
    yield summary("`certify=0.99, time_limit=20`", runs, unit(how.folder, old))
    notes = [run.notes[-1] for run in runs.values() if run.certified < 0.99]
    for cause, count in Counter(re.sub(r"\d[\d.,]*", "…", note) for note in notes).most_common():
        print(f"\n{count} times: {cause}")


def large_cascades(how: argparse.Namespace, old: Process, new: Process) -> Iterator[Row]:
    for name, workload in LARGE_CASCADES.items():
        spread, time_ratio = _PAC_IM[name]
        runs = by_turns(how.folder, workload, {"old": (old, {}), "new": (new, {})}, how.repeats)
        limit = time_ratio * runs["old"].seconds
        runs |= by_turns(how.folder, workload, {"hurried": (new, {"time_limit": limit})}, how.repeats)
        spreads = mean_spreads(how.folder, workload, runs, 3000)
        yield {
            "Graph, p": name,
            "Certified": runs["new"].certified,
            "Seconds": runs["new"].seconds,
            "MB": runs["new"].peak_bytes / 1e6,
            "Spread against PaC-IM's": f"{spreads['new'] / spread - 1:+.2%}",
            "PaC-IM's seconds, scaled": limit,
            "Seconds with that limit": runs["hurried"].seconds,
            "Spread with it": f"{spreads['hurried'] / spread - 1:+.2%}",
            "The release's spread": f"{spreads['old'] / spread - 1:+.2%}",
        }
    calls = {"new": (new, {"certify": 0.95})}
    run = by_turns(how.folder, LARGE_CASCADES["facebook, 0.02"], calls, how.repeats)["new"]
    units = run.seconds / unit(how.folder, old)
    print(f"\nfacebook, 0.02, with certify=0.95: {units:.1f} units and {run.peak_bytes / 1e6:.0f} MB.")


def main() -> None:
    tables = {"everyday": everyday, "demanding": demanding, "large": large_cascades}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    parser.add_argument(
        "--release", type=Path, required=True, help="a checkout of the release to compare with"
    )
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--only", default="", help="a pattern for the names of the everyday cases")
    parser.add_argument("--repeats", type=int, default=3)
    how = parser.parse_args()
    with process_of(how.release) as old, process_of(HERE) as new:
        for name in how.tables:
            print_table(name.capitalize(), tables[name](how, old, new))


if __name__ == "__main__":
    main()
