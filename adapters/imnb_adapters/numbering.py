"""Give each distinct label a number, in sorted order, so that the order of rows does not matter."""

import itertools
import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import is_text
from imnb_adapters.edge_list import LabelStore
from imnb_adapters.encoding import encoded
from imnb_adapters.errors import shown

_BLOCK = 1 << 20
_INT64 = np.iinfo(np.int64)
Numbered = tuple[LabelStore, list[np.ndarray]]


def number_labels(*groups: Any) -> Numbered:
    """The distinct labels in some arrays or lists, and each group as uint32 places among them."""
    compacted = [compact(group) for group in groups]
    filled = [group for group in compacted if len(group)]
    if all(isinstance(group, pa.ChunkedArray) and is_text(group) for group in filled) and filled:
        is_small = (
            all(group.type == pa.string() for group in filled) and sum(g.nbytes for g in filled) < 2**31
        )
        kind = pa.string() if is_small else pa.large_string()
        return _number_by_hashing([_chunks(group) for group in compacted], kind)
    if all(_is_integers(group) for group in filled):
        return _number_integers([_chunks(group) for group in compacted])
    return _number_objects([plain_values(group) for group in compacted])


def label_store(labels: list[Any]) -> LabelStore:
    """The most compact form that keeps each label as it is."""
    kinds = set(map(type, labels))
    try:
        if kinds <= {int}:
            return np.array(labels, dtype=np.int64)
        if kinds == {str}:
            return pa.array(labels, pa.large_string())
    except (OverflowError, UnicodeError):
        pass
    return labels


def plain(value: Any) -> Any:
    """A NumPy scalar as its Python value, also inside tuples."""
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        return value.item()
    return tuple(map(plain, value)) if type(value) is tuple else value


def plain_values(values: Iterable[Any]) -> list[Any]:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values.to_pylist()
    if isinstance(values, np.ndarray) and values.dtype.kind not in "OmM":
        return values.tolist()
    values = list(values)
    return values if set(map(type, values)) <= {int, str} else [plain(value) for value in values]


def _is_integers(values: Any) -> bool:
    if isinstance(values, np.ndarray):
        return values.dtype.kind in "iu" and (values.dtype != np.uint64 or values.max() <= _INT64.max)
    return isinstance(values, pa.ChunkedArray) and values.type == pa.int64()


def compact(values: Any) -> Any:
    """Integers or Arrow text where the values allow it, else a list."""
    if isinstance(values, pa.Array):
        values = pa.chunked_array([values])
    if len(values) == 0 or _is_integers(values):
        return values
    if isinstance(values, pa.ChunkedArray):
        if is_text(values):
            return values
        if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
            return compact(values.to_numpy())
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and _are_whole(values):
        return values.astype(np.int64)  # ids in an array of floats, beside their probabilities
    store = label_store(plain_values(values))
    return pa.chunked_array([store]) if isinstance(store, pa.Array) else store


def _are_whole(values: np.ndarray) -> bool:
    if not np.array_equal(values, np.rint(values)):
        return False
    if (largest := float(np.abs(values).max())) >= 2 ** (np.finfo(values.dtype).nmant + 1):
        raise ValueError(
            f"Vertex ids as large as {largest:.0f} are rounded when held as {values.dtype}, so different "
            "vertices may have merged. Keep the ids as integers or text."
        )
    return True


def _chunks(values: Any) -> list[Any]:
    if isinstance(values, pa.ChunkedArray):
        return [chunk if is_text(chunk) else chunk.to_numpy() for chunk in values.chunks if len(chunk)]
    return [values[start : start + _BLOCK] for start in range(0, len(values), _BLOCK)]


def _number_integers(groups: Sequence[list[np.ndarray]]) -> Numbered:
    chunks = list(itertools.chain(*groups))
    low = min((int(chunk.min()) for chunk in chunks), default=0)
    span = max((int(chunk.max()) for chunk in chunks), default=0) - low + 1
    if span > sum(map(len, chunks)) + _BLOCK:
        return _number_by_hashing(groups, pa.int64())
    # The ids are dense enough for a table with a place for each.
    present = np.zeros(span, dtype=bool)
    for chunk in chunks:
        present[chunk.astype(np.int64, copy=False) - low] = True
    labels = np.flatnonzero(present) + low
    places = np.cumsum(present, dtype=np.uint32) - np.uint32(1)
    numbered = []
    for group in groups:
        result = np.empty(sum(map(len, group)), dtype=np.uint32)
        start = 0
        for chunk in group:
            shifted = chunk.astype(np.int64, copy=False) - low
            result[start : start + len(chunk)] = shifted if len(labels) == span else places[shifted]
            start += len(chunk)
        numbered.append(result)
    return labels, numbered


def _number_by_hashing(groups: Sequence[list[Any]], kind: pa.DataType) -> Numbered:
    distinct, numbers = encoded([pa.array(chunk).cast(kind) for chunk in itertools.chain(*groups)])
    order = pc.sort_indices(distinct).to_numpy()
    places = np.empty(len(order), dtype=np.uint32)
    places[order] = np.arange(len(order), dtype=np.uint32)
    for start in range(0, len(numbers), _BLOCK):
        numbers[start : start + _BLOCK] = places[numbers[start : start + _BLOCK]]
    labels = distinct.take(order)
    labels = labels.cast(pa.large_string()) if is_text(labels) else labels.to_numpy().copy()
    borders = np.cumsum([sum(map(len, group)) for group in groups])[:-1]
    return labels, np.split(numbers, borders)


def _number_objects(groups: Sequence[list[Any]]) -> Numbered:
    try:
        labels = list(dict.fromkeys(itertools.chain(*groups)))
    except TypeError:
        bad = next(label for label in itertools.chain(*groups) if not _is_hashable(label))
        raise ValueError(f"{shown(bad)} cannot label a vertex. Use numbers, text or tuples.") from None
    labels.sort(key=_sort_key)
    places = {label: place for place, label in enumerate(labels)}
    numbered = [np.fromiter(map(places.__getitem__, group), np.uint32, len(group)) for group in groups]
    return label_store(labels), numbered


def _is_hashable(label: Any) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True


def _sort_key(label: Any) -> tuple[Any, ...]:
    """Numbers, then text, then tuples, then the rest by how they print, or failing that as they came."""
    if isinstance(label, numbers.Real):
        return 0, label
    if isinstance(label, str):
        return 1, label
    if isinstance(label, tuple):
        return 2, tuple(map(_sort_key, label))
    if isinstance(label, frozenset):
        return 3, sorted(map(_sort_key, label))
    if type(label).__name__ == "Interval":  # pandas.cut's, by their ends
        return 4, "", _sort_key(label.left), _sort_key(label.right)
    return 4, "" if type(label).__repr__ is object.__repr__ else repr(label)
