"""From the groups' samples to seeds, and to what the proof needs: weights for the groups, and a ceiling."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import no_elements
from imnb._cover.branching import MOST_SEEDS
from imnb._fair.climbing import after_swaps, fair_greedy, linear_greedy
from imnb._fair.search import Undecided, seeds_that_meet
from imnb._fair.table import WEIGHT, Table, contenders, shares_of, table_of
from imnb._proof.concentration import POSSIBLE_SIZES, confidence, share_at_most
from imnb._runtime.clock import phase
from imnb._sampling.by_group import GroupPool
from imnb._sampling.run import Run

_MOST_TO_SEARCH = 2**24  # columns times seeds
# More steps find weights that prove a little more.
_LEAST_STEPS = 6
_MOST_STEPS = 120
_FIRST_STEP = 1.0  # in the logarithm of a weight, for a share that is off by all of itself
_MOST_EXCESS = 3  # times the weighted share; one seed can serve a small group far beyond that
_LEAST_WEIGHT = 1e-6
# A longer search for a ceiling proves more where there are a few seeds, and is lost time where there are ten.
_BISECTIONS = 8
_NEXT_LEVEL = 0.3  # of the way up, since the seeds at hand are mostly the best
_FEW_SEEDS = 4
_WORK_FOR_FEW = 4  # at each level, times that of choosing
_WORK_FOR_MORE = 0.5
_MOST_UNDECIDED = 2
_CLOSE_ENOUGH = 1.002


class Found(NamedTuple):
    picks: np.ndarray  # the seeds besides `include`
    weights: np.ndarray  # by group, adding up to 1
    ceiling: float = 1.0  # the best least share is no more, but for a chance of `failure`


@phase("selection")
def choose_fairly(run: Run, pool: GroupPool, earlier: Sequence[Found], work: float) -> Found:
    """The picks are no worse on these samples than any `earlier` ones. Work is counted in slots read."""
    run.control.report("selecting seeds")
    constraint = run.campaign.constraint
    weights = earlier[-1].weights
    if not constraint.most:
        return Found(no_elements(), weights)
    is_whole = _can_search_all(run, pool)
    candidates = _all_that_fit(run) if is_whole else _candidates(run, pool, earlier)
    message = np.empty(0)
    if table := table_of(run, pool, candidates):
        starts = [np.searchsorted(candidates, each.picks) for each in earlier]
        passes = int(work / (table.size + constraint.most * len(table.rows.gains)))
        weights = _group_weights(run, table, candidates, weights, passes // 2, len(earlier))
        slots = _climbed(run, table, candidates, starts, passes // 2)
        ceiling = 1.0
        if is_whole:
            slots, ceiling = _searched(run, table, candidates, slots, weights, work)
        message = np.concatenate([[ceiling], weights, candidates[_in_greedys_order(table, slots)]])
    message = run.comm.broadcast(message)
    weights, picks = np.split(message[1:], [len(weights)])
    return Found(picks.astype(np.int64), weights, float(message[0]))


def _can_search_all(run: Run, pool: GroupPool) -> bool:
    groups = len(pool.sizes)
    places = run.campaign.constraint.most
    is_small = places * run.campaign.elements * groups <= _MOST_TO_SEARCH
    return is_small and places <= max(MOST_SEEDS, 2 * groups) and not pool.stops.hide_samples


def _all_that_fit(run: Run) -> np.ndarray:
    return np.flatnonzero(run.campaign.constraint.fits(np.arange(run.campaign.elements)))


def _candidates(run: Run, pool: GroupPool, earlier: Sequence[Found]) -> np.ndarray:
    """Those that are best by themselves, those that add most to the last picks, and all earlier picks."""
    last = earlier[-1]
    alone = contenders(run, pool, last.weights, no_elements())
    adding = contenders(run, pool, last.weights, last.picks)
    return np.unique(np.concatenate([alone, adding, *(each.picks for each in earlier)]))


def _rates(run: Run, candidates: np.ndarray) -> list[np.ndarray]:
    """What greedy may divide gains by. Under a budget the costs come first."""
    alike = np.ones(len(candidates))
    return (
        [alike] if run.campaign.budget is None else [run.campaign.element_costs[candidates] + 1e-100, alike]
    )


def _group_weights(
    run: Run, table: Table, candidates: np.ndarray, weights: np.ndarray, steps: int, tries: int
) -> np.ndarray:
    """Weights under which the best weighted share is least: lower those of the groups that it over-serves.

    A single step follows one seed set, so the later steps are averaged.
    """
    costs = _rates(run, candidates)[0]
    steps = min(max(steps, _LEAST_STEPS), _MOST_STEPS)
    late = np.zeros(len(weights))
    for step in range(steps):
        run.control.check()
        shares = linear_greedy(table, weights, costs).covers * table.units
        excess = np.minimum(shares / max(weights @ shares, 1e-300) - 1, _MOST_EXCESS)
        weights = np.maximum(
            weights * np.exp(-_FIRST_STEP * excess / (tries * math.sqrt(1 + step))), _LEAST_WEIGHT
        )
        weights /= weights.sum()
        if step >= steps // 2:
            late += weights
    return late / late.sum()


def _climbed(
    run: Run, table: Table, candidates: np.ndarray, starts: list[np.ndarray], sweeps: int
) -> np.ndarray:
    likely_share = float(np.median(shares_of(table, starts[-1])))
    greedy = [fair_greedy(table, likely_share, costs) for costs in _rates(run, candidates)]
    found = after_swaps(table, _fairest(run, table, candidates, greedy + starts), sweeps, run.control)
    return _fairest(run, table, candidates, found + greedy + starts)


def _fairest(run: Run, table: Table, candidates: np.ndarray, answers: list[np.ndarray]) -> np.ndarray:
    """By the least share, then by the next. Rounding could let an answer overspend."""
    campaign = run.campaign
    allowed = [slots for slots in answers if campaign.allows(np.append(campaign.included, candidates[slots]))]
    return max(allowed, key=lambda slots: sorted(shares_of(table, slots)))


def _searched(
    run: Run, table: Table, candidates: np.ndarray, slots: np.ndarray, weights: np.ndarray, work: float
) -> tuple[np.ndarray, float]:
    """The best seeds that the search finds, and a least share that it rules out.

    The optimum owes nothing to these samples. So in each group it covers about its share of them, and the
    chance that it falls short of the `needs` for that, in any group and at any size, is below `failure`.
    """
    sizes = np.rint(1 / (WEIGHT * table.units))
    evidence = confidence(run.settings.failure, len(sizes) * POSSIBLE_SIZES)

    def level_of(slots: np.ndarray) -> float:
        covers = shares_of(table, slots) * sizes
        return min(share_at_most(cover, size, evidence) for cover, size in zip(covers, sizes, strict=True))

    places = run.campaign.constraint.most
    work *= _WORK_FOR_FEW if places <= _FEW_SEEDS else _WORK_FOR_MORE
    low = level_of(slots)
    ceiling = 1.0
    undecided = 0
    for _ in range(_BISECTIONS):
        if ceiling <= _CLOSE_ENOUGH * low or undecided == _MOST_UNDECIDED:
            break
        level = low * (ceiling / low) ** _NEXT_LEVEL
        needs = WEIGHT * (sizes * level - np.sqrt(2 * evidence * sizes * level))
        try:
            found = seeds_that_meet(table, needs, weights, places, work, run.control)
        except Undecided:
            low = level
            undecided += 1
            continue
        if found is None:
            ceiling = level
        else:
            low = max(level, level_of(found))
            slots = _fairest(
                run, table, candidates, [slots, *after_swaps(table, found, 0, run.control), found]
            )
    return slots, ceiling


def _in_greedys_order(table: Table, slots: np.ndarray) -> np.ndarray:
    costs = np.full(table.uses.accounts.shape[1], np.inf)
    costs[slots] = 1
    first = fair_greedy(table, float(shares_of(table, slots).min()), costs)
    return np.concatenate([first, np.setdiff1d(slots, first)])
