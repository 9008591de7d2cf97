"""One cascade step by step."""

import numpy as np

from imnb._forward.cascades import Plan, queue_seeds, world_of
from imnb._forward.edges import append_live
from imnb._runtime.jit import kernel

_NEVER = 2**31 - 1


def trace(plan: Plan, cascade: int) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The vertices that each step reaches, and for each step after the first who reached each of them.

    The rounds of a schedule run side by side, and a vertex is listed at the earliest step of any.
    """
    n = len(plan.edges.offsets) - 1
    steps = np.full(n, _NEVER, np.int64)
    causes = np.zeros(n, np.int64)
    for round_ in range(len(plan.borders) - 1):
        _follow(plan, cascade, round_, steps, causes, np.full(n, -1, np.int64), np.empty(2 * n, np.int64))
    seeds = plan.seeds[np.sort(np.unique(plan.seeds, return_index=True)[1])].astype(np.int64)
    seeds = seeds[steps[seeds] == 0]  # those that took part
    others = np.flatnonzero((steps > 0) & (steps < _NEVER))
    others = others[steps[others].argsort(kind="stable")]
    later = np.split(others, np.flatnonzero(np.diff(steps[others])) + 1) if len(others) else []
    return [seeds, *later], [causes[vertices] for vertices in later]


@kernel
def _follow(
    plan: Plan,
    cascade: int,
    round_: int,
    steps: np.ndarray,
    causes: np.ndarray,
    depths: np.ndarray,
    queue: np.ndarray,
) -> None:
    world = world_of(plan, cascade, round_)
    size = queue_seeds(plan, round_, world, queue)
    for seed in queue[:size]:
        depths[seed] = steps[seed] = 0
    head = 0
    while head < size and depths[queue[head]] < plan.steps:
        source = queue[head]
        head += 1
        for target in queue[size : append_live(plan.edges, source, world, queue, size)]:
            if depths[target] < 0:
                queue[size] = target
                depths[target] = depths[source] + 1
                size += 1
                if depths[target] < steps[target]:
                    steps[target] = depths[target]
                    causes[target] = source
