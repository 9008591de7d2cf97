"""The job behind `maximize` and `sweep`."""

from collections.abc import Sequence

from imnb._algorithms.algorithms import choose
from imnb._graph.network import Network
from imnb._jobs.accounts import Ledger, timed
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, ranks_for
from imnb._proof import scoring
from imnb._proof.reference import optimum_by_greedy
from imnb._runtime.site import Site
from imnb._sampling.growth import Growth
from imnb._sampling.pool import Pool
from imnb._sampling.rank import Rank
from imnb._selection.selectors import selection_bytes
from imnb._settings.option import SAMPLING

_SWEEP_PRECISION = 0.01


def find_seeds(
    network: Network, site: Site, questions: Sequence[Question], scored: int | None, reuse: bool = True
) -> list[Outcome]:
    """Answer each question, reusing samples where that is valid, and score all on the same fresh samples.

    `scored` is how many of those, if an earlier job has settled it.
    """
    outcomes = []
    with ranks_for(network, site, questions) as ranks:
        growth, ledger = None, Ledger()
        kept = scoring.KeptSamples() if len(questions) > 2 else None
        for rank in ranks:
            with timed(rank) as clock:
                if growth is None or not reuse or not _may_share_pool(growth.rank, rank):
                    growth = None  # let the old samples go first
                    growth, ledger = Growth(rank, selection_bytes), Ledger()
                growth.pool.rank = rank
                choice = choose(growth)
                choice.upper = choice.upper or optimum_by_greedy(growth)
                pool, sampled = growth.pool, rank.settings.algorithm in SAMPLING
                rank.findings.details["cost"] = ledger.charge(pool, clock)
                scored = scored or _common_scoring_size(pool, choice.upper, questions)
                stop_below = len(pool.stops if sampled else choice.order)
                score = scoring.score(pool, choice.order, scored, stop_below, pool.work / 16, kept)
                outcomes.append(conclude(pool, choice, score, sampled))
            if len(questions) > 1 and site.comm.rank == 0:
                site.control.deliver(outcomes[-1])
            del pool
    return outcomes


def _may_share_pool(earlier: Rank, later: Rank) -> bool:
    """A pool can only grow, so it passes only to a question that asks for at least as much."""
    before, after = earlier.settings, later.settings
    if after.time_limit or earlier.campaign.k > later.campaign.k:
        return False
    if after.algorithm not in SAMPLING:
        return before.algorithm not in SAMPLING  # their pools serve the certificate alone
    return before.algorithm == after.algorithm and before.epsilon >= after.epsilon


def _common_scoring_size(first: Pool, upper: float, questions: Sequence[Question]) -> int:
    """What the most demanding question would use, judged from the first, up to what 1% precision takes."""
    usual, settings = scoring.usual_size(first), first.rank.settings
    if settings.algorithm not in SAMPLING:
        return max(usual, first.size)
    if len(questions) == 1:
        return usual
    smallest = min(q.settings.epsilon for q in questions if q.settings.algorithm in SAMPLING)
    demanding = first.size / 4 * (settings.epsilon / smallest) ** 2
    # More seeds ask for more hits but also cover more, so samples grow more slowly than k.
    demanding *= (max(question.campaign.k for question in questions) / first.rank.campaign.k) ** 0.5
    return int(max(usual, min(demanding, scoring.size_for_share(upper / 1.5, _SWEEP_PRECISION))))
