"""The one proof of how close to the best any seeds are."""

import functools
import math
from typing import NamedTuple

import numpy as np

from imnb._cover.bound import Bound, Effort, best_cover_at_most, likely_floors
from imnb._cover.problem import Problem, candidates_above
from imnb._cover.rows import Weighing
from imnb._proof import turnout
from imnb._proof.concentration import optimum_at_most
from imnb._proof.fresh import MODEST, Allowance, Fresh, plan_follow_up
from imnb._proof.guide import Guide
from imnb._proof.ratio_test import Bet, Record, Weights, certified_ratio, largest_cover_that_passes
from imnb._proof.scoring import Followed, Score, follow_up, score, stored_hits
from imnb._runtime.arrays import is_among
from imnb._runtime.clock import phase
from imnb._sampling.memory import beside
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains

WEIGHT = 2**14  # of a sample that the seeds miss; the others' are rounded up to whole numbers
# As parts of the sampling error. Smaller ones prove a little more, in many more passes.
_TOLERANCE = 0.15
_SLOW_PROGRESS = 0.04
_USUAL_DISCORD = 0.4  # samples that just one of two good answers meets, for each that either does
_A_HAIR = 1e-5  # beyond the goal, so that rounding does not miss it
_AMPLE_FOLLOWING = 4  # times the stake: following a larger part of the samples gains little
_FEW_HITS = 32
_LEAST_SEARCH = 2**22  # slots
_SEARCH_PER_SEED = 2**15  # many seeds on few samples have many rivals, and each step moves them all
_SEARCH_PER_WORK = 24  # slots read for each vertex visited, at most: only heavy overlap takes that long


class Losses(NamedTuple):
    """Why a ratio is not 1, apart from sampling error. They are estimates, as parts of the spread."""

    bound: float  # it lies this far above the best seeds found, on the same samples
    stops: float  # the optimum is given the cut samples for nothing
    is_final: bool  # no longer search could lower the bound


class Certificate(NamedTuple):
    score: Score
    ratio: float  # the seeds reach at least this much of what the best allowed ones do
    upper: float  # a separate bound, on the optimum's share of the audience
    losses: Losses = Losses(0.0, 0.0, True)
    rival: np.ndarray = np.empty(0, np.int64)  # good picks that were found on the fresh samples, if any
    search_work: int = 0  # slots read


@phase("certificate")
def prove(
    run: Run, fresh: Fresh, order: np.ndarray, guide: Guide, allowed: Allowance = MODEST
) -> Certificate:
    """Wrong with a chance of at most `failure`, if neither `order` nor `guide` owes anything to `fresh`."""
    require_allowed(run, order)
    if not turnout.may_help(run.campaign, guide):
        return _by_prices(run, fresh, order, guide, allowed)
    each = run.risking(1 / 2)
    certificate = _by_prices(each, fresh, order, guide, allowed)
    if certificate.ratio >= allowed.goal:
        return certificate
    work = max(fresh.pool.work, turnout.least_work(run, guide))
    found = turnout.by_turnout(
        beside(each, fresh.pool), order, guide, work, f"turnout {fresh.pool.stream.key}"
    )
    return _better_of(certificate, found)


def _better_of(certificate: Certificate, found: turnout.ByTurnout) -> Certificate:
    ratio = min(found.seeds.proved / found.best.proved, 1)
    if ratio <= certificate.ratio:
        return certificate
    gap = 1 - found.seeds.estimate / max(found.best.estimate, found.seeds.estimate)
    # With more samples, the proof that has the tighter bound would win.
    losses = certificate.losses if certificate.losses.bound < gap else Losses(gap, 0.0, True)
    upper = max(min(certificate.upper, found.best.proved), certificate.score.lower)
    return certificate._replace(ratio=ratio, upper=upper, losses=losses)


def _by_prices(run: Run, fresh: Fresh, order: np.ndarray, guide: Guide, allowed: Allowance) -> Certificate:
    pool = fresh.pool
    campaign = run.campaign
    failure = run.settings.failure
    run.control.report("scoring the seeds")
    bet, follow = _bet(run, fresh, order, guide, allowed)
    hits = stored_hits(run, pool, order)
    followed = follow_up(pool, order, follow)
    measured = score(run, pool, order, hits, followed, max(pool.work, allowed.follow_work) / 16)
    if not campaign.constraint.most:  # `include` leaves no choice
        return Certificate(measured, 1.0, max(measured.lower, _upper_of_included(run, pool)))
    run.control.report("proving the bound")
    lone = pool.lone_bases.lone
    record = Record(
        int(hits.sum()), lone(order).sum(), lone(campaign.included).sum(), pool.cut, followed.missed
    )
    guide_hits = hits if np.array_equal(order, guide.order) else stored_hits(run, pool, guide.order)
    gains = guide_hits + lone(guide.order)
    weights = _weights(run, bet, measured.shares[-1] * pool.size, pool.cut + gains.sum(), len(order))
    enough = largest_cover_that_passes(record, bet, failure, weights, min(allowed.goal + _A_HAIR, 1))
    effort = usual_effort(pool, pool.cut + gains.sum(), len(gains), allowed, enough)
    bound = bound_on_fresh(run, pool, order, guide.order, gains, weights, effort)
    ratio = certified_ratio(record, bet, failure, weights, bound.cover)
    # Nobody reaches more than everybody.
    ratio = max(ratio, min(campaign.own_gains(order).sum() / campaign.total_value, 1))
    upper = max(_upper(run, pool, record, weights, bound), measured.lower)
    return Certificate(
        measured,
        ratio,
        upper,
        _losses(pool, order, record, weights, bound, followed),
        bound.rival,
        bound.work,
    )


def require_allowed(run: Run, order: np.ndarray) -> None:
    if not run.campaign.allows(order):
        raise RuntimeError(
            "The seeds break their own limits, so nothing is certified. This is a fault in imnb."
        )


def bound_on_fresh(
    run: Run,
    pool: Pool,
    order: np.ndarray,
    guide: np.ndarray,
    gains: np.ndarray,
    weights: Weights,
    effort: Effort,
) -> Bound:
    """On the stored and the lone samples. `guide` is a good answer, with these marginal gains in samples."""
    constraint = run.campaign.constraint
    seeds = order[constraint.fits(order)]
    is_pick = constraint.fits(guide)
    picks = guide[is_pick]
    first = np.concatenate([seeds, picks[~is_among(picks, seeds)]])
    weighing = Weighing(len(seeds), int(weights.met), int(weights.unmet))
    may_merge = effort.pass_work > 16 * pool.members

    def problem_above(floors: np.ndarray) -> Problem:
        # No sample weighs more than one that the seeds miss.
        candidates = candidates_above(run, pool, floors / weights.unmet, first)
        lone = np.ceil(weights.lone * pool.lone_bases.lone(candidates)).astype(np.int64)
        slabs = [(members, weighing) for members in pool.store.slabs()]
        return Problem.of(run, slabs, candidates, lone, floors, may_merge=may_merge)

    # A sentinel gains next to nothing on the stored samples, but its place is worth as much as the last.
    gains = gains[is_pick]
    is_stop = is_among(picks, pool.stops.sentinels)
    if not is_stop.all():
        gains[is_stop] = gains[~is_stop].min()
    floors = likely_floors(constraint, picks, gains)
    if constraint.only_counts and constraint.most and floors.min() < _FEW_HITS:
        # Among small counts, the luckiest others set the toll.
        others = Gains(run, pool, pool.lone_bases)
        others.marginals.cover(picks)
        luckiest = others.leading(constraint.barring(picks), 2 * constraint.most).largest(constraint.most)
        floors = np.maximum(floors, likely_floors(constraint, luckiest.elements, luckiest.counts))
    floors = weights.met * floors
    return best_cover_at_most(problem_above, floors, picks, effort)


def usual_effort(
    pool: Pool, hits: float, seeds: int, allowed: Allowance = MODEST, enough: float = 0
) -> Effort:
    """For a pool in which the best seeds meet about so many samples. The sampling error is their root."""
    error = WEIGHT * math.sqrt(hits + 1)
    pass_work = allowed.pass_work or max(_SEARCH_PER_WORK * pool.work, _LEAST_SEARCH)
    pass_work = max(pass_work, _SEARCH_PER_SEED * seeds)
    slow_progress = 0 if allowed.thorough else _SLOW_PROGRESS * error
    return Effort(_TOLERANCE * error, slow_progress, enough, pass_work, allowed.branch_work)


def _bet(run: Run, fresh: Fresh, order: np.ndarray, guide: Guide, allowed: Allowance) -> tuple[Bet, int]:
    """And the number of samples to follow up. Neither depends on what the fresh samples hold."""
    # Lone samples pay no variance, and cut ones next to none.
    is_cut = len(fresh.pool.stops.elements) == len(guide.pool.stops.elements)
    lone = min(fresh.pool.stream.lone_shares(seeds).sum() for seeds in (order, guide.order))
    steady = lone + is_cut * guide.pool.cut / max(guide.pool.size, 1)
    discord = _USUAL_DISCORD * max(guide.share - steady, guide.share / 100)
    if guide.discord is not None and is_among(guide.order, order).all():
        discord = guide.discord
    suited_to = functools.partial(Bet.suited_to, run.settings.failure, discord * fresh.planned)
    work = allowed.follow_work or max(fresh.planned * guide.pool.sample_work / 2, run.sampler().free_work)
    follow = plan_follow_up(run, fresh, guide, order, work, enough=_AMPLE_FOLLOWING * suited_to().stake)
    return suited_to(follow.samples / fresh.planned, follow.likely_misses), follow.samples


def _weights(run: Run, bet: Bet, hits: float, guide_hits: float, seeds: int) -> Weights:
    """Whole numbers in the proportions of a likely ratio. Any give a true test, and these a sharp one."""
    error = 1.2 * math.sqrt((seeds - math.log(run.settings.failure)) / max(guide_hits, 1))
    likely_ratio = min(max(hits / max(guide_hits, 1), 0.01), 1) / (1 + error)
    weights = Weights.at(likely_ratio, bet.stake)
    return Weights(WEIGHT, *(min(math.ceil(WEIGHT * part / weights.unmet), WEIGHT) for part in weights[1:]))


def _upper(run: Run, pool: Pool, record: Record, weights: Weights, bound: Bound) -> float:
    """The lightest samples are those that the seeds meet, and there are only so many."""
    lightest = min(record.met, bound.cover / weights.met)
    samples = lightest + (bound.cover - lightest * weights.met) / weights.lone
    return optimum_at_most(run, pool, pool.cut + record.included_lone + samples)


def _upper_of_included(run: Run, pool: Pool) -> float:
    return optimum_at_most(run, pool, pool.cut + pool.lone_bases.lone(run.campaign.included).sum())


def _losses(
    pool: Pool, order: np.ndarray, record: Record, weights: Weights, bound: Bound, followed: Followed
) -> Losses:
    whole = bound.cover + weights.lone * pool.cut + 1
    best_found = bound.rival_cover
    if best_found is None:
        # The best seeds for these very samples would cover about this much more than ours.
        luck = weights.unmet * math.sqrt(len(order) * (record.met + 1))
        best_found = weights.met * record.met + weights.lone * (record.lone - record.included_lone) + luck
    # Each sentinel leaves the optimum a place for one more seed, which gains about as much as the last ones.
    places = len(pool.stops.sentinels)
    last_gain = np.sort(bound.dual.scores)[::-1][: len(order)].min(initial=math.inf) if places else 0
    missed = weights.lone * followed.missed * pool.size / followed.samples
    return Losses(
        max(bound.cover - best_found, 0) / whole,
        (places * min(last_gain, whole) + missed) / whole,
        bound.is_final,
    )
