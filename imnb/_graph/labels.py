"""The user's own names for the vertices."""

import bisect
import numbers
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from imnb_adapters.edge_list import LabelStore, labels_at
from imnb_adapters.errors import listed, shown, suggestion
from imnb_adapters.matching import look_up
from imnb_adapters.numbering import plain_values

_BLOCK = 1 << 16
_NEIGHBOURHOOD = 5_000  # how many labels on each side of an unknown one are searched for a close match


class Labels(Sequence[Any]):
    """A read-only list of labels that gives plain Python values, but does not hold them as such."""

    def __init__(self, store: LabelStore) -> None:
        self._store = store
        self._places: dict[Any, int] | None = None

    def __len__(self) -> int:
        return len(self._store)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return labels_at(self._store, np.arange(*place.indices(len(self))))
        if isinstance(place, list | np.ndarray):
            return [self[one] for one in place]
        return labels_at(self._store, [range(len(self))[place]])[0]

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _BLOCK):
            yield from self[start : start + _BLOCK]

    def __contains__(self, label: Any) -> bool:
        return bool(self._find([label])[0] >= 0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Labels | list | tuple) and list(self) == list(other)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if isinstance(self._store, np.ndarray):
            return np.array(self._store, dtype=dtype)
        return np.asarray(np.fromiter(self, object, len(self)), dtype=dtype)

    def __repr__(self) -> str:
        if len(self) <= 100:
            return repr(list(self))
        return f"{repr(self[:10])[:-1]}, … and {len(self) - 10:,} more]"

    def tolist(self) -> list[Any]:
        return self[:]

    def _find(self, wanted: list[Any]) -> np.ndarray:
        """The number of each label, or -1."""
        store = self._store
        if isinstance(store, list):
            if self._places is None:
                self._places = {label: place for place, label in enumerate(store)}
            return np.array([look_up(self._places, label) for label in wanted], dtype=np.int64)
        if isinstance(store, np.ndarray):
            return _find_integers(store, wanted)
        return _find_text(store, wanted)


def numbers_of(labels: Labels, wanted: Iterable[Any], what: str) -> np.ndarray:
    wanted = plain_values(wanted)
    found = labels._find(wanted)
    if unknown := [wanted[place] for place in np.flatnonzero(found < 0)]:
        raise ValueError(f"{what}: {not_vertices(labels, unknown)}")
    return found


def not_vertices(labels: Labels, unknown: list[Any]) -> str:
    verb = "is not a vertex" if len(unknown) == 1 else "are not vertices"
    return f"{listed(map(shown, unknown), 5)} {verb} of the graph.{_hint(labels, unknown[0])}"


def text_arrays(store: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Where each label starts, and the bytes of them all."""
    offsets = np.frombuffer(store.buffers()[1], np.int64, len(store) + 1, 8 * store.offset)
    return offsets, np.frombuffer(store.buffers()[2], np.uint8, offsets[-1])


def _is_int64(label: Any) -> bool:
    is_number = type(label) is int or (isinstance(label, numbers.Real) and not isinstance(label, bool))
    return is_number and -(2**63) <= label < 2**63 and label == int(label)


def _find_integers(store: np.ndarray, wanted: list[Any]) -> np.ndarray:
    usable = np.fromiter(map(_is_int64, wanted), bool, len(wanted))
    values = np.array([int(label) if ok else 0 for label, ok in zip(wanted, usable, strict=True)], np.int64)
    places = np.minimum(np.searchsorted(store, values), len(store) - 1)
    return np.where(usable & (store[places] == values), places, -1).astype(np.int64)


def _find_text(store: pa.Array, wanted: list[Any]) -> np.ndarray:
    if len(wanted) * 1000 < len(store) or len(wanted) == 1:
        places = np.array([min(_bisect(store, str(label)), len(store) - 1) for label in wanted], np.int64)
        hits = [isinstance(a, str) and a == b for a, b in zip(wanted, labels_at(store, places), strict=True)]
        return np.where(hits, places, -1)
    texts = pa.array([label if isinstance(label, str) else None for label in wanted], store.type)
    return pc.index_in(texts, value_set=store).fill_null(-1).to_numpy().astype(np.int64)


def _bisect(store: pa.Array, text: str) -> int:
    return bisect.bisect_left(store, text, key=lambda label: label.as_py())


def _hint(labels: Labels, unknown: Any) -> str:
    if not isinstance(unknown, str) and str(unknown) in labels:
        return f" Its labels are text: write {str(unknown)!r}, in quotes."
    if isinstance(unknown, str):
        if unknown.strip().removeprefix("-").isdecimal() and int(unknown) in labels:
            return f" Its labels are integers: write {int(unknown)}, without quotes."
        middle = _bisect(labels._store, unknown) if isinstance(labels._store, pa.Array) else 0
        nearby = labels[max(0, middle - _NEIGHBOURHOOD) : middle + _NEIGHBOURHOOD]
        if close := suggestion(unknown, [label for label in nearby if isinstance(label, str)]):
            return close
    return f" Its labels look like {listed(map(shown, labels[:3]))}."
