"""Find the vertices that another table's ids mean, whether they are typed as text or as numbers."""

import datetime
import numbers
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import as_integers, is_text, take
from imnb_adapters.edge_list import LabelStore, labels_at
from imnb_adapters.numbering import compact, plain_values

_WHOLE = re.compile(r"([-+]?)0*(\d+)(\.0*)?")


def match_ids(labels: LabelStore, ids: Any) -> np.ndarray:
    """The number of the vertex that each id means, or -1.

    >>> match_ids(np.array([7, 12]), ["12.0", "x", 7]).tolist()
    [1, -1, 0]
    """
    ids = compact(ids)
    found = _exact(labels, ids)
    for spell in (_spelling, _value):
        if not len(rows := np.flatnonzero(found < 0)):
            break
        # An id that names a vertex outright keeps it: 007 is not 7 where the table has both.
        is_free = np.ones(len(labels), dtype=bool)
        if spell is _value:
            is_free[found[found >= 0]] = False
        free = np.flatnonzero(is_free)
        keys = list(map(spell, labels_at(labels, free)))
        counts = Counter(keys)
        places = {key: place for key, place in zip(keys, free.tolist(), strict=True) if counts[key] == 1}
        found[rows] = [places.get(spell(one), -1) for one in plain_values(take(ids, rows))]
    return found


def vertex_test(labels: LabelStore) -> Callable[[str], bool]:
    """A function that says whether a cell of a file names a vertex."""
    if isinstance(labels, list):
        spellings = set(map(_value, labels))
        return lambda cell: _value(cell) in spellings
    if isinstance(labels, np.ndarray):
        return lambda cell: bool(_WHOLE.fullmatch(cell)) and _exact(labels, compact([_value(cell)]))[0] >= 0
    return lambda cell: pc.index(labels, _spelling(cell)).as_py() >= 0


def like_labels(labels: LabelStore, ids: Any, are_text: bool) -> list[Any]:
    """Ids that are to join the labels, in the labels' own type where they can be."""
    ids = plain_values(compact(ids))
    if isinstance(labels, pa.Array):
        return [_spelling(one) if isinstance(one, str | numbers.Real) else one for one in ids]
    if isinstance(labels, np.ndarray) or are_text:
        return [int(_value(x)) if isinstance(x, str) and _is_plain_whole(x) else x for x in ids]
    return ids


def _is_plain_whole(text: str) -> bool:
    return re.fullmatch(r"(0|-?[1-9]\d{0,999})(\.0*)?", text) is not None


def _exact(labels: LabelStore, ids: Any) -> np.ndarray:
    if isinstance(labels, np.ndarray) and is_text(ids):
        ids = as_integers(ids)
    is_integer = isinstance(ids, np.ndarray) or getattr(ids, "type", None) == pa.int64()
    if (isinstance(labels, np.ndarray) and is_integer) or (is_text(labels) and (is_integer or is_text(ids))):
        known = pa.array(labels)
        wanted = pa.array(ids) if isinstance(ids, np.ndarray) else ids
        places = pc.index_in(wanted.cast(known.type), value_set=known).fill_null(-1)
        return places.to_numpy().astype(np.int64)
    by_label = {label: place for place, label in enumerate(plain_values(labels))}
    return np.array([look_up(by_label, one) for one in plain_values(ids)], dtype=np.int64)


def look_up(places: dict[Any, int], label: Any) -> int:
    try:
        return places.get(label, -1)
    except TypeError:
        return -1


def _spelling(label: Any) -> str:
    """A label as a file would spell it."""
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    if isinstance(label, datetime.datetime | np.datetime64):
        return str(label).removesuffix(" 00:00:00")
    text = str(label).strip()
    return text if text.isascii() else re.sub("[\xa0\u202f]", " ", unicodedata.normalize("NFC", text))


def _value(label: Any) -> str:
    """The same, without the zeros that a spreadsheet adds or takes away."""
    text = _spelling(label).removesuffix(" 00:00:00")
    return whole[1].strip("+") + whole[2] if (whole := _WHOLE.fullmatch(text)) else text
