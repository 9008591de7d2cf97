"""Many cascades from the same seeds. Cascade i runs each round of a schedule in a world of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb._campaign.campaign import Campaign
from imnb._forward.edges import Edges, out_edges
from imnb._forward.shifts import SHIFT, in_shifts
from imnb._forward.walk import add, new_queue, remove_all, walk, words_for
from imnb._graph.network import Network
from imnb._runtime.jit import inline, kernel
from imnb._runtime.streams import draw, stream_key, uniform
from imnb._runtime.workers import Workers

BYTES_PER_VERTEX = 21  # for each thread
_MOST_FOR_A_PICTURE = 10_000
_NO_GROUPS = np.empty(0, np.int64)


class Plan(NamedTuple):
    edges: Edges
    key: np.uint64
    seeds: np.ndarray  # uint32, round after round
    borders: np.ndarray  # int64: where each round's seeds start, then their number
    values: np.ndarray  # float64 by vertex; empty where each is worth 1
    uptake: np.ndarray  # float64 by vertex; empty where every seed takes part
    steps: int
    groups: np.ndarray = _NO_GROUPS  # int64 by vertex, if the value reached in each is wanted


class _Tally(NamedTuple):
    """One thread's counts by vertex, and its scratch: the vertices of this round and of all rounds so far."""

    counts: np.ndarray
    reached: np.ndarray
    queue: np.ndarray
    ever_reached: np.ndarray
    members: np.ndarray
    by_group: np.ndarray  # the value reached in this cascade
    squares: np.ndarray  # by group: the sum of its squares


def plan_for(network: Network, campaign: Campaign, schedule: Sequence[np.ndarray], seed: int) -> Plan:
    """`schedule` holds the seeds' vertex numbers, one array a round."""
    return Plan(
        out_edges(network, campaign.model),
        stream_key(seed, "cascades"),
        np.concatenate(schedule).astype(np.uint32),
        np.cumsum([0, *map(len, schedule)], dtype=np.int64),
        np.empty(0) if campaign.values is None else np.array(campaign.values, np.float64),
        np.empty(0) if campaign.uptake is None else np.array(campaign.uptake, np.float64),
        campaign.steps,
    )


def run_cascades(plan: Plan, numbers: range, workers: Workers) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cascade's value, how many reach each vertex, and each group's sum of squared values."""
    sizes = np.zeros(len(numbers))
    tallies = [_new_tally(plan) for _ in range(workers.count)]

    def shift(worker: int, start: int, stop: int) -> int:
        first = numbers[start]
        return start + _run(plan, first, numbers.step, sizes[start:stop], tallies[worker], SHIFT)

    in_shifts(workers, len(numbers), shift, len(numbers) * len(plan.edges.ends), "running cascades")
    return (
        sizes,
        np.sum([tally.counts for tally in tallies], axis=0),
        np.sum([t.squares for t in tallies], axis=0),
    )


def cascades_within(plan: Plan, work: int, most: int) -> int:
    """How many cascades it takes to look at this many vertices and edges."""
    return _run(plan, 0, 1, np.zeros(most), _new_tally(plan), work)


def reach_within(plan: Plan, work: int) -> np.ndarray:
    """Each vertex's chance of being reached, from as many cascades as `work` allows."""
    tally = _new_tally(plan)
    done = _run(plan, 0, 1, np.zeros(_MOST_FOR_A_PICTURE), tally, work)
    return tally.counts / done


def _new_tally(plan: Plan) -> _Tally:
    n = len(plan.edges.offsets) - 1
    by_group = np.zeros((2, plan.groups.max(initial=-1) + 1))
    reached, ever_reached = np.zeros(
        (2, words_for(n) + 8), np.uint64
    )  # padded away from other threads' lines
    return _Tally(
        np.zeros(n, np.int64), reached, new_queue(n), ever_reached, np.empty(n + 1, np.uint32), *by_group
    )


@inline
def world_of(plan: Plan, cascade: int, round_: int) -> np.uint64:
    return draw(draw(plan.key, cascade), round_)


@inline
def queue_seeds(plan: Plan, round_: int, world: np.uint64, queue: np.ndarray) -> int:
    """Put the round's seeds that take part in this world at the head of the queue, and count them."""
    count = 0
    for seed in plan.seeds[plan.borders[round_] : plan.borders[round_ + 1]]:
        queue[count] = seed
        count += not len(plan.uptake) or uniform(draw(world, seed)) < plan.uptake[seed]
    return count


@inline
def _add_squares(plan: Plan, tally: _Tally, reached: np.ndarray) -> None:
    for vertex in reached:
        tally.by_group[plan.groups[vertex]] += plan.values[vertex] if len(plan.values) else 1.0
    for vertex in reached:
        group = plan.groups[vertex]
        tally.squares[group] += tally.by_group[group] ** 2
        tally.by_group[group] = 0


@kernel
def _run(plan: Plan, first: int, step: int, sizes: np.ndarray, tally: _Tally, budget: int) -> int:
    """Fill `sizes` with cascades `first`, `first + step`, … until the budget is spent; return how many."""
    for done in range(len(sizes)):
        size = 0
        for round_ in range(len(plan.borders) - 1):
            world = world_of(plan, first + done * step, round_)
            seeds = queue_seeds(plan, round_, world, tally.queue)
            found, work = walk(plan.edges, world, tally.reached, tally.queue, seeds, plan.steps)
            budget -= work
            remove_all(tally.reached, tally.queue, found)
            for vertex in tally.queue[:found]:
                tally.members[np.uint64(size)] = vertex
                size += add(tally.ever_reached, vertex)
        remove_all(tally.ever_reached, tally.members, size)
        value = 0.0
        for vertex in tally.members[:size]:
            tally.counts[vertex] += 1
            value += plan.values[vertex] if len(plan.values) else 1.0
        sizes[done] = value
        if len(plan.groups):
            _add_squares(plan, tally, tally.members[:size])
        if budget <= 0:
            return done + 1
    return len(sizes)
