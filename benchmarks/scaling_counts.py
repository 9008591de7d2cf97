"""One selection by every selector on real MPI ranks, counted. scaling.py starts this under mpiexec."""

import dataclasses
import json
import sys
import time
from collections import Counter
from typing import Any

import numpy as np
from workloads import WORKLOADS

from imnb._campaign.campaign import Campaign, no_elements
from imnb._engines.dispatch import run_job
from imnb._engines.rank.mpi_program import Followers, launched_world, on_rank_zero
from imnb._graph.network import Network
from imnb._jobs.questions import Question, ranks_for
from imnb._runtime.control import Control
from imnb._runtime.site import Site
from imnb._sampling.pool import Pool
from imnb._selection.selectors import select
from imnb._settings.option import SELECTORS
from imnb._settings.options import Settings, default_parts

K, SAMPLES = 100, 1_600_000  # about what IMM draws on hepph-ic
VARIANTS: dict[str, dict[str, Any]] = {selector: {"selector": selector} for selector in SELECTORS}
VARIANTS["greediris, α = 0.125"] = {"selector": "greediris", "alpha": 0.125}
_SENDING = ("sum", "broadcast", "gather", "gather_all", "exchange", "post")


class Counting:
    """A communicator that also counts calls and bytes by kind."""

    def __init__(self, comm: Any) -> None:
        self._comm = comm
        self.counts: Counter[str] = Counter()

    def __getattr__(self, name: str) -> Any:
        def counted(*arguments: Any) -> Any:
            before = self._comm.traffic.bytes
            answer = getattr(self._comm, name)(*arguments)
            self.counts.update({f"{name} calls": 1, f"{name} bytes": self._comm.traffic.bytes - before})
            return answer

        return counted if name in _SENDING else getattr(self._comm, name)


def count(network: Network, site: Site, model: str, as_if: list[int]) -> list[dict[str, Any]]:
    """`as_if` are larger rank counts, whose parts the streaming selectors deal on these ranks too."""
    comm: Any = site.comm
    runs = [(name, given, comm.size) for name, given in VARIANTS.items()]
    runs += [
        (name, given | {"parts": default_parts(ranks, given.get("alpha", 1))}, ranks)
        for name, given in VARIANTS.items()
        if given["selector"] == "greediris"
        for ranks in as_if
    ]
    with ranks_for(network, site, [Question(Campaign(network.n, K, model), Settings(threads=1))]) as [rank]:
        pool = Pool(rank, no_elements())
        pool.grow(1000)
        sampling = _processor_seconds(comm, pool.grow, SAMPLES)
        facts = {"n": network.n, "members": pool.members, "sampling seconds": max(sampling)}
        return [
            {
                "selector": name,
                "ranks": ranks,
                "real": ranks == comm.size,
                **facts,
                **_selection(pool, comm, given),
            }
            for name, given, ranks in runs
        ]


def _selection(pool: Pool, comm: Any, given: dict[str, Any]) -> dict[str, Any]:
    rank, repeats = pool.rank, []
    settings = Settings(**given).completed(rank.network.n, comm.size)
    for _ in range(4):
        pool.derived("nothing", lambda: None)  # forgets the last all-to-all
        counting: Any = Counting(comm)
        pool.rank = dataclasses.replace(rank, settings=settings, comm=counting)
        repeats.append(_processor_seconds(comm, select, pool))
    seconds = np.min(repeats, axis=0)
    totals = sum(comm.gather_all_objects(counting.counts), Counter[str]())
    return {"seconds": seconds.tolist(), "totals": dict(totals), "calls": dict(counting.counts)}


def _processor_seconds(comm: Any, function: Any, argument: Any) -> list[float]:
    """Each rank's, less its polling, so that ranks may outnumber cores."""
    started = time.process_time() - comm.waiting_cpu
    function(argument)
    return comm.gather_all_objects(time.process_time() - comm.waiting_cpu - started)


def _lead(world: Any, folder: str, names: str, *as_if: str) -> None:
    import scaling_counts  # the other ranks find the job by its module's name

    for name in names.split(","):
        network, arguments = (
            WORKLOADS[name].load(folder)._network,
            (WORKLOADS[name].model, list(map(int, as_if))),
        )
        for row in run_job(
            scaling_counts.count, network, arguments, engines=Followers(world), control=Control()
        ):
            print(json.dumps({"workload": name, **row}), flush=True)


if __name__ == "__main__":
    on_rank_zero(world := launched_world(), lambda: _lead(world, *sys.argv[1:]))
