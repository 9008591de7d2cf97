"""From names as a file spells them to labels: which are integers, and which are the same name."""

import decimal
import re
import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.missing import NOT_AVAILABLE
from imnb_adapters.numbering import number_labels
from imnb_adapters.tables import drop_ends
from imnb_adapters.vertex_tables import renumber

_INTEGER = r"0|-?[1-9][0-9]{0,999}"
# As NumPy, pandas and R write an id that was held as a float: 1.2e+01, 12.0, 1e+05.
_WHOLE = rf"{_INTEGER}|-?(0|[1-9][0-9]*)\.0+|-?[0-9](\.[0-9]+)?[eE]\+[0-9]{{1,3}}"


def drop_missing_ends(edges: EdgeList, quotes_names: bool) -> None:
    """NA is no vertex among numbers, or where it alone has no quotation marks. Elsewhere it is a name."""
    if not isinstance(labels := edges.labels, pa.Array):
        return
    marks = pc.is_in(labels, pa.array(NOT_AVAILABLE, labels.type))
    if pc.sum(marks).as_py() != 1:
        return
    number = pc.index(marks, True).as_py()
    others = labels.filter(pc.invert(marks))
    word = labels[number].as_py()
    if (quotes_names and word == "NA") or _are_whole(others):
        drop_ends(edges, marks.to_numpy(zero_copy_only=False))
    else:
        edges.notes.append(
            f"{word!r} ({_first_seen(edges, number)}) was read as a name. If it marks a missing end, remove "
            "its rows."
        )


def settle_labels(edges: EdgeList) -> None:
    """Make text labels integers if all of them are, else merge those that only a machine tells apart."""
    if not isinstance(edges.labels, pa.Array):
        return
    if _are_whole(edges.labels) and (integers := _whole_numbers(edges)):
        _relabel(edges, integers)
        return
    if not pc.all(pc.string_is_ascii(edges.labels)).as_py():
        before = len(edges.labels)
        names = [
            re.sub("[\xa0\u202f]", " ", unicodedata.normalize("NFC", x)) for x in edges.labels.to_pylist()
        ]
        _relabel(edges, names)
        if len(edges.labels) < before:
            edges.notes.append("Merged names that differ only in how an accent or a space is encoded.")
    _note_oddities(edges, edges.labels)


def _are_whole(labels: pa.Array) -> bool:
    """Words sort last, so the last label mostly settles it, and saves compiling the long pattern."""
    ends_in_word = len(labels) > 0 and labels[-1].as_py()[:1].isalpha()
    return not ends_in_word and bool(pc.all(_matches(labels, _WHOLE)).as_py())


def _matches(labels: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(labels, f"^({pattern})$")


def _relabel(edges: EdgeList, labels: list[Any]) -> None:
    store, (moved,) = number_labels(labels)
    renumber(edges, store, moved)


def _whole_numbers(edges: EdgeList) -> list[int] | None:
    integers = []
    example = None
    for number, text in enumerate(pa.array(edges.labels).to_pylist()):
        if text.lstrip("-").isdecimal():
            integers.append(int(text))
            continue
        value = decimal.Decimal(text)
        if value != int(value):
            return None
        _, digits, exponent = value.as_tuple()
        if abs(value) >= 2**53 or (int(exponent) > 0 and len(digits) > 1 and value >= 10**9):
            raise ValueError(
                f"{_first_seen(edges, number)}: the id {text} has been rounded, so different vertices may "
                "have merged. Export the ids as text or whole numbers."
            )
        integers.append(int(value))
        example = example or f"Ids such as {text} were read as whole numbers."
    edges.notes += [example] if example else []
    return integers


def _first_seen(edges: EdgeList, number: int) -> str:
    rows = (edges.sources == number) | (edges.targets == number)
    return edges.where(int(rows.argmax())) if rows.any() else edges.name


def _note_oddities(edges: EdgeList, labels: pa.Array) -> None:
    def note_first(marks: pa.Array, wording: str) -> None:
        if (number := pc.index(marks, True).as_py()) >= 0:
            edges.notes.append(
                wording.format(f"{shown(labels[number].as_py())} ({_first_seen(edges, number)})")
            )

    integers = _matches(labels, _INTEGER)
    fractions = _matches(labels, r"0?[.,][0-9]+")
    if pc.any(fractions).as_py():
        note_first(fractions, "{} is a vertex. If it is a weight, pick the ends with columns=.")
    elif 2 * pc.sum(integers).as_py() >= len(labels):
        note_first(pc.invert(integers), "All labels are text, because {} is not a plain integer.")
    note_first(pc.match_substring_regex(labels, r"[\x00-\x1f]"), "{} has a line break or control character.")
    alike = pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(labels, "NFKD")), ".").dictionary_encode()
    if len(alike.dictionary) < len(labels):
        groups = alike.indices.to_numpy()
        first, second = labels.take(np.flatnonzero(groups == np.bincount(groups).argmax())[:2]).to_pylist()
        edges.notes.append(
            f"Names that look alike, such as {shown(first)} and {shown(second)}, were kept apart."
        )
