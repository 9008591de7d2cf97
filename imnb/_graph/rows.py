"""From pairs of vertex numbers to the compressed rows of a `Network`.

An edge travels as one uint64 key, target in the high half and source in the low, so a plain sort puts
the edges in row order. Nothing here is compiled, which keeps a first run short.
"""

import itertools

import numpy as np

from imnb._graph.network import Network

_HALF = np.uint64(32)
_BLOCK = 1 << 14  # edges sorted at a time; small enough to stay in the cache


def edge_keys(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    keys = targets.astype(np.uint64)
    keys <<= _HALF
    keys |= sources
    return keys


def key_ends(key: np.uint64) -> tuple[int, int]:
    """The source and the target."""
    return int(key) & 0xFFFFFFFF, int(key) >> 32


def sort_with_values(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Sort the keys in place, and return their values. One argsort of them all would miss the cache."""
    order = keys >> _HALF << _HALF
    order |= np.arange(len(keys), dtype=np.uint32)
    order.sort()
    order = order.astype(np.uint32)  # by target
    keys[:] = keys[order]
    values = values[order]
    borders = np.unique(np.searchsorted(keys, keys[::_BLOCK] >> _HALF << _HALF))
    for start, stop in itertools.pairwise([*borders.tolist(), len(keys)]):
        order = keys[start:stop].argsort()
        keys[start:stop] = keys[start:stop][order]
        values[start:stop] = values[start:stop][order]
    return values


def firsts(keys: np.ndarray) -> np.ndarray:
    """Marks the first of each run of equal keys."""
    marks = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=marks[1:])
    return marks


def compress(keys: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The offsets and sources of sorted, distinct keys."""
    offsets = np.searchsorted(keys, np.arange(n + 1, dtype=np.uint64) << _HALF)
    return offsets.astype(np.int64, copy=False), keys.astype(np.uint32)


def ranked_network(offsets: np.ndarray, sources: np.ndarray, probabilities: np.ndarray) -> Network:
    """Reorder rows that are sorted by source, in place, so that their probabilities fall."""
    np.abs(probabilities, out=probabilities)  # -0.0 has the sign bit set, and would sort first
    borders = np.unique(np.searchsorted(offsets, np.arange(0, len(sources), _BLOCK), side="right") - 1)
    for first, last in itertools.pairwise([*borders.tolist(), len(offsets) - 1]):
        block = slice(offsets[first], offsets[last])
        rows = np.repeat(np.arange(last - first, dtype=np.uint32), np.diff(offsets[first : last + 1]))
        # The bits of floats that are not negative sort as the floats do.
        keys = edge_keys(~probabilities[block].view(np.uint32), rows)
        if (keys[1:] < keys[:-1]).any():
            order = keys.argsort(kind="stable")
            sources[block] = sources[block][order]
            probabilities[block] = probabilities[block][order]
    return Network(offsets, sources, probabilities)
