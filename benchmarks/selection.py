"""GreediRIS beside exact greedy: what it covers, and what ten times the vertices cost.

python benchmarks/selection.py FOLDER_OF_GRAPHS
"""

import argparse
import dataclasses
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from measuring import print_table
from workloads import WORKLOADS

import imnb
from imnb._campaign.campaign import Campaign
from imnb._engines.dispatch import run_job
from imnb._graph.network import Network
from imnb._jobs.questions import Question, runs_for
from imnb._models.models import model_named
from imnb._runtime.control import Control
from imnb._runtime.site import Site
from imnb._sampling.cutting import CUT_GIANTS
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream
from imnb._selection.selectors import select, selection_bytes
from imnb._settings.options import Settings

Rows = Iterator[dict[str, Any]]

WAYS = {
    "Default parts": Settings(selector="greediris"),
    "511 parts, α = 0.125": Settings(selector="greediris", parts=511, alpha=0.125),
}
_SAMPLES = 400_000


def _under(run: Run, settings: Settings) -> Run:
    return dataclasses.replace(run, settings=settings.completed(run.campaign.n, run.comm.size))


def covers(network: Network, site: Site, campaign: Campaign, samples: int) -> dict[str, float]:
    with runs_for(network, site, [Question(campaign, Settings(algorithm="imm"))]) as [run]:
        pool = Pool(run, Stream.of(run, "selection"))
        Growth(run, selection_bytes, CUT_GIANTS).to(pool, samples)
        exact = select(run, pool).cover - pool.cut
        return {
            name: (select(_under(run, settings), pool).cover - pool.cut) / exact
            for name, settings in WAYS.items()
        }


def cover(folder: Path) -> Rows:
    """On IMM's pool. What sentinels cover is left out, since both would share it."""
    for name, workload in WORKLOADS.items():
        graph = workload.load(folder)
        arguments = (
            Campaign(graph.n, workload.k, model_named(workload.model)),
            imnb.maximize(graph, **workload.options).samples,
        )
        shares = run_job(covers, graph._network, arguments, engines=None, control=Control())
        yield {"Workload": name} | {way: f"{share:.4f}" for way, share in shares.items()}


def cost(network: Network, site: Site, selector: str) -> tuple[int, int, float]:
    """The members, and one selection's bytes and least seconds."""
    question = Question(Campaign(network.n, 100), Settings(selector=selector, threads=1))
    with runs_for(network, site, [question]) as [run]:
        pool = Pool(run, Stream.of(run, "selection"))
        pool.grow(_SAMPLES)
        times = []
        for _ in range(9):
            run.total(0)
            sent = site.comm.traffic.bytes
            started = time.perf_counter()
            select(run, pool)
            times.append(time.perf_counter() - started)
            sent = run.total(site.comm.traffic.bytes - sent)
        return pool.members, sent, min(times)


def more_vertices(folder: Path) -> Rows:
    """Disjoint copies of hepph-ic have samples of the same sizes."""
    import selection  # engines find the job by its module's name

    graph = WORKLOADS["hepph-ic"].load(folder)
    ends = graph.to_igraph().get_edgelist()
    p = graph.to_igraph().es["p"]
    with imnb.Engines(2) as engines:
        for selector in ("greediris", "greedy"):
            first = None
            for copies in (1, 10, 100):
                edges = np.vstack([np.column_stack([np.add(ends, i * graph.n), p]) for i in range(copies)])
                network = imnb.load(edges)._network
                members, sent, seconds = run_job(
                    selection.cost, network, (selector,), engines=engines, control=Control()
                )
                first = first or (sent, seconds)
                yield {
                    "Selector": f"`{selector}`",
                    "Vertices": network.n,
                    "Members": members,
                    "Bytes ÷ first": sent / first[0],
                    "Time ÷ first": seconds / first[1],
                }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the files that workloads.py names")
    folder = parser.parse_args().folder
    print_table("Cover, as a share of exact greedy's", cover(folder))
    print_table("One selection on two engines, as the vertices grow", more_vertices(folder))


if __name__ == "__main__":
    main()
