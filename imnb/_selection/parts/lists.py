"""Putting sample lists together, and packing them to cross between ranks."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from imnb._runtime.jit import kernel
from imnb._sampling.interface import Lists


def _offsets(lengths: np.ndarray | list[int]) -> np.ndarray:
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, dtype=np.int64, out=offsets[1:])
    return offsets


def lengths_of(lists: Lists) -> np.ndarray:
    return np.diff(lists.offsets).astype(np.uint32)


def merged(elements: np.ndarray, lengths: Sequence[np.ndarray], ids: Sequence[np.ndarray]) -> Lists:
    """Whole lists from each rank's pieces of them."""
    offsets = _offsets(np.add.reduce(np.array(lengths), dtype=np.int64))
    if len(ids) == 1:
        return Lists(elements, offsets, ids[0])
    whole, cursors = np.empty(offsets[-1], np.uint32), offsets[:-1].copy()
    for piece_lengths, piece in zip(lengths, ids, strict=True):
        _append(piece_lengths, piece, cursors, whole)
    return Lists(elements, offsets, whole)


def lists_from(samples_of: Mapping[int, np.ndarray]) -> Lists:
    elements = sorted(samples_of)
    pieces = [samples_of[element] for element in elements]
    ids = np.concatenate([np.empty(0, np.uint32), *pieces])
    return Lists(np.array(elements, np.int64), _offsets([len(piece) for piece in pieces]), ids)


def packed(items: Iterable[tuple[int, np.ndarray]]) -> np.ndarray:
    """(element, samples) pairs as one uint32 array: element, length, ids, element, length, ids, …"""
    pieces = [np.empty(0, np.uint32)]
    for element, ids in items:
        pieces += [np.array([element, len(ids)], np.uint32), ids]
    return np.concatenate(pieces)


def unpacked(message: np.ndarray) -> dict[int, np.ndarray]:
    samples_of, at = {}, 0
    while at < len(message):
        element, length = message[at : at + 2].tolist()
        samples_of[element] = message[at + 2 : at + 2 + length]
        at += 2 + length
    return samples_of


@kernel
def _append(lengths: np.ndarray, piece: np.ndarray, cursors: np.ndarray, whole: np.ndarray) -> None:
    source = np.uint64(0)
    for slot in range(len(lengths)):
        target = np.uint64(cursors[slot])
        for step in range(np.uint64(lengths[slot])):
            whole[target + step] = piece[source + step]
        source += lengths[slot]
        cursors[slot] += lengths[slot]
