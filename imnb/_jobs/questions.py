"""A job answers questions about one network, under one model and audience, on one set of threads."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.site import Site
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.sampler import on_cpu, spare_drawers
from imnb._sampling.cuda.access import on_gpu
from imnb._sampling.run import Run
from imnb._settings.options import Settings

# A user's own process keeps no larger records between runs: a vertex takes 16 bytes on each thread.
_FEW_VERTICES = 2**20


class Question(NamedTuple):
    """The defaults of `settings` are completed on the ranks, where those can be counted."""

    campaign: Campaign
    settings: Settings


@contextlib.contextmanager
def runs_for(network: Network, site: Site, questions: Sequence[Question]) -> Iterator[list[Run]]:
    """One for each question."""
    first = questions[0]
    on_cuda = first.settings.device == "cuda"
    keeps_drawers = not on_cuda and (site.comm.size > 1 or network.n <= _FEW_VERTICES)
    spares = spare_drawers(network, first.campaign) if keeps_drawers else []
    usable = site.memory + sum(drawer.record_bytes for drawer in spares)  # a run's needs count them again
    device = on_gpu(site.host_rank) if on_cuda else on_cpu(spares)
    with Workers(first.settings.threads or site.cores, site.control) as workers, device as new_sampler:
        sampler = functools.cache(lambda: new_sampler(network, first.campaign, workers))

        def run_for(campaign: Campaign, given: Settings) -> Run:
            settings = given.completed(network.n, site.comm.size)
            return Run(network, campaign, settings, site.comm, workers, given.memory(usable), sampler)

        try:
            yield [run_for(*question) for question in questions]
        finally:
            sampler.cache_clear()  # a GPU's arrays must be freed while its context is current
