"""The jobs behind `evaluate`, `compare` and `Result.by_group`."""

from collections.abc import Sequence

import numpy as np

from imnb._algorithms.algorithms import choose
from imnb._algorithms.choice import Choice
from imnb._fair.stages import in_stages
from imnb._graph.network import Network
from imnb._jobs.accounts import timed
from imnb._jobs.fair import with_fair_ratio
from imnb._jobs.outcome import Outcome, conclude
from imnb._jobs.questions import Question, runs_for
from imnb._proof.by_group import GroupReach, reach_by_group
from imnb._proof.certificate import prove
from imnb._proof.fresh import TO_JUDGE, Fresh, draw_fresh, size_to_judge
from imnb._proof.guide import Guide
from imnb._proof.lift import Measured, paired_lift
from imnb._proof.pilot import guide_to_judge_by
from imnb._proof.scoring import sharpened, size_for_precision, stream_hits
from imnb._runtime.site import Site


def judge_seeds(
    network: Network,
    site: Site,
    questions: Sequence[Question],
    orders: Sequence[np.ndarray],
    precision: float,
) -> list[Outcome]:
    """Score given seeds on common fresh samples, and certify each against the best answer to its question."""
    outcomes = []
    guides: dict[int, Guide] = {}  # by k
    fresh: Fresh | None = None
    measured: list[Measured] = []
    with runs_for(network, site, questions) as runs:
        for run, order in zip(runs, orders, strict=True):
            with timed(run):
                if run.campaign.k not in guides:
                    guides[run.campaign.k] = guide_to_judge_by(run)
                guide = guides[run.campaign.k]
                if fresh is None:
                    size = max(size_for_precision(run, guide, each, precision) for each in orders)
                    fresh = draw_fresh(run, guide, size_to_judge(guide))
                    size = size if fresh.pool.stops.hide_samples else max(size, fresh.pool.size)
                stream = fresh.pool.stream
                certificate = prove(run, fresh, order, guide, TO_JUDGE)
                measured.append(Measured(order, stream_hits(run, fresh.pool, order, size)))
                score = sharpened(run, stream, order, certificate.score, measured[-1].hits, size)
                if len(orders) > 1:
                    lift = paired_lift(stream, size, measured[0], measured[-1])
                    run.findings.details["lift"] = (run.campaign.total_value * lift).tolist()
                choice = Choice(order)
                certificate = certificate._replace(score=score)
                if run.campaign.fair is not None:
                    certificate = with_fair_ratio(run, certificate, in_stages(run, guide, order)[0])
                    choice = Choice(order, certificate=certificate)
                outcomes.append(conclude(run, choice, guide, certificate))
    return outcomes


def judge_beside_rule(
    network: Network, site: Site, question: Question, order: np.ndarray, precision: float
) -> Outcome:
    """The answer of the question's algorithm, with the lift of `order` over it."""
    with runs_for(network, site, [question]) as [run], timed(run):
        rival = choose(run).order
    return judge_seeds(network, site, [question] * 2, [order, rival], precision)[1]


def judge_by_group(
    network: Network, site: Site, question: Question, order: np.ndarray, groups: np.ndarray, work: float
) -> GroupReach:
    with runs_for(network, site, [question]) as [run]:
        return reach_by_group(run, order, groups, work)
