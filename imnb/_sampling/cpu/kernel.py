"""Draws reverse-reachable samples, up to 63 at a time in one thread.

Each sample runs in a lane, which starts the next one as soon as it is free. Bit `lane` of a vertex's mark
says that it is in that lane's sample; bit 63 says that it is a watched seed. Every random draw is a hash of
the stream, the sample's number, the round and the edge, so a sample is the same whoever draws it.

Under a deadline a sample is drawn breadth first: its members wait until the lane has nothing else to do, and
then all get their cursors together, as one more step.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._campaign.campaign import NO_DEADLINE
from imnb._models.model import InEdges
from imnb._runtime.intrinsics import lowest_bit
from imnb._runtime.jit import inline, kernel
from imnb._runtime.streams import draw, uniform
from imnb._sampling.cpu.roots import BATCH, Batch, draw_roots, first_above, set_aside_lone_roots
from imnb._sampling.cpu.slab import LAST, count_all
from imnb._sampling.cpu.steps import LANE_BITS, ONE, Arrivals, Cursors, open_cursor, step
from imnb._sampling.interface import Roots

LANES = 63
UNDER_WAY = LANES + BATCH  # the most samples that a call still finishes once it has decided to return
WATCHED = ONE << uint64(LANES)
_OVERFLOWED = -1
_WORK_PER_CALL = 2**19  # some milliseconds, so that Python can look for a cancellation between calls


class Recipe(NamedTuple):
    """What a sample is."""

    edges: InEdges
    roots: Roots
    rounds: int
    steps: int
    uptake: np.ndarray  # float64 by vertex: its chance to stay in a sample that passes through it; or empty
    skips_lone: bool


class Watch(NamedTuple):
    """Seeds to look for. A sample stops at the first that it meets with a place below `stop_below`."""

    elements: np.ndarray  # int64, sorted
    places: np.ndarray  # int64: each one's place in the order picked
    stop_below: int


class Lanes(NamedTuple):
    members: np.ndarray  # uint32: lane i's sample so far starts at i * capacity
    tails: np.ndarray  # uint64, like the rest one a lane: where its next member goes
    heads: np.ndarray  # uint64: where its present round starts
    limits: np.ndarray  # uint64: where its space ends
    waiting: np.ndarray  # uint64: under a deadline, the first member that has had no cursor
    keys: np.ndarray  # uint64
    numbers: np.ndarray  # int64
    roots: np.ndarray  # int64
    rounds: np.ndarray  # int64
    depths: np.ndarray  # int64: under a deadline, the steps taken in this round
    earliest: np.ndarray  # int64: the lowest place among the seeds met, or _OVERFLOWED


class Scratch(NamedTuple):
    records: np.ndarray
    lanes: Lanes
    cursors: Cursors
    arrivals: Arrivals
    batch: Batch


class Output(NamedTuple):
    """Samples that did not stop go to `members`, as in a slab, if it `keeps` any."""

    members: np.ndarray  # uint32; it has space for `UNDER_WAY` samples beyond `limit`
    limit: int
    keeps: bool
    counts: np.ndarray  # int32: stored samples per element; or empty
    hits: np.ndarray  # int64: samples by the earliest place that they met; the last counts those with none
    overflowed: np.ndarray  # int64: numbers of the samples that outgrew a lane, to be drawn again alone


@kernel
def draw_samples(
    recipe: Recipe,
    stream: uint64,
    numbers: tuple[int, int, int],
    watch: Watch,
    lane_count: int,
    scratch: Scratch,
    output: Output,
) -> tuple[int, np.int64, np.int64, np.int64, np.int64, int]:
    """Draw the samples `range(*numbers)` until the output is full or enough work is done.

    Returns the first number not drawn, the samples stored, their members, the vertices visited, the further
    arrivals at those, and the samples that overflowed.
    """
    edges, roots, rounds, steps, uptake, skips_lone = recipe
    records, lanes, cursors, arrivals, batch = scratch
    number, stop, stride = numbers
    n = len(records) - 1
    unmet = len(watch.elements)
    keeps = uint64(output.keeps)
    capacity = uint64(len(lanes.members) // lane_count)
    at_once = uint64(steps == NO_DEADLINE)
    needs_lane = uint64(0) if skips_lone else WATCHED | uint64(rounds > 1 or len(uptake) > 0)
    for element in watch.elements:
        records[element % n].mark = WATCHED
    idle = (ONE << uint64(lane_count)) - ONE  # like the next three, a bit for each lane
    busy = halted = working = uint64(0)
    open_cursors = arrived = queued = uint64(0)
    used = stored = visits = spent = uint64(0)
    repeats = np.int64(0)
    overflows = first_number = 0
    while True:
        done = busy & ~working
        while done:
            lane = lowest_bit(done)
            bit = ONE << lane
            done ^= bit
            if not at_once and lanes.depths[lane] < steps and not halted & bit:
                before = open_cursors
                open_cursors = _next_step(scratch, lane, open_cursors)
                if open_cursors > before:
                    continue
            goes_on = lanes.rounds[lane] + 1 < rounds and not halted & bit
            declined = uint64(0)
            if goes_on or len(uptake):
                declined = _end_round(records, lanes, lane, uptake)
            if goes_on:
                arrivals.keys[arrived] = lanes.keys[lane]
                arrivals.vertices[arrived] = lanes.roots[lane]
                arrived += ONE
                continue
            size = _finish(records, lanes, lane, lane * capacity, output.members, used)
            spent += size + declined
            if lanes.earliest[lane] == _OVERFLOWED:
                output.overflowed[overflows] = lanes.numbers[lane]
                overflows += 1
            else:
                output.hits[uint64(lanes.earliest[lane])] += 1
                kept = keeps & ~halted >> lane & uint64(size > 0)
                visits += size + declined
                repeats -= np.int64(size + declined)
                stored += kept
                used += kept * size
            busy ^= bit
            halted &= ~bit
            idle |= bit
        while idle:
            if queued:
                queued -= ONE
                i = batch.cursors.chosen[queued]
                lane = lowest_bit(idle)
                busy |= ONE << lane
                idle ^= ONE << lane
                _start(lanes, lane, capacity, batch.keys[i], batch.roots[i], unmet)
                lanes.numbers[lane] = first_number + np.int64(i) * stride
                arrivals.keys[arrived] = lanes.keys[lane]
                arrivals.vertices[arrived] = batch.roots[i]
                arrived += ONE
            elif number >= stop or spent > _WORK_PER_CALL or overflows or np.int64(used) > output.limit:
                break
            else:
                count = uint64(min(BATCH, (stop - number + stride - 1) // stride))
                draw_roots(roots, records, stream, number, stride, count, batch)
                queued = set_aside_lone_roots(edges, records, count, batch, needs_lane, output.members, used)
                first_number = number
                number += int(np.int64(count)) * stride
                spent += count - queued
                lone = uint64(0) if skips_lone else count - queued
                output.hits[unmet] += lone
                visits += lone
                stored += keeps * lone
                used += keeps * lone
        if not busy:
            break
        repeats += np.int64(arrived)
        spent += arrived >> uint64(2)
        open_cursors, halted = _visit(watch, uptake, scratch, arrived, open_cursors, halted, at_once)
        open_cursors, arrived, working = step(edges, records, cursors, open_cursors, halted, arrivals)
    for element in watch.elements:
        records[element % n].mark = 0
    if len(output.counts):
        count_all(output.members[:used], output.counts)
    return number, np.int64(stored), np.int64(used), np.int64(visits), np.int64(repeats), overflows


@inline
def _start(lanes: Lanes, lane: uint64, capacity: uint64, key: uint64, root: int, unmet: int) -> None:
    lanes.heads[lane] = lanes.tails[lane] = lanes.waiting[lane] = lane * capacity
    lanes.limits[lane] = lane * capacity + capacity - ONE
    lanes.keys[lane] = key | lane
    lanes.roots[lane] = root
    lanes.rounds[lane] = lanes.depths[lane] = 0
    lanes.earliest[lane] = unmet


@inline
def _takes_part(uptake: np.ndarray, key: uint64, vertex: uint64) -> bool:
    """The counters from 0 up are the edges', and −1 is the next round's."""
    return not len(uptake) or uniform(draw(key | LANE_BITS, -2 - np.int64(vertex))) < uptake[vertex]


@inline
def _next_step(scratch: Scratch, lane: uint64, open_cursors: uint64) -> uint64:
    """Open a cursor for each member that the last step added."""
    records, lanes, cursors, _, _ = scratch
    for at in range(lanes.waiting[lane], lanes.tails[lane]):
        open_cursors += open_cursor(
            records, cursors, open_cursors, lanes.keys[lane], uint64(lanes.members[at])
        )
    lanes.waiting[lane] = lanes.tails[lane]
    lanes.depths[lane] += 1
    return open_cursors


@inline
def _end_round(records: np.ndarray, lanes: Lanes, lane: uint64, uptake: np.ndarray) -> uint64:
    """Clear the lane's marks, and make elements of the vertices that would take part. Counts the others."""
    shift = lanes.rounds[lane] * (len(records) - 1)
    end = lanes.heads[lane]
    for at in range(lanes.heads[lane], lanes.tails[lane]):
        vertex = uint64(lanes.members[at])
        records[vertex].mark ^= ONE << lane
        lanes.members[end] = np.int64(vertex) + shift
        end += uint64(_takes_part(uptake, lanes.keys[lane], vertex))
    declined = lanes.tails[lane] - end
    lanes.heads[lane] = lanes.waiting[lane] = lanes.tails[lane] = end
    lanes.rounds[lane] += 1
    lanes.depths[lane] = 0
    lanes.keys[lane] = draw(lanes.keys[lane] | LANE_BITS, -1) & ~LANE_BITS | lane
    return declined


@inline
def _finish(
    records: np.ndarray, lanes: Lanes, lane: uint64, first: uint64, out: np.ndarray, end: uint64
) -> uint64:
    """Clear the lane's marks and write its sample to `out[end:]`. Returns its size."""
    head = lanes.heads[lane]
    tail = lanes.tails[lane]
    shift = lanes.rounds[lane] * (len(records) - 1)
    for at in range(first, head):
        out[end + at - first] = lanes.members[at]
    for at in range(head, tail):
        vertex = lanes.members[at]
        records[vertex].mark ^= ONE << lane
        out[end + at - first] = vertex + shift
    if tail > first:
        out[end + tail - first - ONE] |= LAST
    return tail - first


@inline
def _visit(
    watch: Watch,
    uptake: np.ndarray,
    scratch: Scratch,
    arrived: uint64,
    open_cursors: uint64,
    halted: uint64,
    at_once: uint64,
) -> tuple[uint64, uint64]:
    """Add each arrival that is new to its sample, and open a cursor on its in-edges if `at_once`."""
    records, lanes, cursors, arrivals, _ = scratch
    for i in range(arrived):
        key = arrivals.keys[i]
        vertex = uint64(arrivals.vertices[i])
        lane = key & LANE_BITS
        mark = records[vertex].mark
        tail = lanes.tails[lane]
        if tail == lanes.limits[lane]:
            lanes.earliest[lane] = _OVERFLOWED
            halted |= ONE << lane
            continue
        if mark & WATCHED and _takes_part(uptake, key, vertex):
            place = _place(watch, lanes.rounds[lane] * (len(records) - 1) + np.int64(vertex))
            lanes.earliest[lane] = min(lanes.earliest[lane], place)
            halted |= uint64(place < watch.stop_below) << lane
        is_new = ~mark >> lane & ONE
        records[vertex].mark = mark | ONE << lane
        lanes.members[tail] = vertex
        lanes.tails[lane] = tail + is_new
        open_cursors += is_new & at_once & open_cursor(records, cursors, open_cursors, key, vertex)
    return open_cursors, halted


@inline
def _place(watch: Watch, element: int) -> int:
    at = first_above(watch.elements, element - 1)
    return watch.places[at] if watch.elements[at] == element else len(watch.elements)
