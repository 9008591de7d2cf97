"""The job behind `maximize`."""

from imnb._algorithms.algorithms import choose
from imnb._algorithms.choice import Choice
from imnb._graph.network import Network
from imnb._jobs.accounts import Ledger, timed
from imnb._jobs.fair import fair_run
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, runs_for
from imnb._jobs.target import reach_target
from imnb._proof.certificate import prove
from imnb._proof.fresh import draw_fresh, size_after_selection, size_to_judge
from imnb._proof.guide import Guide
from imnb._proof.pilot import guide_to_judge_by
from imnb._runtime.site import Site
from imnb._sampling.growth import Halt
from imnb._sampling.run import Run


def find_seeds(network: Network, site: Site, question: Question) -> Outcome:
    with runs_for(network, site, [question]) as [run], timed(run):
        if run.campaign.target:
            return reach_target(run)
        return plain_run(run) if run.campaign.fair is None else fair_run(run)


def plain_run(run: Run) -> Outcome:
    """Choose the seeds, then prove them on fresh samples, unless the algorithm has done that itself."""
    choice = choose(run)
    guide = choice.guide or guide_to_judge_by(run)
    run.findings.details["cost"] = Ledger().charge(run, guide.pool.size)
    certificate = choice.certificate
    if certificate is None:
        fresh = choice.fresh or draw_fresh(run, guide, fresh_size(run, choice, guide))
        certificate = prove(run.risking(choice.failure_part), fresh, choice.order, guide)
    return conclude(run, choice, guide, certificate)


def fresh_size(run: Run, choice: Choice, guide: Guide) -> int:
    if choice.guide is None:
        return size_to_judge(guide)
    return size_after_selection(run, guide, hurried=choice.halt is Halt.TIME_LIMIT)
