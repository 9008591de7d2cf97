"""From the columns of any table to edges: which are the ends, and what the rest declare."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import Column, find_column, folded, is_blank, is_text
from imnb_adapters.edge_list import EdgeList, Locator
from imnb_adapters.errors import counted, listed
from imnb_adapters.headers import (
    VALUE_NAMES,
    affixed_ends,
    is_source,
    is_target,
    is_time,
    named_ends,
    paired_ends,
    runs_against_influence,
)
from imnb_adapters.numbering import number_labels, plain_values
from imnb_adapters.request import Ends

_ROW_NUMBERS = {"", "unnamed0", "index"}
# Gephi writes these in the language of its menus.
_TYPE_NAMES = {"type", "typ", "tipo", "тип", "类型", "タイプ"}
_ONE_WAY = re.compile(
    "directed|dirigée?|orientée?|dirigid[ao]|direcionad[ao]|orientat[ao]|dirett[ao]|gerichtet|gericht|"
    "skierowan[ay]|orientovan[áéý]|ориентированн..|направленн..|有向的?"
)
_TWO_WAY = re.compile(f"(un|non|no|não|in|on|nie|ne|не)({_ONE_WAY.pattern})|mutual|[无無]向的?")


def choose_ends(columns: Sequence[Column], ends: Ends, name: str, notes: list[str]) -> tuple[Column, Column]:
    if len(columns) < 2:
        raise ValueError(f"{name} has {counted(len(columns), 'column')}, and an edge needs two ends.")
    if ends is not None:
        first, second = (find_column(columns, key, name) for key in ends)
        if first is second:
            raise ValueError(f"columns={ends!r} picks column {first.title} of {name} for both ends.")
        return first, second
    pair = _ends_by_name(columns)
    first, second = (columns[pair[0]], columns[pair[1]]) if pair else _first_two(columns)
    if pair and named_ends([first.name, second.name]):
        _refuse_twins(columns, pair, name)
    elif is_target(first.name) or is_source(second.name):
        raise ValueError(
            f"{name}: among the columns {listed(column.title for column in columns)}, the source or the "
            "target is missing or has an unusual name. Pick the two with columns=."
        )
    elif runs_against_influence(first.name, second.name):
        notes.append(
            f"Edges were read from column {first.title} to column {second.title}, but influence usually runs "
            f"from {second.name} to {first.name}. To turn them, pass "
            f'columns=("{second.name}", "{first.name}").'
        )
    elif first.name and (len(columns) > 2 or not pair):
        notes.append(ends_note(first, second))
    return first, second


def ends_note(first: Column, second: Column) -> str:
    return f"Edges were read from column {first.title} to column {second.title}; columns= picks other ends."


def _ends_by_name(columns: Sequence[Column]) -> tuple[int, int] | None:
    names = [column.name for column in columns]
    pair = named_ends(names)
    if pair and folded(names[pair[0]]) != "start":
        return pair
    others = [None if pair and place in pair else name for place, name in enumerate(names)]  # of a spell
    return named_ends(others) or paired_ends(others) or affixed_ends(others) or pair


def guessed_ends(columns: Sequence[Column], pair: Sequence[Column]) -> tuple[Column, Column] | None:
    """The ends without their values, unless their names leave no doubt."""
    first = folded(pair[0].name)
    has_third = any(folded(column.name) == first[:-1] + "3" for column in columns)  # club1, club2, club3
    if _ends_by_name(columns) and first != "start" and not has_third:
        return None
    return replace(pair[0], values=None), replace(pair[1], values=None)


def _refuse_twins(columns: Sequence[Column], pair: tuple[int, int], name: str) -> None:
    for place in pair:
        if sum(column.name == columns[place].name for column in columns) > 1:
            raise ValueError(
                f"{name} has several columns named {columns[place].title}. Pick the ends by position, "
                "as in columns=(1, 2)."
            )


def _first_two(columns: Sequence[Column]) -> Sequence[Column]:
    usable = [
        column
        for column in columns
        if column.name is None or folded(column.name) not in VALUE_NAMES | _ROW_NUMBERS
    ]
    while len(usable) > 2 and is_time(usable[0].name):
        usable = usable[1:]
    if len(usable) > 2 and folded(usable[0].name) in {"id", "edgeid"}:
        usable = usable[1:] if len(set(plain_values(usable[0].values))) == len(usable[0].values) else usable
    return usable[:2] if len(usable) >= 2 else columns[:2]


def table_edges(columns: Sequence[Column], ends: Ends, name: str, where: Locator) -> EdgeList:
    """The edges of a table whose cells already have their types."""
    notes: list[str] = []
    source, target = choose_ends(columns, ends, name, notes)
    for end in (source, target):
        refuse_gaps(end, where, end is target and len(columns) == 2)
    labels, (sources, targets) = number_labels(source.values, target.values)
    if isinstance(labels, list):
        _note_numbers_as_text(labels, notes)
    rest = [column for column in columns if column is not source and column is not target]
    edges = EdgeList(name, labels, sources, targets, where, rest, notes=notes, layout="edges")
    edges.guessed_ends = guessed_ends(columns, (source, target))
    read_direction_column(edges)
    return edges


def _note_numbers_as_text(labels: list[Any], notes: list[str]) -> None:
    """A reader that types each column on its own can split one vertex in two."""
    texts = {label for label in labels if isinstance(label, str)}
    if twins := [label for label in labels if type(label) is int and str(label) in texts]:
        notes.append(
            f"The number {twins[0]} and the text '{twins[0]}' are different vertices. If they are one, give "
            "both ends the same type."
        )


def refuse_gaps(end: Column, where: Locator, is_target: bool = False) -> None:
    if (row := _first_gap(end.values)) is not None:
        raise ValueError(
            f"{where(row)}: column {end.title} is empty, so the edge lacks an end. "
            "Fill it in or remove the row."
            + ' To keep a vertex that names nobody, pass layout="lists".'
            * is_target
        )


def _first_gap(values: Any) -> int | None:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        gaps = values.is_null(nan_is_null=True)
        if is_text(values):
            gaps = pc.or_kleene(gaps, pc.equal(values, ""))
        return pc.index(gaps, True).as_py() if pc.any(gaps).as_py() else None
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        finite = np.isfinite(values)
        return None if finite.all() else int(finite.argmin())
    return next((row for row, value in enumerate(values) if is_blank(value)), None)


def read_direction_column(edges: EdgeList) -> None:
    """Follow Gephi's Type column, which says Directed or Undirected in each row."""
    for column in edges.columns:
        if folded(column.name) not in _TYPE_NAMES:
            continue
        words = [str(word or "") for word in plain_values(column.values)]
        kinds = {word: folded(unicodedata.normalize("NFC", word)) for word in set(words)}
        two_way = {word for word, kind in kinds.items() if _TWO_WAY.fullmatch(kind)}
        known = two_way | {word for word, kind in kinds.items() if _ONE_WAY.fullmatch(kind)}
        if not known:
            continue
        if odd := {word for word in kinds if word.strip()} - known:
            row = min(map(words.index, odd))
            raise ValueError(
                f"{edges.where(row)}: column {column.title} says {column.value(row)!r}, where other rows "
                "say Directed or Undirected."
            )
        if len(known) < len(kinds):
            edges.notes.append(f"Rows with nothing in column {column.title} were read as directed.")
        edges.columns = [other for other in edges.columns if other is not column]
        declare_direction(edges, np.fromiter((word in two_way for word in words), bool, len(words)))
        return


def declare_direction(edges: EdgeList, two_way: np.ndarray) -> None:
    edges.directed = not two_way.all()
    edges.two_way = two_way if edges.directed and two_way.any() else None
