"""The plain bounds: full prices on the samples that a good answer's first seeds miss, and none on the rest.

With no seeds that is the sum of the largest counts, which is exact at k = 1. With one it is nearly exact
where there is a giant component.
"""

import numpy as np
from numpy import uint64

from imnb._cover.duality import Dual
from imnb._cover.problem import Problem
from imnb._cover.rows import Rows
from imnb._runtime.jit import kernel


def plain_dual(problem: Problem, guide_slots: np.ndarray) -> tuple[Dual, float]:
    """The best for the first 0, 1, 2, 4, 8, … of these seeds, and its bound. One pass serves them all."""
    width = len(problem.candidates)
    # A seed's tier is the first of those prefixes that it is in, less 1. Other candidates have the last.
    seed_tiers = np.ceil(np.log2(np.arange(1, len(guide_slots) + 1))).astype(np.uint8)
    last = int(seed_tiers.max(initial=0)) + 1
    tiers = np.full(width, last, np.uint8)
    tiers[guide_slots] = seed_tiers

    def add(at: int, sums: np.ndarray) -> None:
        _add_by_tier(problem.rows[at], tiers, sums.reshape(last + 1, width + 1))

    by_tier = problem.total(add, (last + 1) * (width + 1)).reshape(last + 1, width + 1)
    from_tier = by_tier[::-1].cumsum(axis=0)[::-1].astype(float)
    duals = [
        Dual(
            problem.candidates,
            problem.own + priced[:-1],
            from_tier[0, -1] - priced[-1],
            problem.floors,
            problem.floors,
        )
        for priced in from_tier
    ]
    bounds = [dual.cover_at_most(problem.constraint) for dual in duals]
    return duals[int(np.argmin(bounds))], min(bounds)


@kernel
def _add_by_tier(rows: Rows, tiers: np.ndarray, sums: np.ndarray) -> None:
    """Add each row's weight under its lowest tier: to its slots, and to the last column."""
    start = uint64(0)
    for row in range(uint64(len(rows.lengths))):
        end = start + uint64(rows.lengths[row])
        tier = tiers[rows.slots[start]]
        for at in range(start, end):
            tier = min(tier, tiers[rows.slots[at]])
        for at in range(start, end):
            sums[tier, rows.slots[at]] += rows.weights[row]
        sums[tier, uint64(len(tiers))] += rows.weights[row]
        start = end
