"""The job behind `evaluate` and `compare`."""

from collections.abc import Sequence

import numpy as np

from imnb._algorithms.algorithms import choose
from imnb._algorithms.choice import Choice
from imnb._graph.network import Network
from imnb._jobs.accounts import timed
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, ranks_for
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, size_to_judge
from imnb._proof.guide import greedy_guide
from imnb._proof.lift import paired_lift
from imnb._proof.scoring import size_for_precision
from imnb._runtime.site import Site
from imnb._sampling.growth import Growth
from imnb._selection.selectors import selection_bytes

_SPLIT_WORK = 2**26


def judge_seeds(
    network: Network,
    site: Site,
    questions: Sequence[Question],
    orders: Sequence[np.ndarray],
    precision: float,
) -> list[Outcome]:
    """Score given seeds on common fresh samples, and certify each against the best answer to its question."""
    outcomes = []
    with ranks_for(network, site, questions) as ranks:
        guides, fresh, first = {}, None, None
        for rank, order in zip(ranks, orders, strict=True):
            with timed(rank):
                if rank.campaign.k not in guides:
                    guides[rank.campaign.k] = greedy_guide(Growth(rank, selection_bytes))
                guide = guides[rank.campaign.k]
                if fresh is None:
                    precise = max(size_for_precision(rank, guide, each, precision) for each in orders)
                    fresh = draw_fresh(rank, guide, size_to_judge(guide), precise)
                fresh.pool.rank = rank
                certificate = prove(fresh, order, guide, _SPLIT_WORK)
                first = first or (order, certificate.score)
                lift = paired_lift(rank, fresh.pool.purpose, first, (order, certificate.score))
                rank.findings.details.update({"lift": lift} if len(orders) > 1 else {})
                outcomes.append(conclude(rank, Choice(order), guide, certificate))
    return outcomes


def judge_beside_rule(
    network: Network, site: Site, question: Question, order: np.ndarray, precision: float
) -> Outcome:
    """The answer of the question's algorithm, with the lift of `order` over it."""
    with ranks_for(network, site, [question]) as [rank], timed(rank):
        rival = choose(Growth(rank, selection_bytes)).order
    return judge_seeds(network, site, [question] * 2, [order, rival], precision)[1]
