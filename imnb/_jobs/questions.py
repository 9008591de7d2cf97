"""A job answers questions about one network, under one model and audience, on one set of threads."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from imnb._campaign.campaign import Campaign
from imnb._graph.network import Network
from imnb._runtime.site import Site
from imnb._runtime.workers import Workers
from imnb._sampling.cpu.records import spare_records
from imnb._sampling.cpu.sampler import on_cpu
from imnb._sampling.cuda.access import on_gpu
from imnb._sampling.rank import Rank
from imnb._settings.options import Settings


class Question(NamedTuple):
    """The defaults of `settings` are completed on the ranks, where those can be counted."""

    campaign: Campaign
    settings: Settings


@contextlib.contextmanager
def ranks_for(network: Network, site: Site, questions: Sequence[Question]) -> Iterator[list[Rank]]:
    """This rank as each question sees it."""
    first, ranks = questions[0], []
    on_cuda = first.settings.device == "cuda"
    spares = spare_records(network, first.campaign.model) if site.comm.size > 1 and not on_cuda else []
    usable = site.memory + sum(records.nbytes for records in spares)  # a run's needs count them again
    device = on_gpu(site.host_rank) if on_cuda else on_cpu(spares)
    with Workers(first.settings.threads or site.cores, site.control) as workers, device as new_sampler:
        sampler = functools.cache(lambda: new_sampler(network, first.campaign, workers))
        try:
            for campaign, given in questions:
                settings, memory = given.completed(network.n, site.comm.size), given.max_memory or usable
                ranks.append(Rank(network, campaign, settings, site.comm, workers, memory, sampler))
            yield ranks
        finally:
            sampler.cache_clear()  # a GPU's arrays must be freed while its context is current
