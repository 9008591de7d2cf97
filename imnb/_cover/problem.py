"""Which allowed candidates cover the most weight? The rows stay on the rank that drew their samples.

All sums are of whole numbers, so ranks and threads cannot change them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from imnb._campaign.constraint import Constraint
from imnb._cover.rows import MOST_BLOCKS, Dealt, Rows, Weighing, hashes_of, merged, rows_of
from imnb._runtime.arrays import is_among
from imnb._sampling.cpu.wanted import Wanted
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._selection.parts.gains import Gains

Piece = TypeVar("Piece")

_WORTH_THREADS = 2**16  # members; fewer are done before another thread has woken
_SLOTS_PER_CANDIDATE = 4  # in a block. With fewer, a step on the candidates costs more than one on the block.
_LEAST_BLOCK = 2048  # slots
_ROWS_SURVEYED = 2**12  # more tell better how many rows differ, and cost more to gather
_WORTH_MERGING = 0.6  # of the slots remain: merging costs about five passes


@dataclass(frozen=True)
class Problem:
    """Every rank makes one, and calls its methods, together.

    An element that is no candidate either does not fit, or is in no more weight than it pays at the `floors`.
    """

    run: Run
    candidates: np.ndarray
    own: np.ndarray  # int64 by slot, over all ranks: the weight that no other candidate covers
    rows: list[Rows]  # this rank's: for each of its slabs, the blocks in turn
    blocks: int
    size: int  # about how many slots a pass reads on all ranks; the same however they share them
    floors: np.ndarray  # a toll for each account

    @classmethod
    def of(
        cls,
        run: Run,
        slabs: Sequence[tuple[np.ndarray, Weighing]],
        candidates: np.ndarray,
        bases: np.ndarray,
        floors: np.ndarray,
        *,
        may_merge: bool = True,
    ) -> Self:
        """`slabs` hold this rank's members. `bases` are the candidates' weights outside of any slab."""
        wanted = Wanted.of(candidates, run.campaign.elements)
        width = len(candidates)
        dealt: dict[int, Dealt] = {}

        def cut_down(at: int, sums: np.ndarray) -> None:
            members, weighing = slabs[at]
            dealt[at] = rows_of(members, wanted, weighing, sums)
            sums[width:] += dealt[at].borders[:, -1]

        members = sum(len(members) for members, _ in slabs)
        sums = summed(run, range(len(slabs)), members, cut_down, width + 2)
        count, size = sums[width:].tolist()
        distinct_count, distinct_size = (
            _survey(run, list(dealt.values()), count) if may_merge else (count, size)
        )
        is_worth_merging = distinct_size < _WORTH_MERGING * size
        size = distinct_size if is_worth_merging else size
        most_blocks = max(size // max(_SLOTS_PER_CANDIDATE * width, _LEAST_BLOCK), 1)
        blocks = min(2 ** (most_blocks.bit_length() - 1), MOST_BLOCKS)
        rows = [block for each in dealt.values() for block in each.in_blocks(blocks)]

        def merge(_: int, at: int) -> None:
            rows[at] = merged(rows[at], width, distinct_count // blocks)

        if is_worth_merging:
            run.workers.share(range(len(rows)), merge)
        return cls(run, candidates, sums[:width] + bases, rows, blocks, size, floors)

    @property
    def constraint(self) -> Constraint:
        return self.run.campaign.constraint

    def total(
        self, add: Callable[[int, np.ndarray], None], length: int, block: int | None = None
    ) -> np.ndarray:
        """Call `add(place in rows, sums)` for all blocks or for one. Adds up all threads and ranks."""
        places = range(len(self.rows))
        if block is not None:
            places = places[block :: self.blocks]
        return summed(self.run, places, sum(len(self.rows[at].slots) for at in places), add, length)


def candidates_above(run: Run, pool: Pool, floors: np.ndarray, first: np.ndarray) -> np.ndarray:
    """`first`, then every other element that fits and is in more samples than it pays at the floors."""
    constraint = run.campaign.constraint
    # Whole bases fall short of the lone samples by less than 1.
    slack = 1 if pool.lone_bases.largest_lone else 0
    least = int(min(constraint.least_charge(floors), pool.size)) + 1 - slack
    gains = Gains(run, pool, pool.lone_bases)
    elements, counts, _ = gains.at_least(constraint, least)
    if least < 1:
        unseen = np.setdiff1d(np.arange(pool.elements), elements, assume_unique=True)
        unseen = unseen[constraint.fits(unseen)]
        elements = np.concatenate([elements, unseen])
        counts = np.concatenate([counts, np.zeros_like(unseen)])
    samples = counts - pool.lone_bases.of(elements) + pool.lone_bases.lone(elements) if slack else counts
    elements = elements[samples > constraint.charges(elements, floors)]
    return np.concatenate([first, elements[~is_among(elements, first)]])


def summed(
    run: Run, pieces: Sequence[Piece], members: int, add: Callable[[Piece, np.ndarray], None], length: int
) -> np.ndarray:
    """Call `add(piece, sums)` for this rank's pieces, which hold so many members. Adds up all ranks' sums."""
    if members > _WORTH_THREADS:
        by_thread = np.zeros((run.workers.count, length), np.int64)
        run.workers.share(pieces, lambda worker, piece: add(piece, by_thread[worker]))
        return run.comm.sum(by_thread.sum(axis=0))
    run.control.check()
    sums = np.zeros(length, np.int64)
    for piece in pieces:
        add(piece, sums)
    return run.comm.sum(sums)


def _survey(run: Run, dealt: list[Dealt], count: int) -> tuple[int, int]:
    """About how many of so many rows differ, and their slots.

    Equal rows have one block and one hash, so those of some hashes in the first block are a fair survey.
    """
    one_in = 1 << (count // MOST_BLOCKS // _ROWS_SURVEYED).bit_length()
    surveyed = [np.empty(0, np.int64)]
    for each in dealt:
        rows = each.in_blocks(MOST_BLOCKS)[0]
        hashes = hashes_of(rows).view(np.int64)
        picked = np.flatnonzero(hashes & one_in - 1 == 0)
        surveyed.append(np.unique(hashes[picked] >> 32 << 32 | rows.lengths[picked]))
    lengths = np.unique(run.comm.gather_all(np.concatenate(surveyed)).values) & 2**32 - 1
    return MOST_BLOCKS * one_in * (len(lengths) + 1), MOST_BLOCKS * one_in * int(lengths.sum() + 2)
