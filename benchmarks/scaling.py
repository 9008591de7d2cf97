"""How the selectors scale: counted on 2 to 16 real ranks, or modelled out to 512 nodes.

python benchmarks/scaling.py FOLDER_OF_GRAPHS counts
python benchmarks/scaling.py FOLDER_OF_GRAPHS model
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from measuring import print_table
from scaling_counts import SELECTIONS, WHOLE_RUNS, WORKLOAD, Costs, on_real_ranks
from scaling_model import Fit, Model, busiest, more_hits, replayed, seconds_a_member
from scaling_replay import Links
from scaling_share import share_of

Rows = Iterator[dict[str, Any]]

FITTED = (2, 4, 8, 16)
HELD_OUT = (12, 32)
MODELLED = (16, 128, 512)
TASKS = ("`greediris`", "`greedy`", *WHOLE_RUNS)
# An assumption: 160 million samples of Friendster, 1, 10 or 100 times as large as slashdot-ic's.
FRIENDSTER_MEMBERS = (2e9, 2e10, 2e11)


def counts(folder: Path) -> None:
    real = on_real_ranks(folder, FITTED, list(SELECTIONS))
    measures: dict[str, Callable[[list[dict[str, float]]], float]] = {
        "collectives": lambda ranks: ranks[0]["collectives"],
        "MB sent": lambda ranks: sum(rank["bytes"] for rank in ranks) / 1e6,
        "the busiest rank's processor ms": lambda ranks: busiest(ranks)["seconds"] * 1e3,
    }
    for title, measure in measures.items():
        rows = (
            {"Selector": task} | {f"{size} ranks": measure(real[size][task]) for size in FITTED}
            for task in SELECTIONS
        )
        print_table(f"One selection on hepph-ic: {title}", rows)


def model(folder: Path, links: Links, threads: int) -> None:
    network = WORKLOAD.load(folder)._network
    sizes = sorted([*FITTED, *HELD_OUT])
    real = on_real_ranks(folder, sizes, TASKS)
    replays = {size: replayed(network, size, TASKS, 3, links) for size in sizes}
    print_table("The model's error on the busiest rank's processor time", _errors(real, replays))
    found = Model(fit := Fit.of(real, replays, FITTED), seconds_a_member(), links, threads)
    hits = more_hits(network)
    print(f"\n{fit}; {found.per_member * 1e9:.0f} ns a member; lists {hits:.2f} times as long as hepph-ic's")
    replays = {
        size: replayed(network, size, TASKS, 3, fit.replay_links(links), hits, threads) for size in MODELLED
    }
    print_table("Model, not measured: seconds at Friendster's size", _predictions(found, replays))


def _errors(real: dict[int, Costs], replays: dict[int, Costs]) -> Rows:
    fit = Fit.of(real, replays, FITTED)
    for tested in HELD_OUT:
        row: dict[str, Any] = {"Real ranks that it was not fitted to": tested}
        for task in TASKS:
            ratio = fit.busiest_seconds(replays[tested][task]) / busiest(real[tested][task])["seconds"]
            row[task] = f"{ratio - 1:+.0%}"
        yield row


def _predictions(found: Model, replays: dict[int, Costs]) -> Rows:
    for members in FRIENDSTER_MEMBERS:
        first = replays[MODELLED[0]]["`greediris`"][0]
        cut = int(first["candidates"]), int(first["cut_off"])
        shares = {size: share_of(members, size, found.threads, *cut) for size in MODELLED}
        for task in TASKS:
            seconds = {
                size: found.seconds(task, replays[size][task], members, shares[size]) for size in MODELLED
            }
            yield {
                "Members": f"{members / 1e9:.0f} billion",
                "Task": task,
                **{f"{size} nodes": each for size, each in seconds.items()},
                "16 ÷ 512": seconds[16] / seconds[512],
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    parser.add_argument("part", choices=["counts", "model"])
    parser.add_argument("--latency", type=float, default=Links().latency, help="seconds")
    parser.add_argument("--bandwidth", type=float, default=Links().bandwidth, help="bytes a second")
    parser.add_argument("--threads", type=int, default=64, help="on each node")
    how = parser.parse_args()
    if how.part == "counts":
        counts(how.folder)
    else:
        model(how.folder, Links(how.latency, how.bandwidth), how.threads)


if __name__ == "__main__":
    main()
