"""From the columns of any table to edges: which are the ends, and what the rest declare."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import Column, find_column, folded, is_blank, is_text
from imnb_adapters.edge_list import EdgeList, Locator
from imnb_adapters.errors import counted, listed
from imnb_adapters.headers import VALUE_NAMES, is_source, is_target, named_ends, paired_ends
from imnb_adapters.numbering import number_labels, plain_values

Ends: TypeAlias = tuple[str | int, str | int] | None

_ROW_NUMBERS = {"", "unnamed0", "index"}
_TWO_WAY = {"undirected", "mutual"}


def choose_ends(columns: Sequence[Column], ends: Ends, name: str, notes: list[str]) -> tuple[Column, Column]:
    if len(columns) < 2:
        raise ValueError(f"{name} has {counted(len(columns), 'column')}, and an edge needs two ends.")
    if ends is not None:
        first, second = (find_column(columns, key, name) for key in ends)
        if first is second:
            raise ValueError(f"columns={ends!r} picks column {first.title} of {name} for both ends.")
        return first, second
    names = [column.name for column in columns]
    if pair := named_ends(names):
        _refuse_twins(columns, pair, name)
        return columns[pair[0]], columns[pair[1]]
    pair = paired_ends(names)
    first, second = (columns[pair[0]], columns[pair[1]]) if pair else _first_two(columns)
    if is_target(first.name) or is_source(second.name):
        raise ValueError(
            f"{name}: among the columns {listed(column.title for column in columns)}, the source or the "
            "target is missing or has an unusual name. Pick the two with columns=."
        )
    if first.name and (len(columns) > 2 or not pair):
        notes.append(
            f"Edges were read from column {first.title} to column {second.title}; columns= picks other ends."
        )
    return first, second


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
    if len(usable) > 2 and folded(usable[0].name) in {"id", "edgeid"}:
        usable = usable[1:] if len(set(plain_values(usable[0].values))) == len(usable[0].values) else usable
    return usable[:2] if len(usable) >= 2 else columns[:2]


def table_edges(columns: Sequence[Column], ends: Ends, name: str, where: Locator) -> EdgeList:
    """The edges of a table whose cells already have their types."""
    notes: list[str] = []
    source, target = choose_ends(columns, ends, name, notes)
    for end in (source, target):
        refuse_gaps(end, where)
    labels, (sources, targets) = number_labels(source.values, target.values)
    if isinstance(labels, list):
        _note_numbers_as_text(labels, notes)
    rest = [column for column in columns if column is not source and column is not target]
    edges = EdgeList(name, labels, sources, targets, where, rest, notes=notes)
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


def refuse_gaps(end: Column, where: Locator) -> None:
    if (row := _first_gap(end.values)) is not None:
        raise ValueError(
            f"{where(row)}: column {end.title} is empty, so the edge lacks an end. "
            "Fill it in or remove the row."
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
        if folded(column.name) != "type":
            continue
        kinds = [str(kind or "").strip().casefold() for kind in plain_values(column.values)]
        if not set(kinds) & {"directed", *_TWO_WAY}:
            continue
        if odd := set(kinds) - {"directed", "", *_TWO_WAY}:
            row = min(map(kinds.index, odd))
            raise ValueError(
                f"{edges.where(row)}: column {column.title} says {column.value(row)!r}, where other rows "
                "say Directed or Undirected."
            )
        if "" in kinds:
            edges.notes.append(f"Rows with nothing in column {column.title} were read as directed.")
        edges.columns = [other for other in edges.columns if other is not column]
        declare_direction(edges, np.fromiter((kind in _TWO_WAY for kind in kinds), bool, len(kinds)))
        return


def declare_direction(edges: EdgeList, two_way: np.ndarray) -> None:
    edges.directed = not two_way.all()
    edges.two_way = two_way if edges.directed and two_way.any() else None
