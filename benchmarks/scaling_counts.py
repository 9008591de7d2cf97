"""What a selection, or a whole run, costs each rank. scaling.py starts this under mpiexec, or replays it."""

import dataclasses
import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

from workloads import WORKLOADS

from imnb._campaign.campaign import Campaign
from imnb._engines.dispatch import run_job
from imnb._engines.launch.mpi_library import counted, find_library, find_mpiexec
from imnb._engines.rank.mpi_program import Followers, launched_world, on_rank_zero
from imnb._graph.network import Network
from imnb._jobs import outcome
from imnb._jobs.maximize import find_seeds
from imnb._jobs.questions import Question, runs_for
from imnb._runtime.control import Control
from imnb._runtime.site import Site
from imnb._sampling.pool import Pool
from imnb._sampling.stream import Stream
from imnb._selection.selectors import select
from imnb._settings.options import Settings

Reading = dict[str, float]
Costs = dict[str, list[Reading]]  # by task and rank

WORKLOAD = WORKLOADS["hepph-ic"]
SAMPLES = 1_600_000  # about what IMM draws there
SELECTIONS: dict[str, dict[str, Any]] = {
    "`greediris`": {"selector": "greediris"},
    "`greediris`, α = 0.125": {"selector": "greediris", "alpha": 0.125},
    "`greediris`, `prune=False`": {"selector": "greediris", "prune": False},
    **{f"`{name}`": {"selector": name} for name in ("greedy", "randgreedi", "ripples", "diimm")},
}
WHOLE_RUNS = {f"Whole run, `{name}`": name for name in ("greediris", "greedy")}


def costs(
    network: Network,
    site: Site,
    tasks: Sequence[str],
    repeats: int,
    read: Callable[[], Reading],
    hits: float = 1,
) -> dict[str, Reading]:
    """This rank's least cost for each task, over some repeats, where the seeds need `hits` times the hits."""
    comm = site.comm
    campaign = Campaign(network.n, WORKLOAD.k)
    readings: dict[str, list[Reading]] = {task: [] for task in tasks}
    with runs_for(network, site, [Question(campaign, Settings(threads=1))]) as [run]:
        pool = Pool(run, Stream.of(run, "selection"))
        pool.grow(round(SAMPLES * hits))
        for task in list(tasks) * repeats:
            options = SELECTIONS.get(task) or {"selector": WHOLE_RUNS[task]}
            settings = Settings(**options, algorithm="imm", threads=1)
            settings = dataclasses.replace(settings, epsilon=settings.epsilon / hits**0.5)
            selecting = dataclasses.replace(run, settings=settings.completed(network.n, comm.size))
            pool._derived.clear()  # forgets the last all-to-all
            run.total(0)
            before = read() | vars(comm.traffic)
            if task in SELECTIONS:
                select(selecting, pool)
            else:
                find_seeds(network, site, Question(campaign, settings))
            after = read() | vars(comm.traffic)
            readings[task].append({name: after[name] - before[name] for name in after})
        pruning = run.findings.details.get("pruning", {})
    return {
        task: {name: min(each[name] for each in all_) for name in all_[0]}
        | {"members": pool.members}
        | pruning
        for task, all_ in readings.items()
    }


def by_task(ranks: list[dict[str, Reading]]) -> Costs:
    return {task: [rank[task] for rank in ranks] for task in ranks[0]}


def without_timeline() -> Any:
    """Collecting every rank's timeline is neither sampling, selection nor proof."""
    return mock.patch.object(outcome, "accounts_of", lambda run: {})


def on_real_ranks(folder: Path, sizes: Sequence[int], tasks: Sequence[str]) -> dict[int, Costs]:
    mpiexec = counted(find_mpiexec(find_library(), one_host=True), max(sizes))
    command = [*mpiexec, sys.executable, __file__, str(folder), json.dumps(sizes), json.dumps(tasks)]
    rows = map(json.loads, subprocess.check_output(command).splitlines())
    return dict(zip(sizes, rows, strict=True))


def job(network: Network, site: Site, tasks: list[str]) -> Costs:
    """Processor time is taken less polling, so that ranks may outnumber cores."""
    comm: Any = site.comm
    with without_timeline():
        own = costs(network, site, tasks, 4, lambda: {"seconds": time.process_time() - comm.waiting_cpu})
    return by_task(comm.gather_all_objects(own))


def _lead(group: Any, network: Network, tasks: list[str]) -> None:
    import scaling_counts  # the other ranks find the job by its module's name

    found = run_job(scaling_counts.job, network, (tasks,), engines=Followers(group), control=Control())
    print(json.dumps(found), flush=True)


def _main(folder: str, sizes: str, tasks: str) -> None:
    """The first ranks of one world stand for each smaller one. The others sleep meanwhile."""
    world = launched_world()
    network: Any = None if world.rank else WORKLOAD.load(folder)._network
    for size in [0, *json.loads(sizes)]:
        if world.rank < size:
            group = world.Create_group(world.group.Incl(range(size)))
            on_rank_zero(group, lambda group=group: _lead(group, network, json.loads(tasks)))  # type: ignore[misc]
        barrier = world.Ibarrier()
        while not barrier.Test():
            time.sleep(0.02)


if __name__ == "__main__":
    _main(*sys.argv[1:])
