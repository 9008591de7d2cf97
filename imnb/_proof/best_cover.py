"""OPIM's upper bound on what any allowed seed set covers in a pool, and with it a check on sentinels."""

import math
from collections.abc import Sequence

import numpy as np

from imnb._runtime.arrays import is_among
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth, Halt
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import select, selector_ratio

# Parts of the picks. On real graphs the least bound lies near 0.3 where seeds overlap much, else near 0.05.
ONE_STEP = (0.3,)
_USUAL_STEPS = (0.05, 0.3)
_FINE_STEPS = (0.03, 0.06, 0.125, 0.25, 0.5, 0.75, 1.0)
_QUICK_TO_SCAN = 2**20  # members


@phase("certificate")
def greedy_bound(run: Run, pool: Pool, order: np.ndarray, steps: Sequence[float] = ()) -> int:
    """The least, over prefixes A of `order`, of cover(A) plus the largest allowed sum of gains given A.

    Every cut sample counts as covered. Each prefix costs a pass over the pool. The value falls while A takes
    out overlap and then rises, so the `steps` are tried until it rises.
    """
    picks = order[~is_among(order, pool.stops.seeds)]
    gains = Gains(run, pool, pool.lone_bases)
    best = math.inf
    covered = pool.cut + int(pool.lone_bases.of(run.campaign.included).sum())
    done = 0
    for length in sorted({0, *(math.ceil(len(picks) * step) for step in steps or _usual_steps(pool))}):
        if length:
            covered += gains.cover(picks[done:length])
        done = length
        bound = covered + gains.largest_sum(run.campaign.constraint.barring(picks[:length]))
        if bound >= best:
            break
        best = bound
    return min(math.ceil(best), pool.size)


def checked_selection(
    growth: Growth, pool: Pool, selection: Selection | None = None, steps: Sequence[float] = ()
) -> tuple[Selection, int, Halt | None]:
    """Seeds that cover the selector's ratio of the best, a bound on that best, and what stopped a redraw.

    Sentinels hide samples from the selector. If they cost it its ratio, the pool is drawn again with fewer.
    """
    run = growth.run
    halt = None
    while True:
        selection = selection or select(run, pool)
        best_cover = greedy_bound(run, pool, selection.picks, steps)
        allowed = selection.cover / max(selector_ratio(run), 1e-100)  # a tiny alpha's rounds to 0
        if best_cover > allowed and (steps or _usual_steps(pool)) != _FINE_STEPS:
            best_cover = min(best_cover, greedy_bound(run, pool, selection.picks, _FINE_STEPS))
        if best_cover <= allowed or not pool.stops.hide_samples or halt:
            return selection, best_cover, halt
        size = pool.size
        pool.start_over()
        halt = growth.to(pool, size)
        selection = None


def sound_selection(
    growth: Growth, pool: Pool, selection: Selection | None = None
) -> tuple[Selection, Halt | None]:
    """The same, with no bound worked out unless samples are hidden."""
    if not pool.stops.hide_samples:
        return selection or select(growth.run, pool), None
    selection, _, halt = checked_selection(growth, pool, selection)
    return selection, halt


def _usual_steps(pool: Pool) -> Sequence[float]:
    return _FINE_STEPS if pool.members < _QUICK_TO_SCAN else _USUAL_STEPS
