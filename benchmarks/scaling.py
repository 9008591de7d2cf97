"""How the selectors scale: counted on 2 to 16 real ranks, then modelled out to 512 nodes.

python benchmarks/scaling.py FOLDER_OF_GRAPHS
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import print_table
from scaling_counts import VARIANTS
from scaling_model import Machine, Model, Row

from imnb._engines.launch.mpi_library import counted, find_library, find_mpiexec

REAL, MODELLED = (2, 4, 8, 16), (32, 64, 128, 256, 512)
FITTED, SHOWN = "hepph-ic,slashdot-ic,cnr-ic", "hepph-ic"
FRIENDSTER_VERTICES = 65_608_366
FRIENDSTER_MEMBERS = 2e9  # an assumption: 160 million samples of slashdot-ic's mean size


def count(folder: Path, ranks: int) -> list[Row]:
    mpiexec = counted(find_mpiexec(find_library(), one_host=True), ranks)
    as_if = map(str, MODELLED) if ranks == REAL[0] else ()
    command = [
        *mpiexec,
        sys.executable,
        str(Path(__file__).with_name("scaling_counts.py")),
        str(folder),
        FITTED,
        *as_if,
    ]
    return list(map(json.loads, subprocess.check_output(command, text=True).splitlines()))


def counts(rows: list[Row]) -> Iterator[Row]:
    for selector in VARIANTS:
        cells = {}
        for row in rows:
            if (row["selector"], row["workload"], row["real"]) == (selector, SHOWN, True):
                calls = sum(
                    n for name, n in row["calls"].items() if name.endswith("calls") and "post" not in name
                )
                sent = sum(n for name, n in row["totals"].items() if name.endswith("bytes"))
                cells[f"{row['ranks']} ranks"] = (
                    f"{calls} / {sent / 1e6:.1f} / {max(row['seconds']) * 1e3:.0f}"
                )
        yield {"Selector": selector, **cells}


def predict(title: str, models: dict[str, Model], n: float, members: float, machine: Machine) -> None:
    nodes = REAL + MODELLED
    seconds = {
        name: {p: model.seconds(n, members, p, machine) for p in nodes} for name, model in models.items()
    }
    print_table(
        f"Model, not measured: seconds for one selection, {title}",
        (
            {"Selector": name}
            | {f"{p} nodes": times[p] for p in (2, 16, 128, 512)}
            | {"`ripples` ÷ this at 512": seconds["ripples"][512] / times[512]}
            | {"Beats `ripples` at": _span([p for p in nodes if times[p] < seconds["ripples"][p]])}
            for name, times in seconds.items()
        ),
    )


def crossovers(models: dict[str, Model], machine: Machine) -> Iterator[Row]:
    def seconds(name: str, n: float, nodes: int) -> float:
        return models[name].seconds(n, n * FRIENDSTER_MEMBERS / FRIENDSTER_VERTICES, nodes, machine)

    sizes = [float(f"{n:.1g}") for n in np.geomspace(1e3, 1e9, 200)]
    for name in [name for name in models if name != "ripples"]:
        yield {"Selector": name} | {
            f"{p} nodes": next((n for n in sizes if seconds(name, n, p) < seconds("ripples", n, p)), "never")
            for p in (2, 16, 128, 512)
        }


def _span(nodes: list[int]) -> str:
    return f"{nodes[0]} to {nodes[-1]}" if nodes else "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    parser.add_argument("--latency", type=float, default=2e-6, help="seconds")
    parser.add_argument("--bandwidth", type=float, default=25e9, help="bytes a second")
    parser.add_argument("--threads", type=int, default=64, help="on each node")
    parser.add_argument("--counts", type=Path, help="a JSON file to keep the counts in, or to take them from")
    how = parser.parse_args()
    if how.counts and how.counts.exists():
        rows = json.loads(how.counts.read_text())
    else:
        rows = [row for ranks in REAL for row in count(how.folder, ranks)]
        if how.counts:
            how.counts.write_text(json.dumps(rows))
    print_table(f"Counted on {SHOWN}: collectives / MB sent / the busiest rank's processor ms", counts(rows))
    models = {selector: Model(rows, selector, SHOWN) for selector in VARIANTS}
    errors = np.concatenate([model.errors for model in models.values()])
    print(
        f"\nThe fit's error on {len(errors)} times: median {np.median(errors):.0%}, most {errors.max():.0%}."
    )
    machine = Machine(how.latency, how.bandwidth, how.threads)
    shown = next(row for row in rows if row["workload"] == SHOWN)
    predict(SHOWN, models, shown["n"], shown["members"], machine)
    predict("a graph of Friendster's size", models, FRIENDSTER_VERTICES, FRIENDSTER_MEMBERS, machine)
    print_table(
        "Model, not measured: vertices from which `ripples` is overtaken", crossovers(models, machine)
    )


if __name__ == "__main__":
    main()
