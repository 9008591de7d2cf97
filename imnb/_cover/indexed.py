"""A small problem on one rank, with each candidate's rows listed, for searches that go seed by seed."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from imnb._cover.problem import Problem
from imnb._cover.rows import NO_ROWS, Rows, merged, restricted
from imnb._runtime.jit import inline, kernel
from imnb._sampling.run import Run


class Index(NamedTuple):
    starts: np.ndarray  # int64: where each row starts in `slots`, and then their end
    slots: np.ndarray
    weights: np.ndarray
    borders: np.ndarray  # int64: where each slot's rows start in `rows`, and then their end
    rows: np.ndarray  # uint32
    gains: np.ndarray  # int64 by slot, with nothing chosen


def gathered(problem: Problem, kept: np.ndarray, *, merge: bool) -> Index | None:
    """The problem among these slots, which are numbered anew in this order. Only rank 0 gets it.

    Merged, it is the same but for order on any ranks and threads, so work on it can be counted.
    """
    new_slots = np.full(len(problem.candidates), -1, np.int32)
    new_slots[kept] = np.arange(len(kept))
    pieces = [NO_ROWS] * len(problem.rows)

    def restrict(at: int, own: np.ndarray) -> None:
        pieces[at] = restricted(problem.rows[at], new_slots, own)

    own = problem.own[kept] + problem.total(restrict, len(kept))
    rows = at_rank_zero(problem.run, pieces)
    if problem.run.comm.rank:
        return None
    if merge:
        rows = merged(rows, len(kept), len(rows.lengths))
    return indexed(rows, own)


def at_rank_zero(run: Run, pieces: list[Rows]) -> Rows:
    columns = zip(NO_ROWS, *pieces, strict=True)
    return Rows(*(run.comm.gather(np.concatenate(column)).values for column in columns))


def indexed(rows: Rows, own: np.ndarray) -> Index:
    starts = np.zeros(len(rows.lengths) + 1, np.int64)
    np.cumsum(rows.lengths, out=starts[1:])
    borders = np.zeros(len(own) + 2, np.int64)
    index = Index(starts, rows.slots, rows.weights, borders, np.empty_like(rows.slots), own.copy())
    _list_rows(index)
    return index._replace(borders=borders[:-1])


@inline
def choose(index: Index, slot: int, seeds_in: np.ndarray, gains: np.ndarray) -> int:
    """Count a seed into its rows, and take those that it is first in out of all gains. Returns the work."""
    rows = index.rows[index.borders[slot] : index.borders[slot + 1]]
    work = len(rows)
    for row in rows:
        seeds_in[row] += 1
        if seeds_in[row] == 1:
            work += _add_to_gains(index, row, -index.weights[row], gains)
    return work


@inline
def drop(index: Index, slot: int, seeds_in: np.ndarray, gains: np.ndarray) -> None:
    """Undo `choose`."""
    rows = index.rows[index.borders[slot] : index.borders[slot + 1]]
    for row in rows:
        seeds_in[row] -= 1
        if not seeds_in[row]:
            _add_to_gains(index, row, index.weights[row], gains)


@inline
def _add_to_gains(index: Index, row: int, weight: int, gains: np.ndarray) -> int:
    start = index.starts[row]
    end = index.starts[row + np.uint32(1)]
    for at in range(uint64(start), uint64(end)):
        gains[index.slots[at]] += weight
    return end - start


@kernel
def _list_rows(index: Index) -> None:
    """A counting sort. The borders are counted two places on, and serve as cursors one place on."""
    for slot in index.slots:
        index.borders[uint64(slot) + uint64(2)] += 1
    for slot in range(2, len(index.borders)):
        index.borders[slot] += index.borders[slot - 1]
    for row in range(uint64(len(index.weights))):
        for at in range(uint64(index.starts[row]), uint64(index.starts[row + uint64(1)])):
            cursor = uint64(index.slots[at]) + uint64(1)
            index.rows[uint64(index.borders[cursor])] = row
            index.borders[cursor] += 1
            index.gains[index.slots[at]] += index.weights[row]
