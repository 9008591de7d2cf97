"""Time and memory of loading a text edge list, against igraph and networkx.

    python benchmarks/loading.py FOLDER_OF_GRAPHS [--lines 1000000]

Each measurement runs in a fresh process, after its imports. Without the folder, only growth is measured.
"""

import argparse
import gzip
import importlib
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv
from measuring import in_fresh_process

import imnb

PEER_GRAPH = "cnr-2000.converted.txt.gz"
FORMS = ("integer ids", "with probabilities", "named vertices")


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int
    held_bytes: int


def _reader(library: str) -> Callable[[str], object]:
    module = importlib.import_module(library)
    if library == "igraph":
        return lambda path: module.Graph.Read_Ncol(path, directed=True)
    if library == "networkx":
        return lambda path: module.read_edgelist(path, create_using=module.DiGraph)
    module.load([("warm", "up")])
    return module.load


def _measure(library: str, path: str) -> Cost:
    read = _reader(library)
    process = psutil.Process()
    done = threading.Event()
    before = peak = process.memory_info().rss

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.005):
            peak = max(peak, process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    graph = read(path)
    seconds = time.perf_counter() - start
    done.set()
    held = process.memory_info().rss
    del graph
    return Cost(seconds, max(peak, held) - before, held - before)


def measure(library: str, path: Path, repeats: int) -> Cost:
    """The quickest of some runs."""
    return min(in_fresh_process(_measure, library, str(path)) for _ in range(repeats))


def compare_with_peers(graphs: Path, folder: Path, repeats: int) -> None:
    path = folder / "cnr-2000.txt"
    with gzip.open(graphs / PEER_GRAPH) as lines, path.open("wb") as file:
        file.writelines(line for line in lines if not line.startswith(b"#"))  # igraph reads no comments
    own = measure("imnb", path, repeats).seconds
    imnb.load(path).save(folder / "cnr-2000.imnb")
    print(f"| cnr-2000 | Seconds | × imnb from text |\n|---|--:|--:|\n| imnb, text | {own:.2f} | 1 |")
    others = {
        "imnb, saved": ("imnb", folder / "cnr-2000.imnb"),
        "igraph `Read_Ncol`": ("igraph", path),
        "networkx `read_edgelist`": ("networkx", path),
    }
    for title, (library, source) in others.items():
        seconds = measure(library, source, repeats).seconds
        print(f"| {title} | {seconds:.2f} | {seconds / own:.2f} |", flush=True)


def write_edges(path: Path, lines: int, form: str) -> None:
    """Random edges in no order, ten for each vertex."""
    random = np.random.default_rng(0)
    n = lines // 10
    with path.open("wb") as file:
        for start in range(0, lines, 1 << 20):
            ends = random.integers(n, size=(2, min(1 << 20, lines - start)))
            columns = [np.char.add("u", end.astype(str)) if form == FORMS[2] else end for end in ends]
            if form == FORMS[1]:
                columns.append((ends.sum(axis=0) % 999 + 1) / 1000)  # the same for a repeated edge
            options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
            pyarrow.csv.write_csv(pa.table(columns, names=list("uvp")[: len(columns)]), file, options)


def measure_growth(lines: int, folder: Path, repeats: int) -> None:
    print("\n| Form | Lines | Seconds | × a tenth of the lines | Peak, bytes an edge | Held, bytes an edge |")
    print("|---|--:|--:|--:|--:|--:|")
    path = folder / "edges.txt"
    for form in FORMS:
        costs = []
        for count in (lines, 10 * lines):
            write_edges(path, count, form)
            costs.append(measure("imnb", path, repeats))
        small, large = costs
        print(
            f"| {form} | {count:,} | {large.seconds:.2f} | {large.seconds / small.seconds:.1f} | "
            f"{large.peak_bytes / count:.0f} | {large.held_bytes / count:.0f} |",
            flush=True,
        )


def measure_matrix(n: int, folder: Path, repeats: int) -> None:
    cells = (np.random.default_rng(0).random((n, n)) < 0.002).astype(np.uint8)
    with (path := folder / "matrix.csv").open("w") as file:
        file.write("".join(f",p{v}" for v in range(n)) + "\n")
        file.writelines(f"p{v},{','.join(map(str, row.tolist()))}\n" for v, row in enumerate(cells))
    cost = measure("imnb", path, repeats)
    print(
        f"\nA matrix of {n:,} × {n:,}: {cost.seconds:.1f} s, and {cost.peak_bytes / 1e6:.0f} MB at the peak"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("graphs", nargs="?", type=Path, help=f"the folder that holds {PEER_GRAPH}")
    parser.add_argument("--lines", type=int, default=1_000_000, help="of the smaller generated file")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.graphs and not (arguments.graphs / PEER_GRAPH).is_file():
        parser.error(f"there is no {PEER_GRAPH} in {arguments.graphs}")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.graphs:
            compare_with_peers(arguments.graphs, Path(folder), arguments.repeats)
        measure_growth(arguments.lines, Path(folder), arguments.repeats)
        measure_matrix(5000, Path(folder), arguments.repeats)


if __name__ == "__main__":
    main()
