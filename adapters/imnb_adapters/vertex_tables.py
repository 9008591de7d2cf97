"""Vertex attributes: from a table with a row for each vertex, and as the labels."""

import datetime
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import Column, find_column, folded, is_blank, is_text, take
from imnb_adapters.edge_list import EdgeList, LabelStore, labels_at
from imnb_adapters.errors import counted, listed, shown
from imnb_adapters.headers import names_vertices
from imnb_adapters.matching import like_labels, match_ids
from imnb_adapters.notes import NoteKind, without
from imnb_adapters.numbering import number_labels, plain, plain_values
from imnb_adapters.table import Table

_ONE_ARROW_TYPE: list[set[type]] = [
    {bool},
    {int},
    {int, float},
    {str},
    {datetime.date},
    {datetime.datetime},
]
_TRIAL = 2_000


class Ids(NamedTuple):
    column: Column
    vertices: np.ndarray  # for each row, its vertex's number, or -1

    @property
    def matched(self) -> int:
        return len(np.unique(self.vertices[self.vertices >= 0]))


def find_ids(table: Table, labels: LabelStore) -> Ids:
    """The ids: a frame's own index or the first column, unless another fits the graph far better."""
    columns = list(table.columns)
    row_numbers = []
    if table.index is not None:
        is_own = table.index.name is not None or not _are_integers(table.index.values)
        if _counts_rows(table.index) and not is_own:
            row_numbers.append(table.index)
        else:
            columns.insert(0 if is_own else len(columns), table.index)
    if len(columns) > 1 and folded(columns[0].name) in ("", "unnamed0") and _counts_rows(columns[0]):
        is_unnamed = columns[0].name is None  # with no header at all, the first column is the ids
        row_numbers += [] if is_unnamed else [columns.pop(0)]
    first = [_ids(column, labels) for column in columns[:1]]
    if first and first[0].matched and (names_vertices(columns[0].name) or first[0].matched == len(table)):
        return first[0]
    found = first + [_ids(column, labels) for column in columns[1:] if _may_be_ids(column)]
    if named := [ids for ids in found if ids.matched and names_vertices(ids.column.name)]:
        return max(named, key=lambda ids: ids.matched)
    counting = [_ids(column, labels) for column in row_numbers]
    found += [ids for ids in counting if ids.column.position or ids.matched == len(labels) or not found]
    best = max(found, key=lambda ids: ids.matched)
    is_close = 2 * found[0].matched > best.matched and best.column is not table.index
    return found[0] if is_close else best


def _ids(column: Column, labels: LabelStore) -> Ids:
    return Ids(column, match_ids(labels, column.values))


def _are_integers(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "iu"


def _counts_rows(column: Column) -> bool:
    values = column.numbers()
    return len(values) > 0 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _may_be_ids(column: Column) -> bool:
    some = [repr(value) for value in plain_values(column.values[:_TRIAL])]
    return 2 * len(set(some)) > len(some)


def add_vertex_table(edges: EdgeList, table: Table) -> None:
    """Give the vertices the table's other columns as attributes. A row with no edge is a new vertex."""
    if not len(table):
        raise ValueError(f"{table.name} has no rows.")
    column, vertices = ids = find_ids(table, edges.labels)
    if edges.by_position and len(table) == len(edges.labels) > ids.matched:
        _add_by_position(edges, table)
        return
    rows = _rows_with_ids(table, ids)
    if not ids.matched:
        raise ValueError(
            f"no id in {table.name} is a vertex. Its ids look like "
            f"{_some(take(column.values, rows))}, and the edges' like {_some(edges.labels)}. Put the ids in "
            "the first column, or the index."
        )
    edges.notes += [f"{table.name}: {note}" for note in table.notes]
    if column is not table.index and column.position != 1:
        edges.notes.append(f"The ids of {table.name} were found in column {column.title}.")
    lone = rows[vertices[rows] < 0]
    new_labels = like_labels(edges.labels, take(column.values, lone), table.is_text)
    _note_one_sided(edges, table, ids, new_labels)
    if new_labels:
        labels, (moved, added) = number_labels(edges.labels, new_labels)
        renumber(edges, labels, moved)
        vertices = np.where(vertices >= 0, moved[vertices].astype(np.int64), -1)
        vertices[lone] = added
    row_of = np.full(len(edges.labels), -1)
    row_of[vertices[rows[::-1]]] = rows[::-1]
    others = [other for other in table.columns if other is not column]
    _refuse_disagreeing_rows(table, column, others, rows, row_of[vertices[rows]])
    edges.attributes |= _attributes(table, others, row_of)
    edges.labelled_by = column.name or edges.labelled_by


def _add_by_position(edges: EdgeList, table: Table) -> None:
    """A matrix with no names has no ids to match, so a table of as many rows is in its order."""
    has_own_index = table.index is not None and not _counts_rows(table.index)
    columns = [*filter(None, [table.index] * has_own_index), *table.columns]
    edges.attributes |= _attributes(table, columns, np.arange(len(table)))
    edges.notes += [f"{table.name}: {note}" for note in table.notes]
    edges.notes.append(
        f"The rows of {table.name} were taken in the order of the vertices, as no column holds their ids."
    )


def _attributes(table: Table, columns: list[Column], row_of: np.ndarray) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    for column in columns:
        if column.name != "" or not (column.blanks().all() or _counts_rows(column)):
            name = column.name or str(column.position or "index")
            name = name if name not in attributes else f"{name}.{column.position}"
            attributes[name] = _at_rows(attribute_store(table.typed(column)), row_of)
    return attributes


def _some(values: Any) -> str:
    return listed(map(shown, plain_values(values[:3])))


def _rows_with_ids(table: Table, ids: Ids) -> np.ndarray:
    lacking = ids.column.blanks() & (ids.vertices < 0)
    if lacking.any():
        where = table.where(int(lacking.argmax()))
        table.notes.append(f"Skipped {counted(int(lacking.sum()), 'row')} with no id ({where}).")
    return np.flatnonzero(~lacking)


def _note_one_sided(edges: EdgeList, table: Table, ids: Ids, new_labels: list[Any]) -> None:
    if new_labels:
        edges.notes.append(
            f"Added {counted(len(set(new_labels)), 'vertex', 'vertices')} with a row in {table.name} and no "
            f"edge, such as {_some(new_labels)}."
        )
    if len(rowless := np.setdiff1d(np.arange(len(edges.labels)), ids.vertices)):
        edges.notes.append(
            f"{table.name} has no row for {counted(len(rowless), 'vertex', 'vertices')}, such as "
            f"{_some(labels_at(edges.labels, rowless[:3]))}. Their attributes are missing."
        )


def _refuse_disagreeing_rows(
    table: Table, ids: Column, others: list[Column], rows: np.ndarray, firsts: np.ndarray
) -> None:
    for row, first in zip(rows[rows != firsts].tolist(), firsts[rows != firsts].tolist(), strict=True):
        if any(repr(other.value(row)) != repr(other.value(first)) for other in others):
            raise ValueError(
                f"the id {shown(ids.value(row))} is repeated, in rows that disagree "
                f"({table.where(first)}; {table.where(row)}). Keep one row for each vertex, with the ids "
                "in the first column."
            )


def attribute_store(values: Any) -> Any:
    """An Arrow array where that keeps each value as it is, else a list. A missing value is null or None."""
    if isinstance(values, pa.ChunkedArray):
        return values.combine_chunks()
    if isinstance(values, pa.Array):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return pa.array(values.copy(), from_pandas=True)
    values = [None if is_blank(value) else plain(value) for value in values]
    kinds = set(map(type, values)) - {type(None)}
    try:
        return pa.array(values) if any(kinds <= same for same in _ONE_ARROW_TYPE) else values
    except (pa.ArrowException, OverflowError, UnicodeError):
        return values


def _at_rows(store: Any, rows: np.ndarray) -> Any:
    """The values at some rows, where -1 gives a missing one."""
    if isinstance(store, list):
        return [None if row < 0 else store[row] for row in rows.tolist()]
    return store.take(pa.array(rows, mask=rows < 0))


def renumber(edges: EdgeList, labels: LabelStore, moved: np.ndarray) -> None:
    """Vertex v becomes `moved[v]`, among new labels."""
    edges.labels = labels
    edges.sources = moved[edges.sources]
    edges.targets = moved[edges.targets]
    set_attributes(edges, edges.attributes, moved)


def set_attributes(edges: EdgeList, attributes: dict[str, Any], vertices: np.ndarray) -> None:
    """Attributes whose values are listed in the order of `vertices`."""
    rows = np.full(len(edges.labels), -1)
    rows[vertices] = np.arange(len(vertices))
    edges.attributes = {name: _at_rows(attribute_store(values), rows) for name, values in attributes.items()}


def find_attribute(attributes: dict[str, Any], key: str, option: str) -> Column:
    if not attributes:
        raise ValueError(
            f"{option}: {shown(key)} is no vertex attribute, as the graph has none. Load it with "
            "vertices=, a table with a row for each vertex."
        )
    columns = [Column(name, None, values) for name, values in attributes.items()]
    return find_column(columns, key, f"{option}: the table of vertices")


def label_by(edges: EdgeList, key: str) -> None:
    """Label the vertices by an attribute. Their ids become an attribute in its place."""
    if key not in edges.attributes and edges.labelled_by and folded(key) == folded(edges.labelled_by):
        return
    column = find_attribute(edges.attributes, key, "labels")
    cure = "Labels must tell all vertices apart: correct it, or choose another attribute."
    names = plain_values(column.values)
    if lacking := [vertex for vertex, name in enumerate(names) if is_blank(name)]:
        raise ValueError(
            f"labels: {column.title} is missing for {counted(len(lacking), 'vertex', 'vertices')}, such as "
            f"{_some(labels_at(edges.labels, lacking[:3]))}. {cure}"
        )
    labels, (moved,) = number_labels(column.values if is_text(column.values) else names)
    if len(labels) < len(names):
        twins = np.flatnonzero(moved == np.bincount(moved).argmax())
        raise ValueError(
            f"labels: the {column.title} {shown(names[twins[0]])} is repeated, for the vertices "
            f"{_some(labels_at(edges.labels, twins[:3]))}. {cure}"
        )
    others = {name: values for name, values in edges.attributes.items() if name != column.name}
    ids = edges.labelled_by or "id"
    edges.attributes = {ids if ids not in others else f"original_{ids}": edges.labels} | others
    edges.labelled_by = column.name
    edges.notes = without(edges.notes, NoteKind.LABELS)
    renumber(edges, labels, moved)
