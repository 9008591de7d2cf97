"""The job for `fair`: the plain answer, the fair one, and the price in total spread."""

import math
from dataclasses import replace

import numpy as np

from imnb._algorithms.algorithms import choose
from imnb._algorithms.choice import Choice
from imnb._fair.stages import FairAnswer, details_of, in_stages
from imnb._jobs.accounts import Ledger
from imnb._jobs.outcome import Outcome, conclude
from imnb._proof.by_group import fair_shares
from imnb._proof.certificate import Certificate, prove
from imnb._proof.fresh import LEAST_SAMPLES, Allowance, draw_fresh
from imnb._proof.guide import Guide
from imnb._proof.pilot import guide_to_judge_by
from imnb._runtime.clock import phase
from imnb._sampling.run import Findings, Run

_PLAIN_TIME = 0.25  # of a time limit
_TOTAL_WORK = 0.5  # of a stage's work, to measure the total
_SCORE_ONLY = Allowance(goal=0)


def fair_run(run: Run) -> Outcome:
    plain_run = _without_groups(run)
    plain = choose(plain_run)
    guide = plain.guide or guide_to_judge_by(plain_run)
    # A rule of thumb knows no groups, so its seeds are only judged.
    answer, halt = in_stages(run, guide, None if plain.guide else plain.order)
    run.findings.details["cost"] = Ledger().charge(run, answer.samples)
    if plain.certificate and set(plain.order.tolist()) == set(answer.order.tolist()):
        answer = answer._replace(order=plain.order)
        total = plain.certificate
    else:
        total = _total_of(plain_run, guide, answer)
    certificate = with_fair_ratio(run, total, answer)
    if plain.certificate:
        run.findings.details["plain"] = _plain_details(run, plain.order, plain.certificate)
    guide = guide._replace(pool=guide.pool._replace(size=answer.samples))
    last_size = run.findings.history[-1]["samples"]
    choice = Choice(answer.order, None, plain.guide, certificate, halt, last_size=last_size)
    return conclude(run, choice, guide, certificate)


def _without_groups(run: Run) -> Run:
    """For the largest total. What it finds is not told."""
    settings = replace(run.settings, certify=0, time_limit=_PLAIN_TIME * run.settings.time_limit)
    return replace(run, campaign=replace(run.campaign, fair=None), settings=settings, findings=Findings())


def _total_of(plain_run: Run, guide: Guide, answer: FairAnswer) -> Certificate:
    size = max(guide.size_for(math.inf, _TOTAL_WORK * answer.work), LEAST_SAMPLES)
    return prove(plain_run, draw_fresh(plain_run, guide, size), answer.order, guide, _SCORE_ONLY)


def with_fair_ratio(run: Run, total: Certificate, answer: FairAnswer) -> Certificate:
    """The spread stays the total. It adds the groups' shares to the run's findings."""
    run.findings.details.update(details_of(run, answer))
    return total._replace(ratio=answer.certificate.ratio)


@phase("certificate")
def _plain_details(run: Run, order: np.ndarray, certificate: Certificate) -> dict[str, object]:
    return {
        "order": order.tolist(),
        "spread": float(certificate.score.shares[-1] * run.campaign.total_value),
        "group_shares": fair_shares(run, order, run.findings.details["cascade_work"]),
    }
