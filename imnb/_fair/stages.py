"""A fair run: sample each group, choose, and prove, in stages of growing work.

As in `auto`, stage r tests on streams of its own and takes 1/(r(r + 1)) of `failure`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from imnb_adapters.notes import Note, NoteKind

from imnb._algorithms.auto import ALLOWANCE, GOAL, SLOTS_PER_VISIT
from imnb._algorithms.shortfall import End
from imnb._fair.choose import Found, choose_fairly
from imnb._fair.reachable import is_too_few
from imnb._proof.by_group import fair_shares
from imnb._proof.fresh import Allowance
from imnb._proof.guide import Guide
from imnb._proof.history import offer, record_stage
from imnb._proof.least_share import CEILING_PART, FairCertificate, prove_least_share
from imnb._runtime.clock import current_clock, phase
from imnb._sampling.by_group import GroupPool, stops_for_groups
from imnb._sampling.growth import MOST_SAMPLES, Growth, Halt
from imnb._sampling.run import Run

# A stage's *work* is that of each of its three sets of samples: to choose on, mixed, and by group.
USUAL_WORK = 0.35 * ALLOWANCE
_FIRST_PART = 1 / 16  # of the usual work
_GROWTH = 4  # past the usual work, under `certify`
_LEAST_GROWTH = 2  # of a stage that is worth its time
_GROUPS_FOR_USUAL_WORK = 4  # more groups get more, by their root
_SEARCH = 1.0  # times the work, for each of choosing and the bound
_LEAST_PROGRESS = 0.15  # of the gap to the goal, in a stage; sampling error would shrink by half
_BEYOND_A_HALT = 2  # times the work on a pool that a limit stopped
_LEAST_WORK = 2**17
_MANY_SAMPLES = 10_000  # of each group
_EDGES_PER_WORK = 4  # that forward cascades look at, to measure an answer's shares
_BYTES_PER_MEMBER = 48  # in the pool, the rows and the table


class FairAnswer(NamedTuple):
    order: np.ndarray
    certificate: FairCertificate
    samples: int  # that the seeds were chosen on
    work: float


def in_stages(
    run: Run, plain: Guide, given: np.ndarray | None = None, hurried: bool = False
) -> tuple[FairAnswer, Halt | None]:
    """The best answer, and the limit that stopped the run, if any.

    `plain` is an answer for the largest total. Seeds that are `given` are only proved.
    """
    campaign = run.campaign
    pool = GroupPool(run, "selection", stops_for_groups(run, plain.pool))
    # As in the plain answer, each person weighs alike at first.
    weights = campaign.group_values / campaign.group_values.sum()
    found = [Found(plain.order[campaign.constraint.fits(plain.order)], weights)]
    usual = max(USUAL_WORK, plain.pool.work) * math.sqrt(max(len(pool.sizes) / _GROUPS_FOR_USUAL_WORK, 1))
    work = _FIRST_PART * usual
    # Given seeds may be those that did best in the tests of a run with the same `seed`.
    purpose = "test" if given is None else "judging"
    answers: list[FairAnswer] = []
    while True:
        started = current_clock().working_seconds()
        number = len(found)
        stage = run.risking(1 / (number * (number + 1)))
        halt = _grow(run, pool, found[-1].weights, work)
        if halt:
            work = min(max(_BEYOND_A_HALT * int(pool.works.sum()), _LEAST_WORK), work)
        slots = _SEARCH * SLOTS_PER_VISIT * work
        found.append(choose_fairly(stage.risking(CEILING_PART), pool, found, slots))
        order = _chosen(run, pool, found[-1], plain, work) if given is None else given
        offer(run, plain._replace(order=order, pool=plain.pool._replace(size=pool.size)))
        answers.append(_proved(stage, order, found[-1], pool.size, work, f"{purpose} {number}"))
        best = max(reversed(answers), key=lambda answer: answer.certificate.ratio)
        if _ends_on_zero(run, best):
            return best._replace(certificate=best.certificate._replace(ratio=1.0, upper=0.0)), None
        end = _end(run, answers, best, work >= usual or hurried) or halt
        growth = max(usual / work, _GROWTH)
        if not end and (growth := _growth_in_time(run, growth, started)) < _LEAST_GROWTH:
            end = Halt.TIME_LIMIT
        if end:
            _note_end(run, best, end)
            return best, end if isinstance(end, Halt) else None
        work *= growth


def _grow(run: Run, pool: GroupPool, weights: np.ndarray, work: float) -> Halt | None:
    """A group of much weight has many seeds to choose among many members, so it gets more samples."""
    parts = weights + 1 / len(weights)
    allowed = run.settings.max_samples or MOST_SAMPLES
    if not pool.size:  # the first few tell how many fit
        pool.grow_by_work(parts, 0, allowed)
    memory = Growth(run, lambda *_: 0).least_memory
    fitting = memory * pool.size / (_BYTES_PER_MEMBER * (pool.members + 1))
    most, halt = min((allowed, Halt.MAX_SAMPLES), (fitting, Halt.MAX_MEMORY))
    pool.grow_by_work(parts, work, int(most))
    return halt if pool.sizes_for(parts, work).sum() > most else None


def _chosen(run: Run, pool: GroupPool, found: Found, plain: Guide, work: float) -> np.ndarray:
    """Places that no group has a use for go to the total.

    On few samples, as giant ones are, luck may beat the plain answer. Then the two have a run-off.
    """
    campaign = run.campaign
    order = campaign.filled(campaign.extended(np.concatenate([campaign.included, found.picks]), plain.order))
    if pool.size >= _MANY_SAMPLES * len(pool.sizes):
        return order

    def least_first(finalist: np.ndarray) -> list[list[float]]:
        return sorted(fair_shares(run, finalist, _EDGES_PER_WORK * work, "run-off"))

    return max(order, plain.order, key=least_first)


def _proved(run: Run, order: np.ndarray, found: Found, samples: int, work: float, purpose: str) -> FairAnswer:
    slots = int(_SEARCH * SLOTS_PER_VISIT * work)
    allowed = Allowance(1.0, slots, slots // 2, int(work / 2))
    certificate = prove_least_share(run, order, found.weights, found.ceiling, purpose, work, allowed)
    record_stage(run, samples, certificate.lower, certificate.upper, certificate.ratio)
    return FairAnswer(order, certificate, samples, work)


def _ends_on_zero(run: Run, best: FairAnswer) -> bool:
    if best.certificate.lower > 0 or not is_too_few(run):
        return False
    run.findings.details["too_few_seeds"] = True
    text = (
        "There are too few seeds to reach every group at all: whichever are chosen, some group has no chance "
        "of being reached. These reach as many groups as could be found. Allow more seeds, or merge groups."
    )
    run.findings.notes.append(Note(text, NoteKind.SHORTFALL))
    return True


def _end(run: Run, answers: list[FairAnswer], best: FairAnswer, is_spent: bool) -> End | None:
    goal = run.settings.certify or GOAL
    if best.certificate.ratio >= goal:
        return End.GOAL
    if not is_spent:
        return None
    if not run.settings.certify or len(answers) == 1:
        return End.ALLOWANCE
    before = max(answer.certificate.ratio for answer in answers[:-1])
    return End.BOUND if best.certificate.ratio - before < _LEAST_PROGRESS * (goal - before) else None


def _growth_in_time(run: Run, growth: float, started: float) -> float:
    """As much of this growth as the time limit leaves, at the pace of the stage that started then."""
    if not run.settings.time_limit:
        return growth
    now = current_clock().working_seconds()
    affordable = (run.settings.time_limit - now) / (now - started)
    return run.agreed(int(16 * max(min(growth, affordable), 0))) / 16


def _note_end(run: Run, best: FairAnswer, end: End | Halt) -> None:
    notes = run.findings.notes
    run.findings.details["ended_by"] = end.value
    proved = f"{math.floor(1e4 * best.certificate.ratio) / 100:g}% is certified on {best.samples:,} samples"
    aim = f"not the {100 * (run.settings.certify or GOAL):.10g}% aimed at"
    if isinstance(end, Halt):
        notes.append(Note(f"Stopped by {end}: {proved}, {aim}.", NoteKind.SHORTFALL))
    elif end is End.BOUND:
        text = (
            f"More samples hardly narrowed the gap: {proved}, {aim}. The bound allows fractions of seeds, "
            "so the seeds may well be better than is proved."
        )
        notes.append(Note(text, NoteKind.SHORTFALL))
    if not best.certificate.ratio:
        text = "These seeds reach some group too seldom to prove anything. More seeds may be needed."
        notes.append(Note(text, NoteKind.SHORTFALL))


@phase("certificate")
def details_of(run: Run, answer: FairAnswer) -> dict[str, Any]:
    """For `Result.details`."""
    work = _EDGES_PER_WORK * answer.work
    return {
        "group_shares": fair_shares(run, answer.order, work),
        "cascade_work": work,
        "least_share_at_least": answer.certificate.lower,
        "best_least_share_at_most": answer.certificate.upper,
    }
