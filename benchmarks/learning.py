"""How well `learn` predicts a real log, how good the seeds from simulated logs are, and what it costs.

python benchmarks/learning.py [real] [seeds] [cost] [--logs FOLDER] [--rows 1000000]
"""

import argparse
import heapq
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
import numpy as np
import pandas as pd
import pyarrow.csv
import scipy.sparse
from measuring import in_fresh_process, measured, print_table

import imnb

Row = dict[str, Any]

CASCADES = (100, 300, 1_000, 3_000, 10_000, 20_000)
K = 20


def real_log(folder: Path) -> Iterator[Row]:
    """Fit without every fifth cascade, and score those with code that shares nothing with imnb's."""
    graph = imnb.load(folder / "christianity-edges.csv")
    log = pd.read_csv(folder / "christianity-log.csv")
    aside = log["cascade"] % 5 == 0
    fit = imnb.learn(graph, log[~aside])
    chances = log[aside].merge(fit.graph.edges(), left_on="user", right_on="source")
    chances = chances.merge(
        log[aside].rename(columns={"user": "target", "time": "acted"}), how="left", on=["cascade", "target"]
    )
    chances = chances[~(chances["acted"] <= chances["time"])]
    degrees = chances["target"].map(graph.edges()["target"].value_counts())

    def log_loss(p: Any, background: float) -> float:
        exposures = chances.assign(idle=1 - np.minimum(p, 1 - 1e-6)).groupby(["cascade", "target"])
        idle = (1 - background) * exposures["idle"].prod()
        return float(-np.log(np.where(exposures["acted"].count() > 0, 1 - idle, idle)).mean())

    constant = min(log_loss(p, 0) for p in np.geomspace(0.002, 0.02, 25))
    losses = {"learned": log_loss(chances["p"], fit.background), "best constant": constant}
    yield {name: f"{loss:.4f}" for name, loss in (losses | {"wc": log_loss(1 / degrees, 0)}).items()}


def with_persuaders(n: int, links: int, usual: float, persuasive: float, model: str = "ic") -> imnb.Graph:
    """A preferential-attachment graph in which 2% of the senders, drawn at random, are persuasive."""
    edges = imnb.datasets.barabasi_albert(n, links).edges()
    persuades = np.random.default_rng(1).random(n) < 0.02
    edges["p"] = np.where(persuades[edges["source"]], persuasive, usual)
    if model == "lt":
        edges["p"] /= edges.groupby("target")["p"].transform("sum").clip(lower=1)
    return imnb.load(edges)


def simulated_log(graph: imnb.Graph, model: str, cascades: int, rows: int, seed: int) -> pd.DataFrame:
    """Cascades from one random vertex each, until there are enough of them or of rows.

    Each delay is exponential, so the times do not give away who moved whom, as whole steps would.
    """
    edges = graph.edges()
    out = scipy.sparse.csr_array((edges["p"], (edges["source"], edges["target"])), (graph.n, graph.n))
    log = _cascades(
        out.indptr, out.indices, out.data, model == "lt", cascades, rows, np.random.default_rng(seed)
    )
    return pd.DataFrame(log, columns=["cascade", "user", "time"]).astype({"cascade": int, "user": int})


@numba.njit
def _cascades(
    starts: Any, targets: Any, p: Any, thresholds: bool, cascades: int, rows: int, random: np.random.Generator
) -> np.ndarray:
    n = len(starts) - 1
    log = np.empty((rows + n, 3))
    size = 0
    acted = np.full(n, -1)
    touched = np.full(n, -1)
    resistance = np.zeros(n)
    for cascade in range(cascades):
        waiting = [(0.0, random.integers(0, n))]
        while waiting:
            now, source = heapq.heappop(waiting)
            if acted[source] == cascade:
                continue
            acted[source] = cascade
            log[size] = (float(cascade), float(source), now)
            size += 1
            for edge in range(starts[source], starts[source + 1]):
                target = np.int64(targets[edge])
                if not thresholds or touched[target] != cascade:
                    touched[target] = cascade
                    resistance[target] = random.random()
                if 0 <= resistance[target] < p[edge]:
                    heapq.heappush(waiting, (now + random.exponential(), target))
                resistance[target] -= p[edge]
        if size >= rows:
            break
    return log[:size]


def seed_quality(repeats: int) -> Iterator[Row]:
    """The true spread of the seeds from each graph, as a share of that of the true graph's seeds."""
    truths = {model: with_persuaders(2_000, 4, 0.03, 0.4, model) for model in ("ic", "lt")}

    def reach(model: str, believed: imnb.Graph) -> float:
        seeds = imnb.maximize(believed, K, model=model, epsilon=0.05).seeds
        return imnb.simulate(truths[model], seeds, model=model, simulations=20_000).spread

    best = {model: reach(model, truth) for model, truth in truths.items()}
    for name, weights in (("none: wc", "wc"), ("none: constant", 0.03)):
        shares = {
            model: reach(model, imnb.load(g, weights=weights)) / best[model] for model, g in truths.items()
        }
        yield {"cascades": name} | {model.upper(): f"{share:.1%}" for model, share in shares.items()}
    for cascades in CASCADES:
        row: Row = {"cascades": cascades}
        for model, truth in truths.items():
            logs = (simulated_log(truth, model, cascades, 10**7, seed) for seed in range(repeats))
            fits = (imnb.learn(imnb.load(truth, weights="wc"), log, model=model) for log in logs)
            found = [reach(model, fit.graph) / best[model] for fit in fits]
            row[model.upper()] = f"{np.mean(found):.1%} (least {min(found):.1%})"
        yield row


def cost(rows: int) -> Iterator[Row]:
    """From a saved graph and a CSV log, in a fresh process whose kernels are loaded."""
    with TemporaryDirectory() as folder:
        graph_path = f"{folder}/graph.imnb"
        log_path = f"{folder}/log.csv"
        for model, sizes in (("ic", (rows // 10, rows, 10 * rows)), ("lt", (rows,))):
            graph = with_persuaders(rows // 10, 5, 0.02, 0.3, model)
            graph.save(graph_path)
            before = None
            for size in sizes:
                pyarrow.csv.write_csv(pyarrow.table(simulated_log(graph, model, 10**9, size, 0)), log_path)
                seconds, processor, peak = in_fresh_process(_timed, graph_path, log_path, model)
                yield {
                    "model": model,
                    "edges": graph.m,
                    "rows": size,
                    "seconds": seconds,
                    "CPU seconds": processor,
                    "times the row above": before and seconds / before,
                    "peak MB added": peak / 1e6,
                }
                before = seconds


def _timed(graph_path: str, log_path: str, model: str) -> tuple[float, float, int]:
    imnb.learn([(0, 1)], [(cascade, user, user) for cascade in range(20) for user in (0, 1)], model=model)
    started = time.process_time()
    run = measured(lambda: imnb.learn(graph_path, log_path, model=model))
    return run.seconds, time.process_time() - started, run.peak_bytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["real", "seeds", "cost"], help="real, seeds or cost")
    parser.add_argument("--logs", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "logs")
    parser.add_argument(
        "--rows", type=int, default=1_000_000, help="the graph's edges, and the middle log's rows"
    )
    parser.add_argument("--repeats", type=int, default=3, help="simulated logs of each size")
    arguments = parser.parse_args()
    if "real" in arguments.parts and arguments.logs.is_dir():
        print_table("Log loss on every fifth cascade of a real log", real_log(arguments.logs))
    elif "real" in arguments.parts:
        print(f"Skipped the real log, as there is no folder {arguments.logs}. Name it with --logs.")
    if "seeds" in arguments.parts:
        print_table(f"True reach of {K} seeds from a learned graph", seed_quality(arguments.repeats))
    if "cost" in arguments.parts:
        print_table("Time and memory", cost(arguments.rows))


if __name__ == "__main__":
    main()
