"""Fixed live-edge worlds in which seeds are planted one by one. Only what the seeds reach is stored."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import NO_DEADLINE
from imnb._forward import components, edges
from imnb._forward.credit import FLOW_BYTES_PER_VERTEX, Flow, credit, new_flow
from imnb._forward.edges import Edges
from imnb._forward.shifts import SHIFT, in_shifts
from imnb._forward.walk import holds, new_queue, remove_all, walk, words_for
from imnb._runtime.jit import kernel
from imnb._runtime.streams import draw
from imnb._runtime.workers import Workers


class _Shared(NamedTuple):
    outward: Edges
    inward: Edges
    values: np.ndarray  # int64 by vertex
    key: np.uint64
    numbers: np.ndarray  # of the worlds
    reached: np.ndarray  # a row of bits for each world


class _Own(NamedTuple):
    """One thread's."""

    flow: Flow
    queue: np.ndarray
    totals: np.ndarray  # by vertex


def bytes_for_worlds(n: int, m: int, worlds: int, threads: int) -> int:
    for_a_thread = (FLOW_BYTES_PER_VERTEX + 16) * n + components.BYTES_PER_EDGE * m
    return 2 * edges.BYTES_PER_EDGE * m + 64 * n + 8 * (words_for(n) + 1) * worlds + threads * for_a_thread


class Worlds:
    """A vertex's *gain* is the value that it reaches and the seeds do not, summed over these worlds."""

    def __init__(
        self,
        outward: Edges,
        inward: Edges,
        values: np.ndarray,
        key: np.uint64,
        numbers: range,
        workers: Workers,
    ) -> None:
        reached = np.zeros((len(numbers), words_for(len(values))), np.uint64)
        self._shared = _Shared(outward, inward, values, key, np.array(numbers, np.int64), reached)
        self._own = [
            _Own(new_flow(inward), new_queue(len(values)), np.zeros_like(values))
            for _ in range(workers.count)
        ]
        self._workers = workers
        self.work = 0  # of the last call: vertices and edges looked at

    def all_gains(self, phase: str = "") -> np.ndarray:
        self._run(_credit_unreached, phase=phase)
        return self._collected(slice(None))

    def gains_of(self, vertices: np.ndarray) -> np.ndarray:
        self._run(_try_each, vertices)
        return self._collected(vertices)

    def plant(self, seed: int) -> None:
        self._run(_plant, seed, False)

    def plant_and_count_losses(self, seed: int) -> np.ndarray:
        """By how much the new seed lowers each vertex's gain."""
        self._run(_plant, seed, True)
        return self._collected(slice(None))

    def _run(self, job: Callable[..., tuple[int, int]], *arguments: object, phase: str = "") -> None:
        works = [0] * self._workers.count

        def shift(worker: int, start: int, stop: int) -> int:
            at, work = job(self._shared, self._own[worker], start, stop, *arguments)
            works[worker] += work
            return at

        count = len(self._shared.numbers)
        in_shifts(self._workers, count, shift, count * len(self._shared.inward.ends), phase)
        self.work = sum(works)

    def _collected(self, vertices: np.ndarray | slice) -> np.ndarray:
        total = np.sum([own.totals[vertices] for own in self._own], axis=0)
        for own in self._own:
            own.totals[vertices] = 0
        return total


# Each kernel works through the worlds from `at` for one shift, and returns where it got to and its work.


@kernel
def _credit_unreached(shared: _Shared, own: _Own, at: int, stop: int) -> tuple[int, int]:
    work = 0
    while at < stop and work < SHIFT:
        reached = shared.reached[at]
        count = 0
        for vertex in range(len(shared.values)):
            own.queue[count] = vertex
            count += (shared.values[vertex] > 0) & (not holds(reached, vertex))
        world = draw(shared.key, shared.numbers[at])
        work += credit(shared.inward, world, own.queue[:count], shared.values, own.flow, own.totals)
        work += len(shared.values) // 8
        at += 1
    return at, work


@kernel
def _try_each(shared: _Shared, own: _Own, at: int, stop: int, vertices: np.ndarray) -> tuple[int, int]:
    work = 0
    while at < stop and work < SHIFT:
        reached = shared.reached[at]
        world = draw(shared.key, shared.numbers[at])
        for vertex in vertices:
            own.queue[0] = vertex
            count, steps = walk(shared.outward, world, reached, own.queue, 1, NO_DEADLINE)
            remove_all(reached, own.queue, count)
            for target in own.queue[:count]:
                own.totals[vertex] += shared.values[target]
            work += steps
        at += 1
    return at, work


@kernel
def _plant(shared: _Shared, own: _Own, at: int, stop: int, seed: int, count_losses: bool) -> tuple[int, int]:
    work = 0
    while at < stop and work < SHIFT:
        own.queue[0] = seed
        world = draw(shared.key, shared.numbers[at])
        count, steps = walk(shared.outward, world, shared.reached[at], own.queue, 1, NO_DEADLINE)
        work += steps
        if count_losses:
            work += credit(shared.inward, world, own.queue[:count], shared.values, own.flow, own.totals)
        at += 1
    return at, work
