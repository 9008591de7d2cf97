"""Repeat the papers' experiments, and print the tables of docs/experiments.md.

    python benchmarks/experiments.py DATA_FOLDER [truncation] [impart] [sketch] [rounds] [opim] [climbing]

Times are processor time, as ratios within the run. Spreads come from forward cascades, which play no part
in choosing any seeds.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import imnb
from imnb._algorithms.algorithms import WITHOUT_SAMPLES
from imnb._campaign.campaign import Campaign
from imnb._jobs.questions import Question, runs_for
from imnb._runtime.communicator import Alone
from imnb._runtime.control import Control
from imnb._runtime.resources import usable_cores, usable_memory
from imnb._runtime.site import Site
from imnb._settings.options import Settings

Rows = Iterator[Iterable[object]]

IMPART_GRAPHS = {
    "HepPh": "cit-HepPh.txt.gz",
    "Enron": "email-Enron.txt.gz",
    "github": "musae_git_edges.csv.gz",
}
IMPART_WORLDS = 64
_SELECTING = ("selection", "all-to-all", "receiver waiting")  # on rank 0


class Stopwatch:
    """A progress callback that adds up processor time by phase."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._phase = ""
        self._since = time.process_time()

    def __call__(self, progress: imnb.Progress) -> None:
        now = time.process_time()
        self.seconds[self._phase] += now - self._since
        self._phase = progress.phase
        self._since = now

    def total(self) -> float:
        self(imnb.Progress(""))
        return sum(self.seconds.values())


def spread_of(graph: imnb.Graph, seeds: Any, cascades: int) -> float:
    return imnb.simulate(graph, seeds, simulations=cascades, progress=False).spread


def quickest(graph: imnb.Graph, k: int, phase: str | None, **options: Any) -> tuple[imnb.Result, float]:
    """The result, and the least time of three runs: of one phase, or of all."""
    times = []
    for _ in range(3):
        watch = Stopwatch()
        result = imnb.maximize(graph, k, progress=watch, threads=1, **options)
        times.append(watch.seconds[phase] if phase else watch.total())
    return result, min(times)


def climbed(graph: imnb.Graph, k: int, **given: Any) -> tuple[list, dict, Stopwatch]:
    """The seeds alone. `maximize` would add a certificate, which the paper's times do not hold."""
    watch = Stopwatch()
    site = Site(Alone(), Control(watch), usable_cores(), usable_memory())
    question = Question(Campaign(graph.n, k), Settings(simulations=IMPART_WORLDS, **given))
    with runs_for(graph._network, site, [question]) as [run]:
        return (
            graph._labels_of(WITHOUT_SAMPLES[question.settings.algorithm](run)),
            run.findings.details,
            watch,
        )


def impart(data: Path) -> Rows:
    yield "Graph", "Method", "Parts", "Edge cut", "Spread", "Against ghc", "Speed-up", "Without partitioning"
    methods: list[dict[str, Any]] = [{"algorithm": "ghc"}, {"algorithm": "celf"}]
    for partitioner in ("metis", "gratis"):
        methods += [{"algorithm": "impart", "partitioner": partitioner, "parts": 2**i} for i in range(1, 7)]
    methods.append({"algorithm": "impart", "partitioner": "grappolo"})
    for method in methods:  # loads the libraries and the kernels
        climbed(imnb.datasets.karate(), 2, **method)
    for name, file in IMPART_GRAPHS.items():
        graph = imnb.load(data / "graphs" / file, weights="normal:0.5,0.5", directed=name != "github")
        of_ghc = None
        for method in methods:
            seeds, details, watch = climbed(graph, 100, **method)
            seconds = watch.total()
            spread = spread_of(graph, seeds, 400)
            ghc_seconds, ghc_spread = of_ghc = of_ghc or (seconds, spread)
            yield (
                name,
                method.get("partitioner", method["algorithm"]),
                details.get("parts", 1),
                f"{details.get('edge_cut', 0):.0%}",
                f"{spread:,.0f}",
                f"{spread / ghc_spread - 1:+.1%}",
                f"{ghc_seconds / seconds:.1f}",
                f"{ghc_seconds / (seconds - watch.seconds['partitioning']):.1f}",
            )


def sketch(data: Path) -> Rows:
    yield "Method", "Samples", "Spread", "Against imm", "Certified"
    graph = imnb.load(data / "formats/ia-email-univ.mtx")
    methods: dict[str, dict[str, Any]] = {"imm": {"algorithm": "imm"}} | {
        f"sketch, ε = {error}": {"algorithm": "sketch", "sketch_epsilon": error, "covered_share": 0.4}
        for error in (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8)
    }
    imm_spread = None
    for name, method in methods.items():
        results = [imnb.maximize(graph, 5, seed=seed, progress=False, **method) for seed in range(10)]
        measures = [(r.samples, spread_of(graph, r, 5000), r.certified) for r in results]
        samples, spread, certified = (sum(column) / len(results) for column in zip(*measures, strict=True))
        imm_spread = imm_spread or spread
        yield name, f"{samples:,.0f}", f"{spread:.1f}", f"{spread / imm_spread - 1:+.1%}", f"{certified:.2f}"


def rounds(data: Path) -> Rows:
    yield "Schedule", "Spread", "By forward cascades", "Certified", "Samples", "Time"
    graph = imnb.load(data / "graphs/soc-Epinions1-lwcc.converted.txt.gz")
    one_round_seconds = None
    for name, k, count in [
        ("The best 10, five times", 10, 1),
        ("The best 50, dealt out", 50, 1),
        ("`rounds=5`", 10, 5),
    ]:
        chosen, seconds = quickest(graph, k, None, rounds=count, epsilon=0.1)
        one_round_seconds = one_round_seconds or seconds
        dealt = [chosen.seeds[start::5] for start in range(5)] if k == 50 else [chosen.seeds] * 5
        schedule = chosen.schedule if count > 1 else dealt
        judged = imnb.evaluate(graph, schedule, progress=False)
        spreads = (f"{spread:,.0f}" for spread in (judged.spread, spread_of(graph, schedule, 1000)))
        yield (
            name,
            *spreads,
            f"{judged.certified:.2f}",
            f"{chosen.samples:,}",
            f"{seconds / one_round_seconds:.1f}",
        )


def opim(data: Path) -> Rows:
    yield "α", "Samples", "Spread", "Certified", "Selection time"
    graph = imnb.load(data / "graphs/soc-Slashdot0902.txt.gz")
    options = {"algorithm": "opim", "epsilon": 0.01, "delta": 0.0562, "parts": 63, "max_samples": 2**20}
    untruncated = None
    for alpha in (1, 0.5, 0.25, 0.125):
        result, seconds = quickest(graph, 1000, "selecting seeds", alpha=alpha, prune=False, **options)
        untruncated = untruncated or seconds
        spread = f"{spread_of(graph, result, 200):,.0f}"
        yield alpha, f"{result.samples:,}", spread, f"{result.certified:.3f}", f"{seconds / untruncated:.2f}"


def truncation(data: Path) -> Rows:
    yield "Method", "ε", "α", "Spread against `greedy`", "Certified", "MB sent", "Selection time"
    graph = imnb.load(data / "graphs/cit-HepPh.txt.gz", weights="uniform:0,0.1")
    methods: dict[str, dict[str, Any]] = {"The paper's": {"prune": False, "polish": False}, "imnb's": {}}
    grid: dict[str, Any] = {"epsilon": [0.5, 0.13], "alpha": [1, 0.25, 0.0625], "parts": 16, "reuse": False}
    exact = spread_of(graph, imnb.maximize(graph, 100, algorithm="imm", progress=False), 20_000)
    first = None
    with imnb.Engines(2) as engines:
        for name, method in methods.items():
            for result in imnb.sweep(graph, 100, engines=engines, progress=False, **grid, **method):
                seconds = sum(t for phase, t in result.timings.items() if phase in _SELECTING)
                first = first or seconds
                yield (
                    name,
                    result.settings["epsilon"],
                    result.settings["alpha"],
                    f"{spread_of(graph, result, 20_000) / exact:.1%}",
                    f"{result.certified:.2f}",
                    f"{result.traffic['bytes'] / 1e6:.1f}",
                    f"{seconds / first:.2f}",
                )


def climbing(data: Path) -> Rows:
    yield "Algorithm", "Spread", "Against imm", "Certified"
    graph = imnb.load(data / "graphs/ca-GrQc.txt.gz")
    imm_spread = None
    for name in (
        "imm",
        "auto",
        "opim",
        "sketch",
        "ghc",
        "celf",
        "impart",
        "pagerank",
        "betweenness",
        "degree",
        "random",
    ):
        result = imnb.maximize(graph, 20, algorithm=name, progress=False)
        spread = spread_of(graph, result, 20_000)
        imm_spread = imm_spread or spread
        yield f"`{name}`", f"{spread:.0f}", f"{spread / imm_spread:.1%}", f"{result.certified:.2f}"


EXPERIMENTS: dict[str, Callable[[Path], Rows]] = {
    experiment.__name__: experiment for experiment in (climbing, truncation, sketch, rounds, opim, impart)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds graphs/ and formats/")
    parser.add_argument("names", nargs="*", default=list(EXPERIMENTS), help="by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(EXPERIMENTS):
        parser.error(f"no experiment is called {unknown.pop()}; there are {', '.join(EXPERIMENTS)}")
    for name in arguments.names:
        print(f"\n{name}\n")
        for number, row in enumerate(EXPERIMENTS[name](arguments.data)):
            cells = list(map(str, row))
            print(f"| {' | '.join(cells)} |" + ("" if number else "\n|" + "---|" * len(cells)), flush=True)


if __name__ == "__main__":
    main()
