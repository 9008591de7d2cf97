"""Putting sample lists together, and packing them to cross between ranks."""

import numpy as np
from numpy import uint64

from imnb._runtime.communicator import Pieces
from imnb._runtime.jit import kernel
from imnb._sampling.interface import Lists, Marginals

NO_LISTS = Lists(np.empty(0, np.int64), np.zeros(1, np.int64), np.empty(0, np.uint32))


def lengths_of(lists: Lists) -> np.ndarray:
    return (lists.offsets[1:] - lists.offsets[:-1]).astype(np.uint32)


def ids_of(lists: Lists) -> np.ndarray:
    return lists.ids[lists.offsets[0] : lists.offsets[-1]]


def id_limit(lists: Lists) -> int:
    ids = ids_of(lists)
    return int(ids.max()) + 1 if len(ids) else 0


def taken(lists: Lists, slots: np.ndarray) -> Lists:
    """A copy of the lists in these slots."""
    starts = lists.offsets[slots]
    offsets = _offsets(lists.offsets[slots + 1] - starts)
    ids = np.empty(offsets[-1], np.uint32)
    copy_runs(lists.ids, starts, np.diff(offsets), ids, offsets)
    return Lists(lists.elements[slots], offsets, ids)


def from_lengths(elements: np.ndarray, lengths: np.ndarray, ids: np.ndarray) -> Lists:
    return Lists(elements.astype(np.int64), _offsets(lengths), ids)


def pieces_of(marginals: Marginals, elements: np.ndarray, cuts: np.ndarray) -> Pieces:
    """This rank's pieces of these elements' lists, as a message for each run of elements between the cuts.

    A message holds how many ids the rank uses, the pieces' lengths, and their ids. That of an empty run is
    empty too, except the first: rank 0 must know how many ids there are.
    """
    lists = marginals.lists(elements)
    header = np.array([id_limit(lists)], np.uint32)
    lengths = lengths_of(lists)
    ends = lists.offsets[cuts]
    sent = np.append(True, cuts[2:] > cuts[1:-1])
    runs = [
        run
        for at in np.flatnonzero(sent).tolist()
        for run in (header, lengths[cuts[at] : cuts[at + 1]], lists.ids[ends[at] : ends[at + 1]])
    ]
    return Pieces(np.concatenate(runs), sent + np.diff(cuts) + np.diff(ends))


def merged(elements: np.ndarray, messages: Pieces) -> tuple[Lists, int]:
    """Whole lists from each rank's message of `pieces_of`, and a number above all ids that the ranks use."""
    if not len(messages.values):
        return NO_LISTS, 0
    starts = messages.starts
    lengths = np.zeros(len(elements), np.int64)
    _add_lengths(messages.values, starts, lengths)
    offsets = _offsets(lengths)
    ids = np.empty(offsets[-1], np.uint32)
    return Lists(elements, offsets, ids), _append_all(messages.values, starts, offsets[:-1].copy(), ids)


def _offsets(lengths: np.ndarray) -> np.ndarray:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(dtype=np.int64, out=offsets[1:])
    return offsets


@kernel
def copy_runs(
    source: np.ndarray, starts: np.ndarray, lengths: np.ndarray, target: np.ndarray, places: np.ndarray
) -> None:
    for run in range(len(starts)):
        start = uint64(starts[run])
        to = uint64(places[run])
        for step in range(uint64(lengths[run])):
            target[to + step] = source[start + step]


@kernel
def _add_lengths(messages: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> None:
    for start in starts:
        for slot in range(uint64(len(lengths))):
            lengths[slot] += messages[uint64(start + 1) + slot]


@kernel
def _append_all(messages: np.ndarray, starts: np.ndarray, cursors: np.ndarray, whole: np.ndarray) -> int:
    first_id = 0
    for start in starts:
        source = uint64(start + 1 + len(cursors))
        shift = np.uint32(first_id)
        for slot in range(uint64(len(cursors))):
            target = uint64(cursors[slot])
            length = messages[uint64(start + 1) + slot]
            for step in range(uint64(length)):
                whole[target + step] = messages[source + step] + shift
            source += length
            cursors[slot] += length
        first_id += messages[start]
    return first_id
