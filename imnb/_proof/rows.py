"""A pool's samples cut down to some candidate elements, and the passes that the proof makes over them.

A *slot* is a candidate's place in their list, where the seeds come first. A sample with one candidate is only
counted. The others are *rows* of slots, sorted by length so that the processor foresees where each ends. In a
row that the seeds meet, every slot is moved up by the number of candidates: a sum by slot then comes in two
halves, for unmet and for met samples. All sums are whole numbers, so ranks and threads cannot change them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._runtime.jit import kernel
from imnb._sampling.cpu.slab import ELEMENT
from imnb._sampling.cpu.wanted import Wanted, slot_of
from imnb._sampling.pool import Pool

_LONGEST_SORTED = 32
_NO_SLOT = np.uint32(2**32 - 1)
_WORTH_THREADS = 2**16  # members


class Rows(NamedTuple):
    lengths: np.ndarray  # uint32
    slots: np.ndarray  # uint32


class CandidateSamples:
    """Every rank makes one together. The rows stay on the rank that holds their samples.

    Attributes:
        hits: Over all ranks, the stored samples by the earliest seed that they hold.
        lone, shared: Over all ranks, by half and slot: the samples with no other candidate, and the rows.
        rows: Over all ranks, the number of unmet and of met rows.
    """

    def __init__(self, pool: Pool, candidates: np.ndarray, seeds: int) -> None:
        self.pool, self.candidates, self.seeds = pool, candidates, seeds
        wanted, width = Wanted.of(candidates, pool.rank.campaign.elements), len(candidates)
        runs = pool.store.runs()
        self.runs = [Rows(*np.empty((2, 0), np.uint32))] * len(runs)
        self._threaded = pool.store.members > _WORTH_THREADS

        def cut_down(at: int, tallies: np.ndarray) -> None:
            self.runs[at] = _rows_of(runs[at], wanted, seeds, tallies[: 4 * width], tallies[4 * width :])

        tallies = self.total(cut_down, 4 * width + seeds + 3)
        self.lone, self.shared = tallies[: 4 * width].reshape(2, 2, width)
        self.hits, self.rows = tallies[4 * width : -3], tallies[-2:]
        self._threaded = sum(len(rows.slots) for rows in self.runs) > _WORTH_THREADS

    def total(self, add: Callable[[int, np.ndarray], None], length: int) -> np.ndarray:
        """Call `add(run, tallies)` for every run of rows, and sum the tallies over threads and ranks."""
        rank = self.pool.rank
        tallies = np.zeros((rank.workers.count if self._threaded else 1, length), np.int64)
        if self._threaded:
            rank.workers.share(range(len(self.runs)), lambda worker, at: add(at, tallies[worker]))
        else:
            rank.control.check()
            for at in range(len(self.runs)):
                add(at, tallies[0])
        return rank.comm.sum(tallies.sum(axis=0) if len(tallies) > 1 else tallies[0])


def _rows_of(
    members: np.ndarray,
    wanted: Wanted,
    seeds: int,
    by_slot: np.ndarray,
    by_seed: np.ndarray,
) -> Rows:
    # Room that is not written takes no memory.
    kept, ends = np.empty(len(members) + 1, np.uint32), np.empty(len(members) + 2, np.uint32)
    cursors = np.zeros((2, _LONGEST_SORTED + 2), np.int64)
    samples = _keep_sifted(members, wanted.sieve, kept, ends)
    samples = _to_slots(wanted, kept, ends[: samples + 1])
    _tally(kept, ends[: samples + 1], seeds, by_slot, by_seed, cursors)
    cursors = cursors.cumsum(axis=1)
    rows = Rows(np.empty(cursors[0, -1], np.uint32), np.empty(cursors[1, -1], np.uint32))
    _sort_rows(kept, ends[: samples + 1], cursors, *rows)
    return rows


@kernel
def _keep_sifted(members: np.ndarray, sieve: np.ndarray, kept: np.ndarray, ends: np.ndarray) -> np.int64:
    """Copy what passes the sieve, with no branch. Returns how many samples have any; `ends` says where."""
    count = start = samples = uint64(0)
    ends[0], low_bits = 0, uint64(len(sieve) - 1)
    for member in members:
        element = uint64(member & ELEMENT)
        kept[count] = element
        count += uint64(sieve[element & low_bits])
        ends[samples + uint64(1)] = count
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
        start, ends[samples + uint64(1)] = end, count
        samples += uint64(count > ends[samples])
    return np.int64(samples)


@kernel
def _tally(
    kept: np.ndarray,
    ends: np.ndarray,
    seeds: int,
    by_slot: np.ndarray,
    by_seed: np.ndarray,
    by_length: np.ndarray,
) -> None:
    """Count what `CandidateSamples` holds and the rows of each length."""
    width = uint64(len(by_slot) // 4)
    for sample in range(len(ends) - 1):
        start, end = uint64(ends[uint64(sample)]), uint64(ends[uint64(sample + 1)])
        earliest = uint64(seeds)
        for at in range(start, end):
            earliest = min(earliest, uint64(kept[at]))
        met, is_row = uint64(earliest < uint64(seeds)), uint64(end - start > uint64(1))
        for at in range(start, end):
            kept[at] += met * width
            by_slot[kept[at] + is_row * (width + width)] += 1
        by_seed[earliest] += 1
        by_seed[uint64(seeds + 1) + met] += is_row
        length = min(end - start, uint64(_LONGEST_SORTED)) + uint64(1)
        by_length[0, length] += is_row
        by_length[1, length] += is_row * (end - start)


@kernel
def _sort_rows(
    kept: np.ndarray, ends: np.ndarray, cursors: np.ndarray, lengths: np.ndarray, slots: np.ndarray
) -> None:
    for sample in range(len(ends) - 1):
        start = uint64(ends[uint64(sample)])
        length = uint64(ends[uint64(sample + 1)]) - start
        if length > 1:
            bucket = min(length, uint64(_LONGEST_SORTED))
            row, to = uint64(cursors[0, bucket]), uint64(cursors[1, bucket])
            lengths[row], cursors[0, bucket], cursors[1, bucket] = length, row + uint64(1), to + length
            for step in range(length):
                slots[to + step] = kept[start + step]
