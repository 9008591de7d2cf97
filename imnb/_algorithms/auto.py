"""`auto` and `certify=`: select, improve and test in stages, until the goal is proved or work cannot help.

`auto` aims at 99%, and also stops when its allowance is spent. Work is counted in vertices visited, and never
in seconds unless the user set a time limit, so a seed gives the same answer anywhere.

Stage r tests its seeds on a stream of its own and takes 1/(r(r + 1)) of `failure`. Those parts add up to 1,
so all stages' certificates hold together, and the best may be reported.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from imnb._algorithms import budgeted, imm
from imnb._algorithms.choice import Choice, growth_for, offered
from imnb._algorithms.improve import improved
from imnb._algorithms.sample_sizes import SampleSizes
from imnb._algorithms.shortfall import End, is_small_error, remedy_for, shortfall_note
from imnb._proof import turnout
from imnb._proof.certificate import Allowance, Certificate, prove
from imnb._proof.fresh import LEAST_SAMPLES, draw_fresh, proof_bytes
from imnb._proof.guide import Guide
from imnb._proof.history import offer, record_stage
from imnb._proof.pilot import pilot_guide
from imnb._proof.stops import cutting_for
from imnb._runtime.clock import current_clock
from imnb._sampling.growth import MOST_SAMPLES, Growth, Halt
from imnb._sampling.memory import beside
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream
from imnb._selection.parts.lazy import NOTHING, Selection
from imnb._selection.selectors import select, selection_bytes, selector_ratio

GOAL = 0.99
ALLOWANCE = 28e6  # about half a second on two cores
# What other steps cost, in vertices visited.
SLOTS_PER_VISIT = 8
_SCANNING = 0.7  # for each stored member
# A stage's work goes to better seeds, to less sampling error, or to a tighter bound.
_SELECTION_PART = 0.2
_FRESH_PART = 0.6  # of what the selection leaves
_MOST_FRESH = 2  # times the selection pool
_LEAST_FRESH = 1 / 3
_LEAST_SEARCH = 1 / 4  # of the work on the fresh samples
_HURRIED_FRESH = 1 / 12
_FRESH_UNDER_A_BUDGET = 2 * ALLOWANCE  # at most; it can buy thousands of seeds, which need many samples
_BEYOND_IMM = 4  # times its samples, where they are affordable: about there the seeds stop improving
_NEARLY = 0.85  # of IMM's samples; a second selection for the rest would gain too little
_LEAST_OF_IMM = 0.1
_UNCUT_GIANT = 256  # work on a sample
_MOST_FOR_GIANTS = 4 * ALLOWANCE
_GIANT_WORK_PER_EDGE = 40
_SMALL_STAGE = 1 / 6  # of the work that is left. After a larger one, too little would be left for another.
_MOST_GROWTH = 32
_FIRST_GAP = 0.02  # `certify` aims no closer at first, so as to find soon a gap that cannot be closed
_SWAPS_PAY_FROM = 0.96  # a lower goal is first tried without them
_SEARCH_GROWTH = 4  # from stage to stage, for each fresh sample
_MOST_SEARCH_STAGES = 5
_MOST_BRANCHING = 2**32  # some seconds
# A run's whole time, over its time up to the first selection.
_TIME_FACTOR = 1.8
_TIME_FACTOR_FOR_A_GOAL = 3.3
_WORK_PER_SECOND = 4e7  # a guess, by which giant samples are cut before the pace is known


class _Stage(NamedTuple):
    guide: Guide
    certificate: Certificate
    proof_work: float


def choose(run: Run, pool: Pool) -> Choice:
    goal = run.settings.certify or GOAL
    first_selection = _first_for_goal if run.settings.certify else _first_for_allowance
    selection, halt = first_selection(run, pool)
    stages: list[_Stage] = []
    while True:
        stages.append(_tested(run, pool, selection, stages))
        best = max(stages, key=lambda stage: stage.certificate.ratio)
        offer(run, best.guide, best.certificate)
        if best.certificate.ratio >= goal:
            # A limit that held the pool back has still shaped the answer.
            return replace(_ended(run, stages, best, End.GOAL), halt=halt)
        size, end = (0, halt) if halt else _next_size(run, pool, stages)
        if end:
            return _ended(run, stages, best, end)
        before = pool.size
        halt = _growth(run, max(ALLOWANCE, _spent(pool, stages) * size / max(before, size / 2))).to(
            pool, size
        )
        if halt and pool.size == before:
            return _ended(run, stages, best, halt)
        selection = select(run, pool)


def _growth(run: Run, work: float, time_factor: float = 0) -> Growth:
    """For a run of about this much work. After the first stage, `_work_left` minds the time."""
    if run.settings.time_limit:
        work = min(work, run.settings.time_limit * _WORK_PER_SECOND)
    rules = {"work_bytes": _stage_bytes, "cutting": cutting_for(work), "time_factor": time_factor}
    return growth_for(run, memory_halts=True, **rules)


def _stage_bytes(run: Run, member_bytes: float, samples: float) -> float:
    """Selecting, or else the fresh pool and the proof."""
    multiple: float = _MOST_FRESH
    if not run.settings.certify:
        multiple = min(max(_FRESH_PART * ALLOWANCE * 4 / max(member_bytes, 1), _LEAST_FRESH), _MOST_FRESH)
    fresh_bytes = (member_bytes + 5 * samples) / run.comm.size + proof_bytes(run, member_bytes, samples)
    return max(selection_bytes(run, member_bytes, samples), 1.2 * multiple * fresh_bytes)


def _pilot(growth: Growth, pool: Pool) -> tuple[Guide, Halt | None]:
    """Its giant samples are about to be cut, so no memory is kept for fresh ones like them."""
    return pilot_guide(replace(growth, work_bytes=selection_bytes), pool)


def _first_for_allowance(run: Run, pool: Pool) -> tuple[Selection, Halt | None]:
    """On at least the samples that IMM would draw."""
    growth = _growth(run, ALLOWANCE, _TIME_FACTOR)
    work = _SELECTION_PART * ALLOWANCE
    guide, halt = _pilot(growth, pool)
    least = _imm_size(run, pool, guide)
    halt = halt or growth.by_work(pool, min(_BEYOND_IMM * least, MOST_SAMPLES), work)
    if pool.work > _SMALL_STAGE * work:
        halt = halt or growth.by_work(pool, MOST_SAMPLES, work)
    while True:
        halt = halt or growth.to(pool, least)
        selection = select(run, pool)
        if halt or run.campaign.budget is not None:
            return selection, halt
        least = _imm_size(run, pool, offered(run, pool, selection))
        if pool.size >= _NEARLY * least:
            return selection, None


def _imm_size(run: Run, pool: Pool, guide: Guide) -> int:
    campaign = run.campaign
    settings = run.settings
    if campaign.budget is not None:
        return min(budgeted.plain_runs_size(run, pool, guide), MOST_SAMPLES)
    sizes = SampleSizes.of(campaign, settings.epsilon, settings.failure).for_reuse(campaign.n)
    # Seeds that all meet the same giant samples are told apart by far fewer.
    part = 1.0 if guide.discord is None else min(4 * guide.discord / guide.share, 1)
    size = sizes.margin * sizes.final_hits / max(guide.share, sizes.least_share)
    if guide.pool.sample_work > _UNCUT_GIANT and turnout.may_help(campaign, guide):
        # So are seeds that differ only in their coins, though no sentinel cuts those samples short.
        part = min(part, _MOST_FOR_GIANTS / guide.pool.sample_work / size)
    return min(math.ceil(max(part, _LEAST_OF_IMM) * size), MOST_SAMPLES)


def _first_for_goal(run: Run, pool: Pool) -> tuple[Selection, Halt | None]:
    """On what sufficed for most real graphs, given the share that greedy covers of a small pool."""
    gap = max(1 - run.settings.certify, _FIRST_GAP)
    growth = _growth(run, ALLOWANCE * (_FIRST_GAP / gap) ** 2, _TIME_FACTOR_FOR_A_GOAL)
    guide, halt = _pilot(growth, pool)
    hits = (0.22 * math.log(2 / run.settings.failure) / gap) ** 2 + 4 * len(guide.order) / gap
    halt = halt or growth.to(pool, min(guide.size_for(hits), MOST_SAMPLES))
    return select(run, pool), halt


def _tested(run: Run, pool: Pool, selection: Selection, earlier: list[_Stage]) -> _Stage:
    number = len(earlier) + 1
    goal = run.settings.certify or GOAL
    is_demanding = bool(earlier) or goal > _SWAPS_PAY_FROM
    if is_demanding:
        selection = improved(
            run, pool, selection, earlier[-1].certificate.rival if earlier else NOTHING.picks
        )
    guide = offered(run, pool, selection)
    size, allowed = _proof_plan(run, pool, guide, earlier)
    tester = beside(run.risking(1 / (number * (number + 1))), pool)
    fresh = draw_fresh(tester, guide, size, f"test {number}")
    certificate = prove(tester, fresh, guide.order, guide, allowed)
    record_stage(run, pool.size, certificate.score.lower, certificate.upper, certificate.ratio)
    return _Stage(guide, certificate, _cost_of(fresh.pool) + certificate.search_work / SLOTS_PER_VISIT)


def _proof_plan(run: Run, pool: Pool, guide: Guide, earlier: list[_Stage]) -> tuple[int, Allowance]:
    """The fresh samples, and what the search may spend."""
    left, short_of = _work_left(run, pool, earlier)
    sample_cost = _sample_cost(pool)
    least = pool.size * (_HURRIED_FRESH if short_of is Halt.TIME_LIMIT else _LEAST_FRESH)
    least_search = _LEAST_SEARCH
    if run.campaign.budget is not None and short_of is not Halt.TIME_LIMIT:
        least = max(least, budgeted.size_against_noise(guide, _FRESH_UNDER_A_BUDGET))
        least_search = 1
    # With one place, the plain bound is exact and no search is needed.
    part = 1.0 if run.campaign.constraint.most == 1 else _FRESH_PART
    if short_of is End.ALLOWANCE and not earlier:
        left = max(left, ALLOWANCE / 2)
    size = int(max(min(part * left / sample_cost, _MOST_FRESH * pool.size), least, LEAST_SAMPLES))
    fresh_work = size * sample_cost
    search_left = max(left - fresh_work, least_search * fresh_work)
    search = min(search_left, _SEARCH_GROWTH ** len(earlier) * max(fresh_work, ALLOWANCE / 16))
    if earlier and not run.settings.certify:
        search = search_left
    goal = run.settings.certify or GOAL
    slots = int(SLOTS_PER_VISIT * search)
    branch_work = min(slots // 2, _MOST_BRANCHING) if earlier or goal > _SWAPS_PAY_FROM else 0
    return size, Allowance(
        goal, slots, branch_work, int(max(fresh_work, search) / 2), thorough=len(earlier) > 1
    )


def _next_size(run: Run, pool: Pool, stages: list[_Stage]) -> tuple[int, End | Halt | None]:
    """The next stage's samples, or else why there is to be none. It may have the pool start over."""
    last = stages[-1]
    remedy = remedy_for(last.certificate, run.settings.certify or GOAL)
    left, short_of = _work_left(run, pool, stages)
    # What the last stage would cost again, apart from its search.
    stage_cost = (1 + _MOST_FRESH) * pool.size * _sample_cost(pool)
    affordable = (1 - _FRESH_PART / 2) * left / stage_cost
    if affordable < min(remedy.growth, 1.5):
        return 0, short_of
    size = pool.size
    if remedy.fewer_stops and pool.profile.whole_sample_work < affordable * _sample_cost(pool):
        pool.start_over()
        return size, None
    if remedy.growth == 1:
        is_over = last.certificate.losses.is_final or len(stages) >= _MOST_SEARCH_STAGES
        return size, End.BOUND if is_over else None
    fitting = _growth(run, ALLOWANCE).most_that_fit(pool)
    if remedy.growth * size > 2 * fitting and is_small_error(last.certificate):
        return 0, Halt.MAX_MEMORY
    growth = (
        affordable
        if remedy.reaches_goal and remedy.growth > _SMALL_STAGE * affordable and short_of is End.ALLOWANCE
        else remedy.growth
    )
    if size >= MOST_SAMPLES:
        return 0, Halt.MAX_MEMORY
    return min(math.ceil(size * min(growth, affordable, _MOST_GROWTH)), MOST_SAMPLES), None


def _sample_cost(pool: Pool) -> float:
    return pool.profile.sample_work + _SCANNING * pool.members / pool.size


def _cost_of(pool: Pool) -> float:
    return pool.work + _SCANNING * pool.members


def _spent(pool: Pool, stages: list[_Stage]) -> float:
    return _cost_of(pool) + sum(stage.proof_work for stage in stages)


def _allowance(run: Run, pool: Pool) -> float:
    """IMM cuts giant samples later, so on a large graph it would do several times the work."""
    if not pool.stops.hide_samples:
        return ALLOWANCE
    return min(max(_GIANT_WORK_PER_EDGE * run.network.m, ALLOWANCE), _MOST_FOR_GIANTS)


def _work_left(run: Run, pool: Pool, stages: list[_Stage]) -> tuple[float, End | Halt]:
    """And what limits it."""
    spent = _spent(pool, stages)
    allowed = math.inf if run.settings.certify else max(_allowance(run, pool) - spent, 0)
    if not run.settings.time_limit:
        return allowed, End.ALLOWANCE
    seconds = current_clock().working_seconds()
    in_time = run.agreed(int(min(max(spent * (run.settings.time_limit / seconds - 1), 0), 2**62)))
    return (in_time, Halt.TIME_LIMIT) if in_time < allowed else (allowed, End.ALLOWANCE)


def _ended(run: Run, stages: list[_Stage], best: _Stage, end: End | Halt) -> Choice:
    guide = best.guide
    certificate = best.certificate
    asked = run.settings.certify
    halt = end if isinstance(end, Halt) else None
    run.findings.details["ended_by"] = end.value
    if halt or (asked and end is not End.GOAL):
        run.findings.notes.append(shortfall_note(certificate, guide.pool.size, asked or GOAL, end))
    choice = Choice(guide.order, None, guide, certificate, halt, last_size=stages[-1].guide.pool.size)
    if asked:
        return replace(choice, guarantee=asked if end is End.GOAL else None)
    promise = selector_ratio(run) - run.settings.epsilon
    if run.campaign.has_rival_limits or (halt and certificate.ratio < promise):
        return choice
    if certificate.ratio >= promise:
        return replace(choice, guarantee=max(promise, 0.0))
    # IMM keeps its promise on any graph, with the part of `failure` that the stages have left.
    rest = run.risking(1 / (len(stages) + 1))
    pool = Pool(rest, Stream.of(rest, "IMM"))
    return budgeted.tested(rest, pool, imm.choose(rest, pool), "IMM's test")
