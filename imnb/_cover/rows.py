"""Samples cut down to some candidate elements.

A *slot* is a candidate's place in their list. A sample with one candidate only adds to that one's *own*
weight. The others are *rows* of slots. They are dealt into *blocks* by a hash of their slots, which no rank
or thread can change, and there sorted by length, so that the processor foresees where each ends.
"""

import itertools
from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._runtime.jit import kernel
from imnb._runtime.streams import draw
from imnb._sampling.cpu.slab import ELEMENT
from imnb._sampling.cpu.wanted import Wanted, slot_of

MOST_BLOCKS = 16
_LONGEST_SORTED = 16  # the end of a longer row costs little beside its members
_NO_SLOT = np.uint32(2**32 - 1)
_ONE = uint64(1)


class Rows(NamedTuple):
    lengths: np.ndarray  # uint32
    slots: np.ndarray  # uint32, row after row
    weights: np.ndarray  # int64


NO_ROWS = Rows(np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0, np.int64))


class Weighing(NamedTuple):
    """A sample weighs `met` if it holds one of the first `seeds` slots, and else `unmet`."""

    seeds: int
    met: int
    unmet: int


class Dealt(NamedTuple):
    rows: Rows
    borders: np.ndarray  # where each of the `MOST_BLOCKS` starts, then the end: among rows, and among slots

    def in_blocks(self, count: int) -> list[Rows]:
        """`count` must divide `MOST_BLOCKS`."""
        lengths, slots, weights = self.rows
        borders = self.borders[:, :: MOST_BLOCKS // count].T.tolist()
        return [
            Rows(lengths[row:next_row], slots[slot:next_slot], weights[row:next_row])
            for (row, slot), (next_row, next_slot) in itertools.pairwise(borders)
        ]


def rows_of(members: np.ndarray, wanted: Wanted, weighing: Weighing, own: np.ndarray) -> Dealt:
    """From a slab's members. Adds to the `own` weights."""
    # Space that is not written takes no memory.
    kept = np.empty(len(members) + 1, np.uint32)
    ends = np.empty(len(members) + 2, np.uint32)
    samples = _keep_sifted(members, wanted.sieve, kept, ends)
    samples = _to_slots(wanted, kept, ends[: samples + 1])
    piles = np.empty(samples, np.uint8)
    cursors = np.zeros((2, MOST_BLOCKS * _LONGEST_SORTED + 1), np.int64)
    _count_piles(kept, ends, piles, cursors)
    cursors = cursors.cumsum(axis=1)
    count, slots = cursors[:, -1]
    dealt = Dealt(
        Rows(np.empty(count, np.uint32), np.empty(slots, np.uint32), np.empty(count, np.int64)),
        cursors[:, ::_LONGEST_SORTED].copy(),
    )
    _sort_rows(kept, ends, piles, weighing, cursors, dealt.rows, own)
    return dealt


def restricted(rows: Rows, new_slots: np.ndarray, own: np.ndarray) -> Rows:
    """With the slots numbered anew, and without those numbered −1. Adds to the new `own` weights."""
    kept = Rows(
        np.empty_like(rows.lengths), np.empty(len(rows.slots) + 1, np.uint32), np.empty_like(rows.weights)
    )
    count, slots = _restrict(rows, new_slots, kept, own)
    return Rows(kept.lengths[:count], kept.slots[:slots], kept.weights[:count])


def hashes_of(rows: Rows) -> np.ndarray:
    """A uint64 for each row, whatever the order of its slots."""
    hashes = np.empty(len(rows.lengths), np.uint64)
    _hash(rows, hashes)
    return hashes


def merged(rows: Rows, width: int, expected: int) -> Rows:
    """Equal rows as one, with their weights added. About `expected` differ. All slots are below `width`."""
    hashes = hashes_of(rows)
    distinct = Rows(*map(np.empty_like, rows))
    starts = np.empty(len(hashes), np.int64)
    places = 1 << (3 * min(expected, len(hashes)) + 1).bit_length()
    while True:
        table = np.full(places, -1, np.int32)
        count, slots = _merge(rows, hashes, table, np.full(width, -1, np.int32), starts, distinct)
        if count >= 0:
            return Rows(
                distinct.lengths[:count].copy(),
                distinct.slots[:slots].copy(),
                distinct.weights[:count].copy(),
            )
        places *= 4


@kernel
def _keep_sifted(members: np.ndarray, sieve: np.ndarray, kept: np.ndarray, ends: np.ndarray) -> np.int64:
    """Copy what passes the sieve, with no branch. Returns how many samples have any; `ends` says where."""
    count = start = samples = uint64(0)
    low_bits = uint64(len(sieve) - 1)
    ends[0] = 0
    for member in members:
        element = uint64(member & ELEMENT)
        kept[count] = element
        count += uint64(sieve[element & low_bits])
        ends[samples + _ONE] = count
        last = uint64(member >> 31)
        samples += last & uint64(count > start)
        start += last * (count - start)
    return np.int64(samples)


@kernel
def _to_slots(wanted: Wanted, kept: np.ndarray, ends: np.ndarray) -> int | np.int64:
    """Turn elements into slots, and drop any that slipped through the sieve. Returns the samples left."""
    all_wanted = True
    for at in range(uint64(ends[-1])):
        slot = slot_of(wanted, kept[at])
        kept[at] = slot
        all_wanted &= slot >= 0
    if all_wanted:
        return len(ends) - 1
    count = start = samples = uint64(0)
    for sample in range(1, len(ends)):
        end = uint64(ends[sample])
        for at in range(start, end):
            kept[count] = kept[at]
            count += uint64(kept[at] != _NO_SLOT)
        start = end
        ends[samples + _ONE] = count
        samples += uint64(count > ends[samples])
    return np.int64(samples)


@kernel
def _count_piles(kept: np.ndarray, ends: np.ndarray, piles: np.ndarray, by_pile: np.ndarray) -> None:
    """Give each row its pile, by block and length. Count the piles' rows and slots, one place further on."""
    for sample in range(uint64(len(piles))):
        start = uint64(ends[sample])
        length = uint64(ends[sample + _ONE]) - start
        total = uint64(0)
        for step in range(length):
            total += uint64(kept[start + step])
        block = draw(_ONE, total) % uint64(MOST_BLOCKS)
        pile = block * uint64(_LONGEST_SORTED) + min(length, uint64(_LONGEST_SORTED)) - _ONE
        piles[sample] = pile
        by_pile[0, pile + _ONE] += uint64(length > _ONE)
        by_pile[1, pile + _ONE] += uint64(length > _ONE) * length


@kernel
def _sort_rows(
    kept: np.ndarray,
    ends: np.ndarray,
    piles: np.ndarray,
    weighing: Weighing,
    cursors: np.ndarray,
    rows: Rows,
    own: np.ndarray,
) -> None:
    for sample in range(uint64(len(piles))):
        start = uint64(ends[sample])
        length = uint64(ends[sample + _ONE]) - start
        earliest = kept[start]
        if length == _ONE:
            own[earliest] += weighing.met if earliest < weighing.seeds else weighing.unmet
            continue
        pile = piles[sample]
        row = uint64(cursors[0, pile])
        to = uint64(cursors[1, pile])
        cursors[0, pile] = row + _ONE
        cursors[1, pile] = to + length
        for step in range(length):
            rows.slots[to + step] = kept[start + step]
            earliest = min(earliest, kept[start + step])
        rows.lengths[row] = length
        rows.weights[row] = weighing.met if earliest < weighing.seeds else weighing.unmet


@kernel
def _restrict(rows: Rows, new_slots: np.ndarray, kept: Rows, own: np.ndarray) -> tuple[int, int]:
    count = used = end = 0
    for row in range(len(rows.lengths)):
        start = end
        end += rows.lengths[row]
        length = 0
        for at in range(uint64(start), uint64(end)):
            slot = new_slots[rows.slots[at]]
            kept.slots[uint64(used + length)] = slot
            length += slot >= 0
        if length == 1:
            own[kept.slots[used]] += rows.weights[row]
        elif length:
            kept.lengths[count] = length
            kept.weights[count] = rows.weights[row]
            count += 1
            used += length
    return count, used


@kernel
def _hash(rows: Rows, hashes: np.ndarray) -> None:
    start = uint64(0)
    for row in range(uint64(len(hashes))):
        end = start + uint64(rows.lengths[row])
        total = uint64(0)
        for at in range(start, end):
            total += draw(_ONE, rows.slots[at])
        hashes[row] = total
        start = end


@kernel
def _merge(
    rows: Rows,
    hashes: np.ndarray,
    table: np.ndarray,
    last_row: np.ndarray,
    starts: np.ndarray,
    distinct: Rows,
) -> tuple[int, int]:
    """`table` holds the distinct rows by hash. Returns how many and their slots, or −1 if it fills up."""
    count = used = end = 0
    mask = uint64(len(table) - 1)
    for row in range(len(hashes)):
        start = end
        length = int(np.int64(rows.lengths[row]))
        end += length
        for at in range(uint64(start), uint64(end)):
            last_row[rows.slots[at]] = row
        place = hashes[row] >> uint64(32) & mask
        while table[place] >= 0:
            other = uint64(table[place])
            shared = 0
            if distinct.lengths[other] == length:
                for at in range(uint64(starts[other]), uint64(starts[other] + length)):
                    shared += last_row[distinct.slots[at]] == row
            if shared == length:
                break
            place = place + _ONE & mask
        if table[place] >= 0:
            distinct.weights[uint64(table[place])] += rows.weights[row]
            continue
        if 2 * count >= len(table):
            return -1, 0
        table[place] = count
        starts[count] = used
        distinct.lengths[count] = length
        distinct.weights[count] = rows.weights[row]
        for step in range(uint64(length)):
            distinct.slots[uint64(used) + step] = rows.slots[uint64(start) + step]
        count += 1
        used += length
    return count, used
