"""A sparse reduce-scatter: amounts go to their elements' owners, which add them up.

Elements are dealt to the ranks in turn. An amount crosses as a 4-byte *word*: the element's place among its
owner's, and in the bits that are left as much of the amount as fits.
"""

import mmap
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint32, uint64

from imnb._runtime.communicator import Pieces
from imnb._runtime.jit import kernel
from imnb._runtime.workers import Answer, Item
from imnb._sampling import tally
from imnb._sampling.cpu.slab import ELEMENT
from imnb._sampling.run import Run
from imnb._sampling.tally import Tally

_WORTH_A_THREAD = 2**17  # words


class Amounts(NamedTuple):
    """With no amounts, each element stands for 1. So a slab of a store's members will do as it is."""

    elements: np.ndarray  # uint32
    amounts: np.ndarray = np.empty(0, np.int32)


class Owned(NamedTuple):
    """The sums for one rank's elements, by their places among them."""

    by_place: Tally
    rank: int
    ranks: int

    def above(self, floor: int) -> tuple[np.ndarray, np.ndarray]:
        places, sums = self.by_place.above(floor)
        return places * self.ranks + self.rank, sums


def for_each(run: Run, items: Sequence[Item], work: Callable[[Item], Answer]) -> list[Answer]:
    if len(items) == 1:
        return [work(items[0])]
    answers: dict[int, Answer] = {}
    run.workers.share(range(len(items)), lambda _, at: answers.update({at: work(items[at])}))
    return [answers[at] for at in range(len(items))]


def sums_at_owners(run: Run, batches: list[Amounts]) -> Owned:
    comm = run.comm
    places = -(-run.campaign.elements // comm.size)
    bits = min(32 - (places - 1).bit_length(), 31)
    dealt = _dealt(run, batches, bits)
    words = comm.exchange(dealt, _touched(run, len(dealt.values))).values
    return Owned(_added(run, words, places, bits), comm.rank, comm.size)


def _dealt(run: Run, batches: list[Amounts], bits: int) -> Pieces:
    sizes = np.zeros((len(batches), run.comm.size), np.int64)
    for_each(
        run, range(len(batches)), lambda at: _deal(*batches[at], bits, sizes[at], np.empty(0, np.uint32))
    )
    dealt = Pieces(np.empty(sizes.sum(), np.uint32), sizes.sum(axis=0))
    cursors = dealt.starts + sizes.cumsum(axis=0) - sizes
    for_each(run, range(len(batches)), lambda at: _deal(*batches[at], bits, cursors[at], dealt.values))
    return dealt


def _touched(run: Run, sent: int) -> np.ndarray | None:
    """Space for about as many words. MPI would fault its pages in on one thread, slower than the network."""
    threads = min(run.workers.count, sent // _WORTH_A_THREAD)
    if threads < 2:
        return None
    space = np.empty(sent + sent // 8, np.uint32)
    for_each(run, np.array_split(space[:: mmap.PAGESIZE // 4], threads), lambda pages: pages.fill(0))
    return space


def _added(run: Run, words: np.ndarray, places: int, bits: int) -> Tally:
    if places > tally.SPARSE_FROM * len(words):
        return tally.unpacked(tally.packed(words >> bits, words & (1 << bits) - 1))
    # A thread has sums of its own, so it must have about as many words as there are places.
    threads = min(run.workers.count, 1 + len(words) // max(places, _WORTH_A_THREAD))
    sums = np.zeros((threads, places), np.int32)
    batches = np.array_split(words, threads)
    for_each(run, range(threads), lambda at: _add(batches[at], bits, sums[at]))
    if threads > 1:
        for_each(run, np.array_split(sums, threads, axis=1), lambda part: part.sum(axis=0, out=part[0]))
    return tally.dense(sums[0])


@kernel
def _deal(
    elements: np.ndarray, amounts: np.ndarray, bits: int, cursors: np.ndarray, words: np.ndarray
) -> None:
    """With `words` empty it only counts."""
    ranks = uint32(len(cursors))
    most = (1 << bits) - 1
    for at in range(uint64(len(elements))):
        element = uint32(elements[at] & ELEMENT)
        left = amounts[at] if len(amounts) else 1
        place = uint32(element // ranks)
        owner = uint32(element % ranks)
        while left > 0:
            if len(words):
                words[uint64(cursors[owner])] = np.int64(place) << bits | min(left, most)
            cursors[owner] += 1
            left -= most


@kernel
def _add(words: np.ndarray, bits: int, sums: np.ndarray) -> None:
    for word in words:
        sums[uint64(word >> bits)] += word & (1 << bits) - 1
