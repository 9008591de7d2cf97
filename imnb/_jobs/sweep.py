"""The job behind `sweep`: plain runs that share fresh samples, and hand on pools where that is valid."""

from collections.abc import Iterator, Sequence

from imnb._algorithms.algorithms import ON_SAMPLES, choose, method_of, new_pool
from imnb._algorithms.choice import Choice
from imnb._graph.network import Network
from imnb._jobs.accounts import Ledger, timed
from imnb._jobs.fair import fair_run
from imnb._jobs.maximize import fresh_size
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, runs_for
from imnb._proof.certificate import prove
from imnb._proof.fresh import Fresh, draw_fresh
from imnb._proof.guide import Guide
from imnb._proof.pilot import guide_to_judge_by
from imnb._proof.scoring import size_for_share
from imnb._runtime.site import Site
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run

_PRECISION = 0.01  # the fresh samples are not raised beyond what gives this


def sweep_seeds(
    network: Network, site: Site, questions: Sequence[Question], scored: int | None, reuse: bool = True
) -> list[Outcome]:
    """`scored` is the number of fresh samples, if an earlier job has settled it."""
    outcomes = []
    with runs_for(network, site, questions) as runs:
        for outcome in (
            _plain_runs(runs, scored, reuse) if runs[0].campaign.fair is None else _fair_runs(runs)
        ):
            outcomes.append(outcome)
            if len(questions) > 1 and site.comm.rank == 0:
                site.control.deliver(outcome)
    return outcomes


def _fair_runs(runs: Sequence[Run]) -> Iterator[Outcome]:
    """They share nothing, as each draws its samples where its own groups need them."""
    for run in runs:
        with timed(run):
            outcome = fair_run(run)
        yield outcome


def _plain_runs(runs: Sequence[Run], scored: int | None, reuse: bool) -> Iterator[Outcome]:
    pool: Pool | None = None
    fresh: Fresh | None = None
    ledger = Ledger()
    judging_guides: dict[int, Guide] = {}  # by k
    for run, following in zip(runs, [*runs[1:], None], strict=True):
        with timed(run):
            if pool is None:
                ledger = Ledger()
                pool = new_pool(run) if run.settings.algorithm in ON_SAMPLES else None
            choice = choose(run, pool)
            if choice.guide is None and run.campaign.k not in judging_guides:
                judging_guides[run.campaign.k] = guide_to_judge_by(run)
            guide = choice.guide or judging_guides[run.campaign.k]
            run.findings.details["cost"] = ledger.charge(run, guide.pool.size)
            if choice.halt or not (reuse and following and _may_share_pool(run, following)):
                pool = None  # the fresh samples take its place in memory
            certificate = choice.certificate
            if certificate is None:
                fresh = fresh or draw_fresh(run, guide, scored or _common_size(run, choice, guide, runs))
                certificate = prove(run, fresh, choice.order, guide)
            outcome = conclude(run, choice, guide, certificate)
        yield outcome


def _may_share_pool(earlier: Run, later: Run) -> bool:
    """A pool can only grow, so it passes only to a question that asks for at least as much."""
    before = earlier.settings
    after = later.settings
    if after.time_limit or method_of(after) == "auto" or earlier.campaign.k > later.campaign.k:
        return False
    return before.algorithm == after.algorithm and before.epsilon >= after.epsilon


def _common_size(first: Run, choice: Choice, guide: Guide, runs: Sequence[Run]) -> int:
    """What the most demanding question would use, judged from the first."""
    usual = fresh_size(first, choice, guide)
    if choice.guide is None or len(runs) == 1:
        return usual
    smallest = min(run.settings.epsilon for run in runs if run.settings.algorithm in ON_SAMPLES)
    demanding = guide.pool.size / 4 * (first.settings.epsilon / smallest) ** 2
    # More seeds ask for more hits but also cover more, so samples grow more slowly than k.
    demanding *= (max(run.campaign.k for run in runs) / first.campaign.k) ** 0.5
    return int(max(usual, min(demanding, size_for_share(guide.share, _PRECISION))))
