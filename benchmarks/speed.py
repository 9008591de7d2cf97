"""imnb against PyNetIM on the eight workloads: time, peak memory, samples, and spread by CyNetDiff.

pip install pynetim cynetdiff
python benchmarks/speed.py FOLDER_OF_GRAPHS
"""

import argparse
import json
import math
import re
import signal
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from judge import Edges, Judge
from measuring import in_fresh_process, measured, print_table
from workloads import WORKLOADS

import imnb

PEER_CAP = 300.0
JUDGE_SECONDS = 10.0


class Run(NamedTuple):
    seconds: float
    vertices: list[int] | None = None  # None if it did not finish
    peak: int | None = None
    samples: int | None = None
    members: int = 0
    certified: float | None = None


class Row(NamedTuple):
    imm: Run
    opim: Run
    peer: Run | None
    n: int
    spreads: dict[str, tuple[float, float]]  # by CyNetDiff, with relative standard errors
    simulated: dict[str, float]


def run_imnb(name: str, algorithm: str, how: argparse.Namespace) -> Run:
    """The median time over random seeds, after a run that compiles; the rest is of seed 0."""
    workload = WORKLOADS[name]
    graph = workload.load(how.folder)
    options = workload.changed(algorithm=algorithm, threads=how.threads, device=how.device)
    imnb.maximize(graph, **options)
    first = measured(lambda: imnb.maximize(graph, **options))
    result = first.value
    repeats = how.repeats * (5 if algorithm == "opim" else 1)
    seconds = statistics.median(imnb.maximize(graph, **options, seed=seed).seconds for seed in range(repeats))
    vertices = graph._numbers(result.seeds, "seeds").tolist()
    return Run(
        seconds, vertices, first.peak_bytes, result.samples, result.details["members"], result.certified
    )


def run_peer(name: str, edges: Edges, python: str) -> Run | None:
    workload = WORKLOADS[name]
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := f"{folder}/edges.npz", **edges._asdict())
        arguments = [Path(__file__).with_name("peer.py"), path, workload.model, workload.k, workload.epsilon]
        done = subprocess.run([python, *map(str, arguments)], capture_output=True, text=True, check=False)
    if done.returncode == -signal.SIGALRM:
        return Run(PEER_CAP)
    if "MemoryError" in done.stderr:
        print(f"PyNetIM ran out of memory on {name}.", file=sys.stderr)
        return None
    if done.returncode:
        raise SystemExit(f"PyNetIM failed. Install it, or pass --no-peer.\n{done.stderr}")
    report = json.loads(done.stdout)
    samples = re.findall(r"总RR集合数: (\d+)", done.stderr)  # "total RR sets" in its log
    return Run(report["seconds"], report["seeds"], report["peak"], int(samples[-1]) if samples else None)


def measure(name: str, how: argparse.Namespace) -> Row:
    print(f"Measuring {name}", file=sys.stderr)
    workload = WORKLOADS[name]
    graph = workload.load(how.folder)
    edges = Edges.of(graph, workload.model)
    imm, opim = (in_fresh_process(run_imnb, name, algorithm, how) for algorithm in ("imm", "opim"))
    peer = None if how.no_peer else run_peer(name, edges, how.peer_python)
    spreads = {}
    simulated = {}
    if not how.no_judge:
        finest = imnb.maximize(graph, **workload.changed(epsilon=min((workload.epsilon or 1) / 4, 0.05)))
        seeds = {"best": graph._numbers(finest.seeds, "seeds").tolist(), "imm": imm.vertices}
        seeds |= {"opim": opim.vertices, "peer": peer and peer.vertices}
        judge = Judge(edges, workload.model)
        spreads = {
            who: judge.estimate(vertices, 0.0015, JUDGE_SECONDS)
            for who, vertices in seeds.items()
            if vertices
        }
        for who in ("best", "imm"):
            labels = graph._labels_of(seeds[who])
            simulated[who] = imnb.simulate(graph, labels, model=workload.model, simulations=5000).spread
    return Row(imm, opim, peer, graph.n, spreads, simulated)


def times(rows: dict[str, Row]) -> Iterator[dict[str, Any]]:
    for name, (imm, opim, peer, *_) in rows.items():
        over = "over " if peer and peer.vertices is None else ""
        yield {
            "Workload": name,
            "imnb IMM, s": imm.seconds,
            "PyNetIM IMM, s": peer and f"{over}{peer.seconds:.3g}",
            "× PyNetIM": peer and f"{over}{peer.seconds / imm.seconds:.0f}",
            "imnb OPIM, s": opim.seconds,
        }


def sizes(rows: dict[str, Row], threads: int) -> Iterator[dict[str, Any]]:
    for name, (imm, opim, peer, n, *_) in rows.items():
        yield {
            "Workload": name,
            "IMM samples": imm.samples,
            "Members": imm.members,
            "Peak MB": (imm.peak or 0) / 1e6,
            "Budget MB": (8 * imm.members + 16 * (imm.samples or 0) + 32 * n * threads) / 1e6,
            "OPIM samples": opim.samples,
            "OPIM MB": (opim.peak or 0) / 1e6,
            "PyNetIM samples": peer and peer.samples,
            "PyNetIM MB": peer and peer.peak and peer.peak / 1e6,
        }


def qualities(rows: dict[str, Row]) -> Iterator[dict[str, Any]]:
    for name, row in rows.items():
        best, best_error = row.spreads["best"]
        share = {
            who: f"{100 * spread / best:.1f} ± {100 * math.hypot(error, best_error):.1f}%"
            for who, (spread, error) in row.spreads.items()
        }
        yield {
            "Workload": name,
            "Spread at small ε": best,
            "IMM": share["imm"],
            "IMM, by `simulate`": f"{row.simulated['imm'] / row.simulated['best']:.1%}",
            "OPIM": share["opim"],
            "PyNetIM": share.get("peer"),
            "IMM certified": row.imm.certified,
            "OPIM certified": row.opim.certified,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    parser.add_argument("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS), metavar="NAME")
    parser.add_argument("--device", choices=("cpu", "cuda"), default="cpu")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has PyNetIM")
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--no-judge", action="store_true")
    how = parser.parse_args()
    rows = {name: measure(name, how) for name in how.workloads}
    print_table("Time", times(rows))
    print_table("Samples and memory", sizes(rows, how.threads))
    if not how.no_judge:
        print_table("Spread", qualities(rows))


if __name__ == "__main__":
    main()
