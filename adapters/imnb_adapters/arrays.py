"""Edges held in memory: tuples, NumPy arrays, data frames and sparse matrices."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import Column
from imnb_adapters.edge_list import EdgeList, Locator, counting_from, keep_rows
from imnb_adapters.errors import counted, shown
from imnb_adapters.limits import check_size
from imnb_adapters.numbering import plain_values
from imnb_adapters.readings.contest import MARGIN, Candidate, Doubt
from imnb_adapters.readings.ends import pair_candidates
from imnb_adapters.readings.lists.candidates import list_candidates
from imnb_adapters.readings.matrices import (
    MOST_UNNAMED_COLUMNS,
    SURE,
    TWO_MODE,
    MatrixForm,
    matrix_candidate,
    matrix_candidates,
    square_score,
)
from imnb_adapters.readings.sample import SAMPLE_ROWS, Sample, spelled, table_sample
from imnb_adapters.request import MATRICES, Request
from imnb_adapters.shapes.matrix import Matrix, matrix_edges, matrix_of_columns
from imnb_adapters.shapes.typed import typed_edges
from imnb_adapters.table import Table


def from_rows(source: Iterable[Any], request: Request) -> EdgeList:
    """Rows of (u, v), (u, v, value), ((u, v), count), networkx's (u, v, attributes), or records."""
    name = "edge list"
    rows = list(source)
    where = counting_from(1, name, "edge")
    if not rows:
        raise ValueError("The edge list is empty.")
    if all(isinstance(row, Mapping) for row in rows):
        return typed_edges(Table(name, attribute_columns(rows), where), request)
    if request.layout == "lists":
        _check_rows(rows, where, any_length=True)
        columns = [Column(None, i + 1, list(cells)) for i, cells in enumerate(itertools.zip_longest(*rows))]
        return typed_edges(Table(name, columns, where), request)
    _check_edges(rows, where, request)
    if request.leaves_open and all(map(_is_counted_pair, rows)):
        ends = [Column(None, end + 1, [row[0][end] for row in rows]) for end in (0, 1)]
        return _counted_edges(ends, None, np.array([row[1] for row in rows]), request, name, where)
    columns = [Column(None, place + 1, [row[place] for row in rows]) for place in range(len(rows[0]))]
    if len(columns) == 3 and all(isinstance(value, Mapping) for value in columns[2].values):
        table = Table(name, columns[:2] + attribute_columns(columns[2].values), where)
        return typed_edges(table, replace(request, ends=request.ends or (1, 2), layout=None))
    return _from_unnamed(columns, request, name, where)


def _is_counted_pair(row: Any) -> bool:
    """An item of a Counter of edges."""
    return (
        len(row) == 2 and isinstance(row[0], tuple) and len(row[0]) == 2 and isinstance(row[1], numbers.Real)
    )


def _counted_edges(
    ends: list[Column], title: Any, counts: np.ndarray, request: Request, name: str, where: Locator
) -> EdgeList:
    column = Column(str(title or ("weight" if counts.dtype.kind == "f" else "count")), len(ends) + 1, counts)
    edges = typed_edges(
        Table(name, [*ends, column], where), replace(request, layout="edges", values=column.name)
    )
    if request.where is None and not (kept := column.truths() != 0).all():
        edges.notes.append(f"Dropped {counted(int((~kept).sum()), 'pair')} with a {column.name} of 0.")
        keep_rows(edges, kept)
    return edges


def from_series(series: Any, request: Request) -> EdgeList:
    """Counts by pair, as groupby().size() gives them; lists of neighbours by vertex; or a column of edges."""
    name = "Series"
    index = series.index
    if index.nlevels > 1 and series.dtype.kind in "biuf":
        table = frame_table(index.to_frame(index=False, allow_duplicates=True))
        counts = series.to_numpy(na_value=0)
        return _counted_edges(
            table.columns, series.name, counts, request, name, counting_from(1, name, "row")
        )
    are_lists = all(isinstance(cell, list | set | np.ndarray) for cell in series.head(100))
    if request.layout == "lists" or (are_lists and request.leaves_open and _names_rows(index)):
        return from_rows(zip(index, series, strict=True), replace(request, layout="lists"))
    return from_rows(series, request)


def _names_rows(index: Any) -> bool:
    return index.name is not None or index.dtype.kind not in "iu"


def rows_table(rows: list[Any]) -> Table:
    """Records with named fields, tuples, or single values."""
    name = "list"
    where = counting_from(1, name, "row")
    if all(isinstance(row, Mapping) for row in rows):
        return Table(name, attribute_columns(rows), where)
    if not any(isinstance(row, tuple | list | np.ndarray) for row in rows):
        return Table(name, [Column(None, 1, rows)], where)
    _check_rows(rows, where)
    names = getattr(rows[0], "_fields", [None] * len(rows[0]))
    columns = [Column(key, place + 1, [row[place] for row in rows]) for place, key in enumerate(names)]
    if len(columns) == 2 and all(isinstance(value, Mapping) for value in columns[1].values):
        columns[1:] = attribute_columns(columns[1].values)  # as networkx lists its nodes
    return Table(name, columns, where)


def _check_edges(rows: list[Any], where: Locator, request: Request) -> None:
    """Rows of several lengths may be lists."""
    try:
        _check_rows(rows, where)
    except ValueError as error:
        _check_rows(rows, where, any_length=True)
        first = [list(map(spelled, row)) or [""] for row in rows[:SAMPLE_ROWS]]
        lists = (
            list_candidates(Sample("", first, False, len(first) == len(rows))) if request.leaves_open else []
        )
        raise Doubt(str(error), lists, first) from None


def _check_rows(rows: list[Any], where: Locator, any_length: bool = False) -> None:
    if set(map(type, rows)) <= {tuple, list} and len(set(map(len, rows))) == 1:
        return
    for place, row in enumerate(rows):
        is_row = isinstance(row, Sequence) or (isinstance(row, np.ndarray) and row.ndim > 0)
        if not is_row or isinstance(row, str | bytes):
            raise ValueError(f"{where(place)}: expected (u, v) or (u, v, p), and found {shown(row)}.")
        if len(row) != len(rows[0]) and not any_length:
            raise ValueError(
                f"{where(place)}: {shown(row)} has {counted(len(row), 'value')}, and the first edge has "
                f"{len(rows[0])}. Give every edge as (u, v), or every edge as (u, v, p)."
            )


def attribute_columns(records: Sequence[Mapping[Any, Any]]) -> list[Column]:
    keys = dict.fromkeys(key for record in records for key in record)
    return [Column(str(key), None, [record.get(key) for record in records]) for key in keys]


def from_array(array: np.ndarray, request: Request) -> EdgeList:
    name = "array"
    where = counting_from(1, name, "edge")
    if np.ma.is_masked(array):
        raise ValueError("The array has masked values. Drop those edges first.")
    array = np.asarray(array)
    if array.size == 0:
        raise ValueError("The array of edges is empty.")
    if array.dtype.names and array.ndim == 1:
        fields = [Column(key, place + 1, array[key]) for place, key in enumerate(array.dtype.names)]
        if array.dtype.names[0] != "f0":
            return typed_edges(Table(name, fields, where), request)
        return _from_unnamed([replace(field, name=None) for field in fields], request, name, where)
    if array.ndim == 1 and array.dtype == object:
        return from_rows(array, request)
    if array.ndim != 2:
        raise ValueError(f"An array of edges has shape (m, 2) or (m, 3), and this one has {array.shape}.")
    columns = [Column(None, place + 1, values) for place, values in enumerate(array.T)]
    if array.dtype.kind in "biuf" and (request.layout in MATRICES or _is_matrix(columns, request)):
        rows, places = np.nonzero((array != 0) & (array == array))
        return matrix_edges(Matrix(name, array.shape, rows, places, array[rows, places]), request.layout)
    return _from_unnamed(columns, request, name, where)


def _is_matrix(columns: list[Column], request: Request) -> bool:
    """Whether columns with no names are a square of numbers that is no list of edges."""
    if not request.leaves_open or not columns or len(columns) != len(columns[0].values):
        return False
    corner = [
        plain_values(column.values[: MOST_UNNAMED_COLUMNS + 1])
        for column in columns[: MOST_UNNAMED_COLUMNS + 1]
    ]
    if not all(isinstance(value, int | float) for column in corner for value in column):
        return False
    cells = np.array(corner).T
    return square_score(cells if cells.dtype == bool else np.nan_to_num(cells.astype(float))) == SURE


def _from_unnamed(columns: list[Column], request: Request, name: str, where: Locator) -> EdgeList:
    if request.layout in MATRICES or _is_matrix(columns, request):
        return matrix_edges(matrix_of_columns(name, columns, len(columns[0].values)), request.layout)
    table = Table(name, columns, where)
    if request.leaves_open and len(columns) > 3:
        raise Doubt(
            f"Each row of the {name} has {len(columns):,} values, where an edge is (u, v) or (u, v, p). "
            "Transpose it if the edges run across.",
            _wide_candidates(table, request),
            table_sample(table).rows,
        )
    if request.leaves_open and _are_plain_edges(table):
        request = replace(request, ends=(1, 2))
    edges = typed_edges(table, request)
    is_edges = edges.layout == "edges" and request.where is None
    edges.triples = is_edges and len(columns) == 3 and edges.columns[0].position == 3
    return edges


def _are_plain_edges(table: Table) -> bool:
    """(u, v) and (u, v, p) are what they say, but three by three may be a matrix."""
    if len(table.columns) != 3:
        return len(table.columns) == 2
    thirds = table.columns[2].at(slice(100)).numbers()
    is_square = len(table) == 3 and bool(matrix_candidates(table_sample(table)))
    return bool(((thirds >= 0) & (thirds <= 1)).all()) and not is_square


def _wide_candidates(table: Table, request: Request) -> list[Candidate]:
    if len(table) <= 3:
        return []
    pairs = pair_candidates(table, request)
    close = [pair for pair in pairs[:2] if pairs[0].score - pair.score < MARGIN]
    if not all(np.isfinite(column.at(slice(100)).truths()).all() for column in table.columns[:100]):
        return close
    if len(table) == len(table.columns):
        return [*close, matrix_candidate(MatrixForm(None, False), 0)]
    return [*close, TWO_MODE]


def from_pandas(frame: Any, request: Request) -> EdgeList:
    if frame.index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)  # as groupby leaves the two ends
    table = frame_table(frame)
    index = frame.index
    columns = frame.columns
    is_numeric = len(frame) > 0 and all(kind.kind in "biuf" for kind in frame.dtypes)
    is_same = len(index) == len(columns) and set(map(str, index)) == set(map(str, columns))
    is_unnamed = not any(column.name for column in table.columns)
    if is_numeric and request.leaves_open:
        is_crossed = (
            columns.names[-1] is not None and index.name is not None
        )  # as crosstab and pivot leave it
        is_matrix = is_crossed or (is_same and (not is_unnamed or _is_matrix(table.columns, request)))
    else:
        is_matrix = is_numeric and request.layout in MATRICES and (is_same or _names_rows(index))
    if is_matrix:
        matrix = matrix_of_columns(table.name, table.columns, len(frame))
        matrix.row_names = plain_values(index)
        matrix.column_names = plain_values(columns.get_level_values(-1))
        matrix.axes = tuple(None if axis is None else str(axis) for axis in (index.name, columns.names[-1]))  # type: ignore[assignment]
        return matrix_edges(matrix, request.layout)
    return typed_edges(table if _names_rows(index) else replace(table, index=None), request)


def frame_table(frame: Any) -> Table:
    name = "data frame"
    index = frame.index
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    columns = [
        Column(None if unnamed else str(key), place + 1, series_values(series))
        for place, (key, series) in enumerate(frame.items())
    ]
    table = Table(name, columns, lambda row: f"{name}, row with index {index[row]}")
    table.index = Column(None if index.name is None else str(index.name), None, series_values(index))
    return table


def series_values(series: Any) -> Any:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biufO":
        return series.to_numpy()
    held = getattr(series.dtype, "categories", series).dtype
    if type(held).__name__ in ("IntervalDtype", "PeriodDtype"):  # Arrow would keep only their numbers
        return np.asarray(series.astype(object), dtype=object)
    try:
        return _decoded(pa.array(series, from_pandas=True))
    except (pa.ArrowException, TypeError):
        return series.to_numpy(dtype=object)


def _decoded(values: Any) -> Any:
    """Categories as their values, and text in the layouts that Arrow can compute on."""
    if pa.types.is_dictionary(values.type):
        kind = values.type.value_type
        if pa.types.is_string_view(kind):
            kind = pa.large_string()
            values = values.cast(pa.dictionary(values.type.index_type, kind))
        values = values.cast(kind)
    return values.cast(pa.large_string()) if pa.types.is_string_view(values.type) else values


def from_arrow(table: pa.Table, request: Request, name: str) -> EdgeList:
    return typed_edges(arrow_table(table, name), request)


def arrow_table(table: pa.Table, name: str) -> Table:
    columns = [
        Column(key, place + 1, _decoded(values))
        for place, (key, values) in enumerate(zip(table.column_names, table.columns, strict=True))
        if not key.startswith("__index_level_")
    ]
    return Table(name, columns, counting_from(1, name, "row"))


def from_sparse(
    matrix: Any, name: str = "sparse matrix", first_label: int = 0, layout: str | None = None
) -> EdgeList:
    """Entry (i, j) is an edge from i to j. Stored zeros are no edges, as in the dense matrix."""
    is_two_mode = layout == "two-mode" or (layout == "matrix" and matrix.shape[0] != matrix.shape[-1])
    if matrix.ndim != 2 or (matrix.shape[0] != matrix.shape[1] and not is_two_mode):
        cure = ' If its rows and columns are different things, pass layout="two-mode".' * (matrix.ndim == 2)
        raise ValueError(
            f"{name}: an adjacency matrix is square, and this one has shape {matrix.shape}.{cure}"
        )
    if matrix.dtype.kind == "c":
        raise ValueError(f"{name}: complex entries cannot describe edges.")
    check_size(name, matrix.shape[0], matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.eliminate_zeros()
    if is_two_mode:
        return matrix_edges(Matrix(name, matrix.shape, entries.row, entries.col, entries.data), layout)
    sources = entries.row.astype(np.uint32)
    targets = entries.col.astype(np.uint32)
    edges = EdgeList(
        name,
        np.arange(first_label, first_label + matrix.shape[0], dtype=np.int64),
        sources,
        targets,
        lambda row: f"{name}, entry ({sources[row] + first_label}, {targets[row] + first_label})",
        [Column("weight", 3, entries.data)],
        by_position=True,
    )
    if zeros := matrix.nnz - entries.nnz:
        edges.notes.append(f"Dropped {counted(zeros, 'stored zero')}: an entry of zero is no edge.")
    return edges
