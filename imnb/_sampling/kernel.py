"""Draws reverse-reachable samples, up to 63 at a time in one thread.

Each sample runs in a lane, which starts the next one as soon as it is free. Bit `lane` of `marks[v]` says
that v is in that lane's sample; bit 63 says that v is a watched seed. Every random draw is a hash of the
stream, the sample's number, the round and the edge, so a sample is the same whoever draws it.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._runtime.intrinsics import lowest_bit
from imnb._runtime.jit import inline, kernel
from imnb._runtime.streams import draw, uniform
from imnb._sampling.steps import LANE_BITS, ONE, Arrivals, Cursors, step_ic, step_lt
from imnb._sampling.tables import Edges, Roots

LANES = 63
WATCHED = ONE << uint64(LANES)
_OVERFLOWED = -1
_WORK_PER_CALL = 2**21  # about 20 ms, so that Python can look for a cancellation between calls


class Watch(NamedTuple):
    """Seeds to look for. A sample stops at the first that it meets with a place below `stop_below`."""

    elements: np.ndarray  # int64, sorted
    places: np.ndarray  # int64: each one's place in the order picked
    stop_below: int


class Lanes(NamedTuple):
    members: np.ndarray  # uint32: lane i's sample so far starts at i * capacity
    tails: np.ndarray  # uint64, like the rest one a lane: where its next member goes
    heads: np.ndarray  # uint64: where its present round starts
    limits: np.ndarray  # uint64: where its room ends
    numbers: np.ndarray  # int64
    rounds: np.ndarray  # int64
    earliest: np.ndarray  # int64: the lowest place among the seeds met, or _OVERFLOWED


class Scratch(NamedTuple):
    marks: np.ndarray
    lanes: Lanes
    cursors: Cursors
    arrivals: Arrivals


class Output(NamedTuple):
    """Samples that did not stop are appended to `members`, unless that is empty."""

    members: np.ndarray  # uint32 elements; it has room for `Lanes.members` beyond the limit given
    starts: np.ndarray  # uint32: sample i is members[starts[i]:starts[i + 1]]
    counts: np.ndarray  # int32: stored samples per element
    hits: np.ndarray  # int64: samples by the earliest place that they met; the last counts those with none
    overflowed: np.ndarray  # int64: numbers of the samples that outgrew a lane, to be drawn again alone


@kernel
def draw_samples(
    edges: Edges,
    roots: Roots,
    rounds: int,
    stream: uint64,
    numbers: tuple[int, int, int],
    watch: Watch,
    lane_count: int,
    scratch: Scratch,
    output: Output,
    stored: int,
) -> tuple[int, int, int, int]:
    """Draw the samples `range(*numbers)` until the output is full or enough work is done.

    Returns (the first number not drawn, samples now stored, vertices visited, samples that overflowed).
    """
    marks, lanes, cursors, arrivals = scratch
    number, stop, stride = numbers
    n, unmet = len(marks), len(watch.elements)
    capacity = len(lanes.members) // lane_count
    for element in watch.elements:
        marks[element % n] = WATCHED
    idle = (ONE << uint64(lane_count)) - ONE
    busy = halted = working = uint64(0)
    open_cursors = arrived = work = overflows = spent = 0
    while True:
        done = busy & ~working
        while done:
            lane = lowest_bit(done)
            bit = ONE << lane
            done ^= bit
            _end_round(marks, lanes, lane)
            if lanes.rounds[lane] < rounds and not halted & bit:
                _start_round(roots, n, stream, lanes, lane, arrivals, arrived)
                arrived += 1
                continue
            first = lane * uint64(capacity)
            size = np.int64(lanes.tails[lane] - first)
            spent += size
            if lanes.earliest[lane] == _OVERFLOWED:
                output.overflowed[overflows] = lanes.numbers[lane]
                overflows += 1
            else:
                work += size
                output.hits[uint64(lanes.earliest[lane])] += 1
                if len(output.members) and not halted & bit:
                    _store(lanes.members, first, lanes.tails[lane], output, uint64(stored))
                    stored += 1
            busy, halted, idle = busy ^ bit, halted & ~bit, idle | bit
        if spent > _WORK_PER_CALL or overflows > LANES or _is_full(output, stored, len(lanes.members)):
            stop = number
        while idle and number < stop:
            lane = lowest_bit(idle)
            busy, idle = busy | ONE << lane, idle ^ ONE << lane
            lanes.tails[lane] = lane * uint64(capacity)
            lanes.limits[lane] = lanes.tails[lane] + uint64(capacity - 1)
            lanes.numbers[lane], lanes.rounds[lane], lanes.earliest[lane] = number, 0, unmet
            _start_round(roots, n, stream, lanes, lane, arrivals, arrived)
            number, arrived = number + stride, arrived + 1
        if not busy:
            break
        open_cursors, halted = _visit(edges, watch, scratch, arrived, open_cursors, halted)
        if edges.linear_threshold:
            open_cursors, arrived, working = step_lt(edges, marks, cursors, open_cursors, halted, arrivals)
        else:
            open_cursors, arrived, working = step_ic(edges, marks, cursors, open_cursors, halted, arrivals)
    for element in watch.elements:
        marks[element % n] = 0
    return number, stored, work, overflows


@inline
def _is_full(output: Output, stored: int, in_flight: int) -> bool:
    if len(output.members) == 0:
        return False
    return output.starts[stored] + in_flight > len(output.members) or stored + LANES + 2 > len(output.starts)


@inline
def _start_round(
    roots: Roots, n: int, stream: uint64, lanes: Lanes, lane: uint64, arrivals: Arrivals, arrived: int
) -> None:
    sample_key = draw(stream, lanes.numbers[lane])
    if len(roots.sums):
        root = np.int64(roots.vertices[_first_above(roots.sums, uniform(sample_key))])
    else:
        root = np.int64(uniform(sample_key) * n)
    lanes.heads[lane] = lanes.tails[lane]
    arrivals.keys[uint64(arrived)] = draw(sample_key, lanes.rounds[lane]) & ~LANE_BITS | lane
    arrivals.vertices[uint64(arrived)] = root


@inline
def _end_round(marks: np.ndarray, lanes: Lanes, lane: uint64) -> None:
    """Clear the lane's marks, and turn this round's vertices into elements."""
    shift = lanes.rounds[lane] * len(marks)
    for at in range(lanes.heads[lane], lanes.tails[lane]):
        vertex = lanes.members[at]
        marks[vertex] ^= ONE << lane
        lanes.members[at] = vertex + shift
    lanes.rounds[lane] += 1


@inline
def _store(members: np.ndarray, first: uint64, last: uint64, output: Output, stored: uint64) -> None:
    end = uint64(output.starts[stored])
    for at in range(first, last):
        output.members[end] = members[at]
        output.counts[members[at]] += 1
        end += ONE
    output.starts[stored + ONE] = end


@inline
def _visit(
    edges: Edges, watch: Watch, scratch: Scratch, arrived: int, open_cursors: int, halted: uint64
) -> tuple[int, uint64]:
    """Add each arrival that is new to its sample, and open a cursor on its in-edges."""
    marks, lanes, cursors, arrivals = scratch
    count = uint64(open_cursors)
    for i in range(uint64(arrived)):
        key, vertex = arrivals.keys[i], uint64(arrivals.vertices[i])
        lane = key & LANE_BITS
        mark, tail = marks[vertex], lanes.tails[lane]
        if tail == lanes.limits[lane]:
            lanes.earliest[lane] = _OVERFLOWED
            halted |= ONE << lane
            continue
        if mark & WATCHED:
            place = _place(watch, lanes.rounds[lane] * len(marks) + np.int64(vertex))
            lanes.earliest[lane] = min(lanes.earliest[lane], place)
            halted |= uint64(place < watch.stop_below) << lane
        is_new = ~mark >> lane & ONE
        marks[vertex] = mark | ONE << lane
        lanes.members[tail] = vertex
        lanes.tails[lane] = tail + is_new
        start, end = edges.offsets[vertex], edges.offsets[vertex + ONE]
        cursors.keys[count], cursors.positions[count], cursors.ends[count] = key, start, end
        cursors.bounds[count] = edges.bounds[vertex]
        count += is_new & uint64(start < end)
    return np.int64(count), halted


@inline
def _place(watch: Watch, element: int) -> int:
    at = _first_above(watch.elements, element - 1)
    return watch.places[at] if watch.elements[at] == element else len(watch.elements)


@inline
def _first_above(ascending: np.ndarray, value: float) -> uint64:
    """The first index whose item is above `value`, or else the last index."""
    low, length = uint64(0), uint64(len(ascending))
    while length > ONE:
        half = length >> ONE
        low += half * uint64(ascending[low + half - ONE] <= value)
        length -= half
    return low
