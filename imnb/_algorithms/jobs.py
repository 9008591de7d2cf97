"""What every rank runs. A job answers questions about one network, under one model and audience."""

import contextlib
import importlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from imnb._algorithms import scoring
from imnb._algorithms.choice import Choice
from imnb._algorithms.growth import Growth
from imnb._algorithms.outcome import Outcome, conclude
from imnb._algorithms.reference import against_greedy
from imnb._algorithms.reuse import Ledger, ScoringSamples, may_share_pool
from imnb._cuda.access import on_gpu
from imnb._graph.network import Network
from imnb._runtime.site import Site
from imnb._runtime.workers import Workers
from imnb._sampling.campaign import Campaign
from imnb._sampling.cpu import CpuSampler
from imnb._sampling.rank import NewSampler, Rank
from imnb._settings.option import SAMPLING
from imnb._settings.settings import Settings, completed

_SWEEP_PRECISION = 0.01
_EVALUATION_SPLIT_WORK = 2**26


class Question(NamedTuple):
    """`given` holds checked keywords. Their defaults are filled in here, where the ranks can be counted."""

    campaign: Campaign
    given: Settings


def find_seeds(
    network: Network, site: Site, questions: Sequence[Question], scored: int | None, reuse: bool = True
) -> list[Outcome]:
    """Answer each question, reusing samples where that is valid, and score all on the same fresh samples.

    `scored` is how many of those, if an earlier job has settled it.
    """
    outcomes = []
    with _ranks(network, site, questions) as ranks:
        growth, previous, ledger = None, questions[0].given, Ledger()
        kept = ScoringSamples() if len(questions) > 2 else None
        for rank in ranks:
            if growth is None or not reuse or not may_share_pool(previous, rank.settings):
                growth = None  # let the old samples go first
                growth, ledger = Growth(rank), Ledger()
            previous = rank.settings
            choice = _choose(growth)
            rank.details["cost"] = ledger.charge(choice.pool)
            scored = scored or _common_scoring_size(choice, questions)
            stop_below = len(choice.pool.stops if rank.settings["algorithm"] in SAMPLING else choice.order)
            score = scoring.score(choice.pool, choice.order, scored, stop_below, choice.pool.work / 16, kept)
            outcomes.append(conclude(rank, choice, score))
            outcomes[-1].fields["settings"] = dict(rank.settings)
            if len(questions) > 1 and site.comm.rank == 0:
                site.control.deliver(outcomes[-1])
            del choice
    return outcomes


def judge_seeds(
    network: Network,
    site: Site,
    questions: Sequence[Question],
    orders: Sequence[np.ndarray],
    precision: float,
) -> list[Outcome]:
    """Score given seeds on common fresh samples, and certify each against the best answer to its question."""
    outcomes = []
    with _ranks(network, site, questions) as ranks:
        reference, size = None, 0
        for rank, order in zip(ranks, orders, strict=True):
            rank.settings = {name: rank.settings[name] for name in _JUDGING_SETTINGS}
            if reference is None or reference[0] != (rank.campaign.k, rank.campaign.rounds):
                reference = None
                reference = (rank.campaign.k, rank.campaign.rounds), against_greedy(Growth(rank), order)
            choice = Choice(order, reference[1].pool, reference[1].upper)
            size = size or max(
                scoring.usual_size(choice.pool),
                *(scoring.size_for_precision(choice.pool, each, precision)[0] for each in orders),
            )
            score = scoring.score(choice.pool, order, size, len(order), _EVALUATION_SPLIT_WORK)
            outcomes.append(conclude(rank, choice, score))
            outcomes[-1].fields["settings"] = dict(rank.settings)
    return outcomes


_JUDGING_SETTINGS = ("k", "model", "failure", "rounds", "seed", "threads", "device", "max_memory")


@contextlib.contextmanager
def _ranks(network: Network, site: Site, questions: Sequence[Question]) -> Iterator[Iterator[Rank]]:
    """The one `Rank` of this job, turned to each question in turn."""

    def turned(workers: Workers, new_sampler: NewSampler) -> Iterator[Rank]:
        rank = None
        for campaign, given in questions:
            settings = completed(given, network.n, site.comm.size)
            rank = rank or Rank(network, site, workers, campaign, settings, new_sampler)
            rank.campaign, rank.settings = campaign, settings
            site.comm.sum(np.zeros(1, np.int64))  # so that all ranks' clocks start together
            rank.start_accounts()
            yield rank

    first = questions[0].given
    device = on_gpu(site.host_rank) if first.get("device") == "cuda" else contextlib.nullcontext(CpuSampler)
    with Workers(first.get("threads") or site.cores, site.control) as workers, device as new_sampler:
        yield turned(workers, new_sampler)


def _choose(growth: Growth) -> Choice:
    """Modules are imported on demand, so that a run pays only for the libraries of its own algorithm."""
    algorithm = growth.rank.settings["algorithm"]
    module = importlib.import_module(
        f"imnb._algorithms.{algorithm if algorithm in SAMPLING else 'unsampled'}"
    )
    return module.choose(growth)


def _common_scoring_size(first: Choice, questions: Sequence[Question]) -> int:
    """What the most demanding question would use, judged from the first, up to what 1% precision takes."""
    usual = scoring.usual_size(first.pool)
    settings = first.pool.rank.settings
    if settings["algorithm"] not in SAMPLING:
        return max(usual, first.pool.size)
    if len(questions) == 1:
        return usual
    smallest = min(question.given.get("epsilon", settings["epsilon"]) for question in questions)
    demanding = first.pool.size / 4 * (settings["epsilon"] / smallest) ** 2
    # More seeds ask for more hits but also cover more, so samples grow more slowly than k.
    demanding *= (max(question.campaign.k for question in questions) / settings["k"]) ** 0.5
    return int(max(usual, min(demanding, scoring.size_for_share(first.upper / 1.5, _SWEEP_PRECISION))))
