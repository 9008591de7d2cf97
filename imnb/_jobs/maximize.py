"""The job behind `maximize` and `sweep`."""

from collections.abc import Sequence

from imnb._algorithms.algorithms import choose
from imnb._graph.network import Network
from imnb._jobs.accounts import Ledger, timed
from imnb._jobs.interrupted import offering_now_and_then
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, ranks_for
from imnb._jobs.target import reach_target
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, size_after_selection, size_to_judge
from imnb._proof.guide import Guide, greedy_guide
from imnb._proof.scoring import size_for_share
from imnb._runtime.site import Site
from imnb._sampling.growth import Growth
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
        growth, ledger, fresh = None, Ledger(), None
        for rank, following in zip(ranks, [*ranks[1:], None], strict=True):
            if rank.campaign.target:
                outcomes.append(reach_target(rank))
                _deliver(site, outcomes[-1], len(questions))
                continue
            with timed(rank) as clock:
                if growth is None:
                    growth, ledger = Growth(rank, selection_bytes), Ledger()
                growth.pool.rank, growth.on_step = rank, offering_now_and_then(rank)
                choice = choose(growth)
                guide, hurried = choice.guide or greedy_guide(growth), growth.halted_by == "time_limit"
                rank.findings.details["cost"] = ledger.charge(growth.pool, clock)
                if not (reuse and following and _may_share_pool(rank, following)):
                    growth = None  # the fresh samples take its place in memory
                if not (certificate := choice.certificate):
                    if fresh is None:
                        size = scored or _common_fresh_size(rank, guide, hurried, questions)
                        fresh = draw_fresh(rank, guide, size)
                    fresh.pool.rank = rank
                    certificate = prove(fresh, choice.order, guide)
                outcomes.append(conclude(rank, choice, guide, certificate))
            _deliver(site, outcomes[-1], len(questions))
    return outcomes


def _deliver(site: Site, outcome: Outcome, questions: int) -> None:
    if questions > 1 and site.comm.rank == 0:
        site.control.deliver(outcome)


def _may_share_pool(earlier: Rank, later: Rank) -> bool:
    """A pool can only grow, so it passes only to a question that asks for at least as much."""
    before, after = earlier.settings, later.settings
    if after.time_limit or after.certify or earlier.campaign.k > later.campaign.k:
        return False
    if after.algorithm not in SAMPLING:
        return before.algorithm not in SAMPLING  # their pools serve the certificate alone
    return before.algorithm == after.algorithm and before.epsilon >= after.epsilon


def _common_fresh_size(first: Rank, guide: Guide, hurried: bool, questions: Sequence[Question]) -> int:
    """What the most demanding question would use, judged from the first, up to what 1% precision takes."""
    if first.settings.algorithm not in SAMPLING:
        return size_to_judge(guide)
    usual = size_after_selection(first, guide, hurried)
    if len(questions) == 1:
        return usual
    smallest = min(q.settings.epsilon for q in questions if q.settings.algorithm in SAMPLING)
    demanding = guide.samples / 4 * (first.settings.epsilon / smallest) ** 2
    # More seeds ask for more hits but also cover more, so samples grow more slowly than k.
    demanding *= (max(question.campaign.k for question in questions) / first.campaign.k) ** 0.5
    return int(max(usual, min(demanding, size_for_share(guide.share, _SWEEP_PRECISION))))
