"""Putting sample lists together, and packing them to cross between ranks."""

from collections.abc import Sequence

import numpy as np
from numpy import uint64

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


def sliced(lists: Lists, start: int, stop: int) -> Lists:
    return Lists(lists.elements[start:stop], lists.offsets[start : stop + 1], lists.ids)


def taken(lists: Lists, slots: np.ndarray) -> Lists:
    """A copy of the lists in these slots."""
    starts = lists.offsets[slots]
    offsets = _offsets(lists.offsets[slots + 1] - starts)
    ids = np.empty(offsets[-1], np.uint32)
    _copy_runs(lists.ids, starts, offsets, ids)
    return Lists(lists.elements[slots], offsets, ids)


def joined(several: Sequence[Lists]) -> Lists:
    if len(several) == 1:
        return several[0]
    columns = zip(
        *((each.elements, lengths_of(each), ids_of(each)) for each in (NO_LISTS, *several)), strict=True
    )
    elements, lengths, ids = map(np.concatenate, columns)
    return Lists(elements, _offsets(lengths), ids)


def from_lengths(elements: np.ndarray, lengths: np.ndarray, ids: np.ndarray) -> Lists:
    return Lists(elements.astype(np.int64), _offsets(lengths), ids)


def pieces_of(marginals: Marginals, elements: np.ndarray, cuts: Sequence[int]) -> list[np.ndarray]:
    """This rank's pieces of these elements' lists, as a message for each run of elements between the cuts.

    A message holds how many ids the rank uses, the pieces' lengths, and their ids.
    """
    lists = marginals.lists(elements, 0)
    used = id_limit(lists)
    header, lengths, ends = np.array([used], np.uint32), lengths_of(lists), lists.offsets[list(cuts)].tolist()
    return [
        np.concatenate([header, lengths[cuts[at] : cuts[at + 1]], lists.ids[ends[at] : ends[at + 1]]])
        if cuts[at] < cuts[at + 1]
        else header
        for at in range(len(cuts) - 1)
    ]


def merged(elements: np.ndarray, messages: Sequence[np.ndarray]) -> tuple[Lists, int]:
    """Whole lists from each rank's message of `pieces_of`, and a number above all ids that the ranks use."""
    first_ids = _offsets(np.array([message[0] for message in messages])).tolist()
    if not (count := len(elements)):
        return NO_LISTS, first_ids[-1]
    offsets = _offsets(np.add.reduce([message[1 : count + 1] for message in messages], dtype=np.int64))
    ids, cursors = np.empty(offsets[-1], np.uint32), offsets[:-1].copy()
    for message, first_id in zip(messages, first_ids, strict=False):
        _append(message, first_id, cursors, ids)
    return Lists(elements, offsets, ids), first_ids[-1]


def _offsets(lengths: np.ndarray) -> np.ndarray:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(dtype=np.int64, out=offsets[1:])
    return offsets


@kernel
def _copy_runs(source: np.ndarray, starts: np.ndarray, offsets: np.ndarray, target: np.ndarray) -> None:
    for slot in range(len(starts)):
        start, to = uint64(starts[slot]), uint64(offsets[slot])
        for step in range(uint64(offsets[slot + 1]) - to):
            target[to + step] = source[start + step]


@kernel
def _append(message: np.ndarray, first_id: int, cursors: np.ndarray, whole: np.ndarray) -> None:
    source, shift = uint64(len(cursors) + 1), np.uint32(first_id)
    for slot in range(len(cursors)):
        target, length = uint64(cursors[slot]), message[slot + 1]
        for step in range(uint64(length)):
            whole[target + step] = message[source + step] + shift
        source += length
        cursors[slot] += length
