"""The last check on ends that were taken by position: they should look like each other."""

import functools
import itertools
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import Column, folded, is_text
from imnb_adapters.edge_list import EdgeList, labels_at
from imnb_adapters.errors import listed, shown
from imnb_adapters.headers import VALUE_NAMES, is_attribute, is_time, names_vertices
from imnb_adapters.numbering import plain_values

_KINDS = {
    "times": r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-]\d{2,4})([ T].*)?|\d\d?:\d\d.*",
    "whole numbers": r"-?\d+(\.0*)?",
    "fractions": r"-?\d*[.,]?\d+([eE][-+]?\d+)?",
}
_NO_IDS = ("times", "fractions")
_TRIAL = 200
_MOST_ROWS = 50_000
_MOST_COLUMNS = 8
_HIGHEST_RATING = 10
_NO_CHANCE = 5  # where this many rows should have had equal cells, and none has
_RELATION = re.compile("type|relation|interaction|predicate|kind|sign")


class _Seen:
    """The first rows of a column, as text."""

    def __init__(self, column: Column) -> None:
        self.column = column
        first = [text for text in _texts(column.values[:_TRIAL]).to_pylist() if text]
        fits = (kind for kind, form in _KINDS.items() if all(re.fullmatch(form, text) for text in first))
        self.kind = next(fits, "names")

    @functools.cached_property
    def texts(self) -> Any:
        return _texts(self.column.values[:_MOST_ROWS])

    @functools.cached_property
    def distinct(self) -> Any:
        return pc.unique(self.texts)

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == len(self.texts) > 1

    @functools.cached_property
    def steps(self) -> np.ndarray:
        return np.diff(Column(None, None, self.texts).numbers())

    def shared(self, other: "_Seen") -> int:
        return pc.sum(pc.is_in(self.distinct, other.distinct)).as_py() or 0


def _texts(values: Any) -> Any:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        values = pa.array(values)
    if is_text(values) or (
        isinstance(values, pa.Array | pa.ChunkedArray) and pa.types.is_primitive(values.type)
    ):
        return values.cast(pa.large_string()).fill_null("")
    return pa.array(
        [
            ascii(v)[1:-1] if isinstance(v, str) and not v.isprintable() else str(v)
            for v in plain_values(values)
        ],
        pa.large_string(),
    )


def _end(edges: EdgeList, column: Column, numbers: np.ndarray) -> _Seen:
    numbers = numbers[: _MOST_ROWS if edges.columns or column.name else _TRIAL]
    values = (
        labels_at(edges.labels, numbers) if isinstance(edges.labels, list) else edges.labels.take(numbers)
    )
    return _Seen(Column(column.name, column.position, values))


def better_ends(edges: EdgeList) -> tuple[Column, Column] | None:
    """The columns that surely are the ends, if these are not. Raises where that is in doubt."""
    if edges.guessed_ends is None:
        return None
    source, target = map(_end, [edges] * 2, edges.guessed_ends, (edges.sources, edges.targets))
    rest = [
        _Seen(c) for c in edges.columns[:_MOST_COLUMNS] if c.position and folded(c.name) not in VALUE_NAMES
    ]
    if len(edges.columns) > 1 and len(edges.labels) <= 2 and set(source.texts.to_pylist()) <= {"0", "1"}:
        raise ValueError(
            f"{_unlike(edges, source, target)}: they hold only 0 and 1, as a matrix does. Remove all but its "
            f'names and cells, and pass layout="matrix", or confirm these with {_keyword(source, target)}.'
        )
    for first, second in _rivals(source, target, rest):
        if (chance := _likeness(first, second, source.kind in _NO_IDS)) is None:
            continue
        is_stamp = source.kind in _NO_IDS or (source.kind != first.kind and source.is_unique)
        is_sure = is_stamp or (chance >= _NO_CHANCE and (source.steps >= 0).all())
        if is_sure and first is not source:
            return first.column, second.column
        spaces = " Put double quotes round names that hold spaces." * (first is source and len(rest) > 1)
        raise ValueError(
            f"{_unlike(edges, source, target)}, while {first.column.title} and {second.column.title} hold "
            f"the same values. Pass {_keyword(first, second)} to read those, or {_keyword(source, target)}."
            + spaces
        )
    if _is_vertex_table(source, target, rest):
        raise ValueError(
            f"{edges.name} looks like a table of vertices, with a row for each, and no edges. Load the "
            "edges, and pass this table as vertices=. If its rows are edges, pass "
            f"{_keyword(source, target)} or the two columns that are their ends."
        )
    odd = [end for end in (source, target) if end.kind == "fractions" or (end.kind == "times" and rest)]
    if len(odd) == 1 and not (len(source.texts) < _TRIAL and source.shared(target)):
        raise ValueError(
            f"{_unlike(edges, source, target)}: column {odd[0].column.title} holds {odd[0].kind}. Pick the "
            f"ends with columns=, or confirm these with {_keyword(source, target)}. A table with a row for "
            "each vertex goes in vertices=."
        )
    return None


def _unlike(edges: EdgeList, source: _Seen, target: _Seen) -> str:
    first, second = (
        f"{end.column.title} ({listed(map(shown, plain_values(end.column.values[:2])))}, …)"
        for end in (source, target)
    )
    return f"{edges.name}: columns {first} and {second} do not look like the two ends of edges"


def _keyword(first: _Seen, second: _Seen) -> str:
    keys = [end.column.name or end.column.position for end in (first, second)]
    return (
        f"columns={tuple(keys)!r}"
        if keys[0] != keys[1]
        else f"columns={first.column.position, second.column.position}"
    )


def _rivals(source: _Seen, target: _Seen, rest: list[_Seen]) -> list[tuple[_Seen, _Seen]]:
    """The pairs of columns to try, if the ends have little in common."""
    later = [seen for seen in rest if (seen.column.position or 0) > (target.column.position or 0)]
    if not later or (later[0].kind in _NO_IDS and source.kind not in _NO_IDS):
        return []
    if source.kind in _NO_IDS:
        return list(itertools.pairwise([target, *later]))
    if source.kind == "whole numbers" and source.shared(target) * 10 > len(source.distinct):
        counts_rows = (source.steps == 1).all() and 2 * len(source.distinct) > 3 * len(target.distinct)
        return [(target, later[0])] if counts_rows else []
    if source.kind != "whole numbers" and source.shared(target):
        return []
    pairs = [(target, later[0])] if len(source.distinct) > 2 or target.kind == "names" else []
    if source.kind == target.kind == "whole numbers" and not (
        (source.steps >= 0).all() or (source.steps <= 0).all()
    ):
        return pairs if source.is_unique and len(source.distinct) > 2 * len(target.distinct) else []
    if target.kind == "names" and (
        target.column.name is None or _RELATION.search(folded(target.column.name))
    ):
        pairs.append((source, later[0]))
    if source.is_unique or target.kind in _NO_IDS:
        pairs += itertools.islice(itertools.pairwise(later), 1)
    return pairs


def _likeness(first: _Seen, second: _Seen, is_lenient: bool) -> float | None:
    """If two columns look like ends, the number of rows in which chance would have made them equal."""
    if first.kind != second.kind or first.kind in _NO_IDS:
        return None
    if any(is_time(seen.column.name) or is_attribute(seen.column.name) for seen in (first, second)):
        return None
    shared = first.shared(second)
    either = len(first.distinct) + len(second.distinct) - shared
    are_numbers = first.kind == "whole numbers" and not is_lenient
    may_be_ratings = are_numbers and Column(None, None, second.distinct).numbers().max() <= _HIGHEST_RATING
    if either < 3 or shared < either * (0.75 if may_be_ratings else 0.3 if are_numbers else 0.2):
        return None
    codes = [pc.index_in(seen.texts, first.distinct).fill_null(either).to_numpy() for seen in (first, second)]
    chance = (
        np.bincount(codes[0], minlength=either + 1)
        @ np.bincount(codes[1], minlength=either + 1)
        / len(codes[0])
    )
    equal = np.count_nonzero(codes[0] == codes[1])
    # Items and their ratings are equal now and then, by chance. People do not meet themselves.
    if are_numbers:
        return float(chance) * (not equal) if 4 * equal <= chance else None
    return float(chance) if 2 * equal < len(codes[0]) else None


def _is_vertex_table(source: _Seen, target: _Seen, rest: list[_Seen]) -> bool:
    first = min([source, *rest], key=lambda seen: seen.column.position or 0)
    first = first if first.column.name else source
    if not names_vertices(first.column.name) or not first.is_unique:
        return False
    if any(is_attribute(end.column.name) for end in (source, target) if end is not first):
        return source.kind != "names" or not 0 < source.shared(target) < len(source.distinct)
    if 2 * source.shared(target) > len(target.distinct) > _HIGHEST_RATING:
        return False  # a tree: each row names its parent
    is_wide = len(rest) > 1 and source.is_unique and len(source.texts) > _HIGHEST_RATING
    return is_wide and (not source.shared(target) or any(is_attribute(seen.column.name) for seen in rest))
