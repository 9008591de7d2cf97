"""From the non-zero cells of a matrix to edges. It is square, or two-mode: people by their clubs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import Column, folded, is_blank
from imnb_adapters.edge_list import EdgeList, labels_at
from imnb_adapters.errors import shown
from imnb_adapters.headers import is_source, named_ends, paired_ends
from imnb_adapters.limits import check_size
from imnb_adapters.matching import match_ids
from imnb_adapters.numbering import number_labels, plain_values
from imnb_adapters.readings.contest import Candidate, Doubt
from imnb_adapters.readings.matrices import NO_ENTRY, TOTALS, TWO_MODE, MatrixForm, are_same_names
from imnb_adapters.table import Table
from imnb_adapters.vertex_tables import set_attributes


@dataclass
class Matrix:
    name: str
    shape: tuple[int, int]
    rows: np.ndarray  # of the non-zero cells
    columns: np.ndarray
    values: np.ndarray
    row_names: list[Any] | None = None
    column_names: list[Any] | None = None
    axes: tuple[str | None, str | None] = (None, None)  # what the rows and the columns stand for


def entry_values(column: Column, where: Callable[[int], str]) -> np.ndarray:
    """Cells as numbers, with 0 for each that is no tie."""
    values = column.truths()
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if (cell := column.value(row)) not in NO_ENTRY:
            raise ValueError(
                f"{where(row)}: the matrix holds {shown(cell)}, where a number, yes or no belongs. Correct "
                "it."
            )
        values[row] = 0
    return values


def matrix_of_columns(name: str, columns: Iterable[Column], height: int) -> Matrix:
    """A column at a time, so that no second dense copy is made."""
    rows = [np.empty(0, np.uint32)]
    values = [np.empty(0)]
    for column in columns:
        cells = entry_values(column, lambda row, c=column: f"{name}, row {row + 1:,}, column {c.title}")  # type: ignore[misc]
        rows.append(np.flatnonzero(cells).astype(np.uint32))
        values.append(cells[rows[-1]])
    places = np.repeat(np.arange(len(rows) - 1, dtype=np.uint32), list(map(len, rows[1:])))
    return Matrix(name, (height, len(rows) - 1), np.concatenate(rows), places, np.concatenate(values))


def table_matrix(table: Table, form: MatrixForm, layout: str | None) -> EdgeList:
    """Any columns that are neither names nor cells become the vertices' attributes."""
    places = form.places or range(len(table.columns))
    columns = [table.columns[place] for place in places]
    heads = plain_values(columns.pop(0).values) if form.has_row_names else None
    names = [column.name for column in columns] if any(column.name for column in columns) else None
    matrix = matrix_of_columns(table.name, columns, len(table))
    edges = matrix_edges(
        replace(matrix, row_names=heads, column_names=names, axes=(form.corner or None, None)), layout
    )
    if others := [
        column for place, column in enumerate(table.columns) if place not in places and column.name
    ]:
        attributes = {column.key: table.typed(column) for column in others}
        set_attributes(edges, attributes, match_ids(edges.labels, heads))
    return edges


def matrix_edges(matrix: Matrix, layout: str | None) -> EdgeList:
    check_size(matrix.name, sum(matrix.shape), len(matrix.values))
    notes: list[str] = []
    matrix = _without_totals(matrix, notes)
    for names, side in ((matrix.row_names, "row"), (matrix.column_names, "column")):
        _check_names(matrix.name, names or [], side)
    rows, columns, is_two_mode = _sides(matrix, layout, notes)
    labels, (row_numbers, column_numbers) = number_labels(rows, columns)
    sources = row_numbers[matrix.rows]
    targets = column_numbers[matrix.columns]
    name = matrix.name
    size = f"{matrix.shape[0]:,} × {matrix.shape[1]:,}"

    def where(row: int) -> str:
        return f"{name}, entry {tuple(labels_at(labels, [sources[row], targets[row]]))!r}"

    values = [Column("weight", 3, matrix.values)]
    edges = EdgeList(name, labels, sources, targets, where, values, notes=notes, layout="matrix")
    edges.by_position = matrix.row_names is None and matrix.column_names is None and not is_two_mode
    if is_two_mode:
        edges.directed = False
        modes = [matrix.axes[0] or "row"] * len(rows) + [matrix.axes[1] or "column"] * len(columns)
        set_attributes(edges, {"mode": pa.array(modes)}, np.concatenate([row_numbers, column_numbers]))
        notes.append(
            f"Read a two-mode matrix of {size}: each row and each column is a vertex, and a cell joins "
            "them both ways. The vertex attribute 'mode' tells them apart."
        )
    else:
        notes.append(
            f"Read an adjacency matrix of {size}: a cell other than 0 is an edge from row to column."
        )
    return edges


def _check_names(name: str, names: list[Any], side: str) -> None:
    seen = set()
    for place, one in enumerate(names, 1):
        if is_blank(one) or one in seen:
            problem = "has no name" if is_blank(one) else f"repeats the name {shown(one)}"
            raise ValueError(f"{name}: {side} {place:,} of the matrix {problem}. Give each its own.")
        seen.add(one)


def _without_totals(matrix: Matrix, notes: list[str]) -> Matrix:
    for _ in range(2):
        names = matrix.column_names
        (height, width) = matrix.shape
        if names and folded(str(names[-1])) in TOTALS:
            kept = matrix.columns < width - 1
            if np.allclose(np.bincount(matrix.rows, np.where(kept, matrix.values, -matrix.values)), 0):
                notes[:] = [f"Left out the totals, {shown(names[-1])}."]
                cells = matrix.rows[kept], matrix.columns[kept], matrix.values[kept]
                matrix = Matrix(
                    matrix.name, (height, width - 1), *cells, matrix.row_names, names[:-1], matrix.axes
                )
        matrix = replace(
            matrix,
            shape=matrix.shape[::-1],
            rows=matrix.columns,
            columns=matrix.rows,
            row_names=matrix.column_names,
            column_names=matrix.row_names,
        )
    return matrix


def _sides(matrix: Matrix, layout: str | None, notes: list[str]) -> tuple[list[Any], list[Any], bool]:
    """The labels of the rows and of the columns, and whether they are different kinds of thing."""
    rows = matrix.row_names
    columns = matrix.column_names
    (height, width) = matrix.shape
    if rows is None or columns is None:
        if height == width and layout != "two-mode":
            names = rows or columns or list(range(height))
            return names, names, False
        if layout is None:
            raise Doubt(
                f"{matrix.name} looks like a matrix, but has {height:,} rows and {width:,} columns, so it "
                "may be cut off.",
                [TWO_MODE],
            )
        return rows or _apart("L", range(1, height + 1)), columns or _apart("R", range(1, width + 1)), True
    by_text = {str(row): row for row in rows}  # pandas reads a header as text, and an index as numbers
    columns = [by_text.get(str(column), column) for column in columns]
    shared = set(rows) & set(columns)
    if layout == "two-mode":
        if not shared:
            return rows, columns, True
        notes.append("Rows and columns share names, so the rows are labelled L… and the columns R….")
        return _apart("L", rows), _apart("R", columns), True
    if height == width and are_same_names(list(by_text), list(map(str, columns))):
        return rows, rows, False
    if len(shared) == height == width or _are_ends(matrix.axes):
        return rows, columns, False
    if layout is None and shared and all(str(one).isdecimal() for one in shared):
        raise Doubt(
            f"{matrix.name}: some numbers, such as {min(shared, key=str)}, name both a row and a column.",
            [Candidate({"layout": "matrix"}, "a matrix in which a number always means one vertex"), TWO_MODE],
        )
    return rows, columns, not shared


def _apart(side: str, names: Iterable[Any]) -> list[str]:
    return [f"{side}{name}" for name in names]


def _are_ends(axes: tuple[str | None, str | None]) -> bool:
    if folded(axes[1]) in ("item", "col", "column", "col0"):
        return False
    return bool(is_source(axes[0]) or named_ends(axes) or paired_ends(axes))
