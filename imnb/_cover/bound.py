"""The bound on the best cover, by three means of rising cost: plain prices, the relaxation, and branching."""

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imnb._campaign.constraint import Constraint
from imnb._cover.branching import MOST_SEEDS, branch
from imnb._cover.duality import Dual
from imnb._cover.plain import plain_dual
from imnb._cover.prices import Relaxation
from imnb._cover.problem import Problem
from imnb._cover.swaps import after_swaps
from imnb._runtime.arrays import places_of

_FLOOR = 0.8  # of the likely tolls. Lower floors admit more candidates; higher ones may loosen the bound.
_MOST_RESTARTS = 3
_STEPS_PER_CHECK = 16
# Work besides the slots of a pass.
_WORK_PER_STEP = 2**14
_WORK_PER_CANDIDATE = 8  # in each step
_PASSES_TO_MAKE_A_PROBLEM = 5
_PASSES_TO_FIND_A_RIVAL = 16
_SLOTS_PER_UPDATE = 2  # branching has one thread, and reads at random
_MOST_RIVALS = 200  # candidates, besides the guide's, among which better seeds are sought


class Effort(NamedTuple):
    """Work is counted in slots read. The first three are in the problem's weights."""

    tolerance: float  # a gap that is not worth closing
    slow_progress: float  # between two checks, below which the search for prices gives up
    enough: float  # a bound that is all that was asked for
    pass_work: int
    branch_work: int = 0  # with none, no better seeds are sought either


class Bound(NamedTuple):
    cover: float  # no allowed set covers more
    dual: Dual
    is_final: bool  # no longer search could lower it
    rival: np.ndarray  # the best allowed elements that were found, if any were sought
    rival_cover: float | None
    work: int
    lower_floors: np.ndarray | None = None  # if nothing but the floors keeps it above the rival's cover


def likely_floors(constraint: Constraint, picks: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """From a good answer's marginal gains: below the tolls at which its weakest tenth would drop out."""
    tolls = dataclasses.replace(constraint, left=0.9 * constraint.left).tolls(picks, gains)
    if constraint.only_counts or len(tolls) == constraint.rounds + 1:
        return _FLOOR * tolls
    # A group's few seeds say little of its toll, but no seed is worth less than the weakest.
    return _FLOOR * np.minimum(tolls, 2 * gains.min(initial=np.inf))


class _Priced(NamedTuple):
    """Where a search for prices ended."""

    dual: Dual
    cover: float
    x: np.ndarray
    converged: bool = False
    work: int = 0
    lower_floors: np.ndarray | None = None  # if the problem had better be made again with these


def best_cover_at_most(
    problem_above: Callable[[np.ndarray], Problem], floors: np.ndarray, guide: np.ndarray, effort: Effort
) -> Bound:
    """`problem_above(floors)` has the elements of `guide`, a good answer, among its candidates."""
    bound = _bound_above(problem_above, floors, guide, effort)
    if bound.lower_floors is None:
        return bound
    again = _bound_above(problem_above, bound.lower_floors, guide, effort)
    return min(again, bound, key=lambda each: each.cover)._replace(work=bound.work + again.work)


def _bound_above(
    problem_above: Callable[[np.ndarray], Problem], floors: np.ndarray, guide: np.ndarray, effort: Effort
) -> Bound:
    searches: list[_Priced] = []
    work = 0
    while True:
        problem = problem_above(floors)
        slots = places_of(guide, problem.candidates)
        # A restart gets a fair search, even where the first has spent the effort.
        pass_work = max(effort.pass_work - work, effort.pass_work // 2)
        last = _search_for_prices(problem, slots, effort._replace(pass_work=pass_work))
        searches.append(last)
        work += last.work + _PASSES_TO_MAKE_A_PROBLEM * problem.size
        if last.lower_floors is None or len(searches) > _MOST_RESTARTS:
            break
        floors = last.lower_floors
        del problem  # before the larger one is made
    best = min(searches, key=lambda search: search.cover)
    is_final = last.converged and problem.constraint.most > MOST_SEEDS
    bound = Bound(best.cover, best.dual, is_final, guide[:0], None, work)
    spare = _SLOTS_PER_UPDATE * effort.branch_work - work
    if (
        spare < _PASSES_TO_FIND_A_RIVAL * problem.size
        or not effort.branch_work
        or bound.cover <= effort.enough
    ):
        return bound
    return _with_rival_and_branching(problem, last, slots, bound, effort)


def _search_for_prices(problem: Problem, guide_slots: np.ndarray, effort: Effort) -> _Priced:
    """From the plain bounds, until the effort is spent or the duality gap is closed."""
    constraint = problem.constraint
    dual, cover = plain_dual(problem, guide_slots)
    found = _Priced(dual, cover, np.zeros(len(problem.candidates)))
    if cover <= effort.enough:
        return found
    if constraint.most == 1 or (not problem.size and constraint.only_counts):
        # The relaxation is then linear, and full prices solve it.
        floors_bind = cover - _unfloored(dual).cover_at_most(constraint) > effort.tolerance
        return found._replace(
            converged=True, lower_floors=_lower_floors(problem, dual) if floors_bind else None
        )
    passes = max(_STEPS_PER_CHECK // problem.blocks, 2)
    step_work = _WORK_PER_STEP + _WORK_PER_CANDIDATE * len(problem.candidates)
    check_work = passes * (problem.size + problem.blocks * step_work)
    if check_work > effort.pass_work:
        return found
    relaxation = Relaxation(problem, guide_slots)
    bounds = [math.inf] * 3  # the least so far among the candidates alone, at each check
    while found.cover > effort.enough and found.work + check_work <= effort.pass_work:
        for _ in range(passes):
            relaxation.make_pass()
        found = found._replace(x=relaxation.x, work=found.work + check_work)
        dual = relaxation.dual
        cover = dual.cover_at_most(constraint)
        if cover < found.cover:
            found = found._replace(dual=dual, cover=cover)
        unfloored = _unfloored(dual).cover_at_most(constraint)
        bounds.append(min(unfloored, bounds[-1]))
        progress = bounds[-2] - bounds[-1]
        if found.cover - bounds[-1] > 2 * (effort.tolerance + progress):
            return found._replace(lower_floors=_lower_floors(problem, dual))
        if progress < effort.tolerance:
            converged = bounds[-1] - relaxation.cover_of_x() <= effort.tolerance
            found = found._replace(converged=converged, work=found.work + problem.size // 2)
            if converged or bounds[-4] - bounds[-1] < 3 * effort.slow_progress:
                break
    return found


def _unfloored(dual: Dual) -> Dual:
    """It bounds the candidates alone."""
    return dual._replace(floors=np.zeros_like(dual.floors))


def _lower_floors(problem: Problem, dual: Dual) -> np.ndarray:
    return np.minimum(problem.floors, _FLOOR * _unfloored(dual).tolls(problem.constraint))


def _with_rival_and_branching(
    problem: Problem, search: _Priced, guide_slots: np.ndarray, bound: Bound, effort: Effort
) -> Bound:
    constraint = problem.constraint
    surplus = search.dual.scores - constraint.charges(problem.candidates, search.dual.tolls(constraint))
    ranking = np.lexsort((-surplus, -search.x))[: len(guide_slots) + _MOST_RIVALS]
    rounded = places_of(constraint.taken_in_turn(problem.candidates[ranking]), problem.candidates)
    rival = after_swaps(problem, np.union1d(ranking, guide_slots), [guide_slots, rounded])
    work = bound.work + _PASSES_TO_FIND_A_RIVAL * problem.size // 2
    bound = bound._replace(rival=rival.picks, rival_cover=rival.cover, work=work)
    enough = max(effort.enough, rival.cover)
    if bound.cover <= enough + effort.tolerance:
        return bound._replace(is_final=True)
    if constraint.most > MOST_SEEDS:
        return bound
    branched = branch(problem, search.dual, enough, effort.branch_work - bound.work // _SLOTS_PER_UPDATE)
    cover = min(bound.cover, branched.bound)
    rival = max(rival, branched.best, key=lambda found: found.cover)
    work += _SLOTS_PER_UPDATE * branched.work
    bound = Bound(cover, bound.dual, branched.is_exact, rival.picks, rival.cover, work)
    # What a set leaves of a budget is credited at the floors' toll, though it may buy nobody.
    credit = cover - max(enough, rival.cover)
    if branched.is_exact and credit > effort.tolerance and problem.floors.any():
        lower_floors = problem.floors * effort.tolerance / (2 * credit)
        return bound._replace(is_final=False, lower_floors=lower_floors)
    return bound
