"""The job behind `evaluate` and `compare`."""

from collections.abc import Sequence

import numpy as np

from imnb._algorithms.choice import Choice
from imnb._graph.network import Network
from imnb._jobs.accounts import timed
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, ranks_for
from imnb._proof import scoring
from imnb._proof.reference import optimum_by_greedy
from imnb._runtime.site import Site
from imnb._sampling.growth import Growth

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
        growth, size = None, 0
        for rank, order in zip(ranks, orders, strict=True):
            with timed(rank):
                if growth is None or growth.rank.campaign.k != rank.campaign.k:
                    upper = optimum_by_greedy(growth := Growth(rank))
                pool = growth.pool
                pool.rank = rank
                size = size or max(
                    scoring.usual_size(pool),
                    *(scoring.size_for_precision(pool, each, precision)[0] for each in orders),
                )
                score = scoring.score(pool, order, size, len(order), _SPLIT_WORK)
                outcomes.append(conclude(pool, Choice(order, upper=upper), score, sampled=False))
    return outcomes
