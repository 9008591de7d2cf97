"""Edges held in memory: tuples, NumPy arrays, data frames and sparse matrices."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import Column
from imnb_adapters.edge_list import EdgeList, Locator, counting_from
from imnb_adapters.errors import counted, shown
from imnb_adapters.limits import check_size
from imnb_adapters.table import Table
from imnb_adapters.tables import Ends, table_edges


def from_rows(source: Iterable[Any], ends: Ends) -> EdgeList:
    """Rows of (u, v), (u, v, value), networkx's (u, v, attributes), or records with named fields."""
    name = "edge list"
    rows, where = list(source), counting_from(1, name, "edge")
    if not rows:
        raise ValueError("The edge list is empty.")
    if all(isinstance(row, Mapping) for row in rows):
        return table_edges(attribute_columns(rows), ends, name, where)
    _check_rows(rows, where)
    columns = [Column(None, place + 1, [row[place] for row in rows]) for place in range(len(rows[0]))]
    if len(columns) == 3 and all(isinstance(value, Mapping) for value in columns[2].values):
        return table_edges(columns[:2] + attribute_columns(columns[2].values), ends or (1, 2), name, where)
    return _from_unnamed(columns, ends, name, where)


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


def _check_rows(rows: list[Any], where: Locator) -> None:
    if set(map(type, rows)) <= {tuple, list} and len(set(map(len, rows))) == 1:
        return
    for place, row in enumerate(rows):
        is_row = isinstance(row, Sequence) or (isinstance(row, np.ndarray) and row.ndim > 0)
        if not is_row or isinstance(row, str | bytes):
            raise ValueError(f"{where(place)}: expected (u, v) or (u, v, p), and found {shown(row)}.")
        if len(row) != len(rows[0]):
            raise ValueError(
                f"{where(place)}: {shown(row)} has {counted(len(row), 'value')}, and the first edge has "
                f"{len(rows[0])}. Give every edge as (u, v), or every edge as (u, v, p)."
            )


def attribute_columns(records: Sequence[Mapping[Any, Any]]) -> list[Column]:
    keys = dict.fromkeys(key for record in records for key in record)
    return [Column(str(key), None, [record.get(key) for record in records]) for key in keys]


def from_array(array: np.ndarray, ends: Ends) -> EdgeList:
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
            return table_edges(fields, ends, name, where)
        return _from_unnamed(
            [Column(None, field.position, field.values) for field in fields], ends, name, where
        )
    if array.ndim == 1 and array.dtype == object:
        return from_rows(array, ends)
    if array.ndim != 2:
        raise ValueError(f"An array of edges has shape (m, 2) or (m, 3), and this one has {array.shape}.")
    edges = _from_unnamed(
        [Column(None, i + 1, values) for i, values in enumerate(array.T)], ends, name, where
    )
    if (
        array.shape[0] == array.shape[1]
        and array.dtype.kind in "biuf"
        and 0 <= array.min() <= array.max() <= 1
    ):
        edges.notes.append(
            "The square array was read as one edge a row. For an adjacency matrix, pass "
            "scipy.sparse.csr_array(matrix)."
        )
    return edges


def _from_unnamed(columns: list[Column], ends: Ends, name: str, where: Locator) -> EdgeList:
    if len(columns) > 3 and ends is None:
        raise ValueError(
            f"Each row of the {name} has {len(columns):,} values, where an edge is (u, v) or (u, v, p). "
            "Pick the ends with columns=(1, 2), transpose it if the edges run across, or pass an adjacency "
            "matrix as scipy.sparse.csr_array(matrix)."
        )
    edges = table_edges(columns, ends, name, where)
    edges.triples = len(columns) == 3 and edges.columns[0].position == 3
    return edges


def from_pandas(frame: Any, ends: Ends) -> EdgeList:
    name = "data frame"
    if ends is None and len(frame) > 1 and frame.index.equals(frame.columns) and _is_matrix(frame):
        raise ValueError(
            "The data frame has the same labels on its rows and columns, like an adjacency matrix. "
            "Pass networkx.from_pandas_adjacency(frame, networkx.DiGraph), or pick the ends with columns=."
        )
    if frame.index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)  # as groupby leaves the two ends
    table = frame_table(frame)
    return table_edges(table.columns, ends, name, table.where)


def frame_table(frame: Any) -> Table:
    name, index = "data frame", frame.index
    unnamed = list(frame.columns) == list(range(frame.shape[1]))
    columns = [
        Column(None if unnamed else str(key), place + 1, series_values(series))
        for place, (key, series) in enumerate(frame.items())
    ]
    table = Table(name, columns, lambda row: f"{name}, row with index {index[row]}")
    table.index = Column(None if index.name is None else str(index.name), None, series_values(index))
    return table


def _is_matrix(frame: Any) -> bool:
    return all(kind.kind in "biuf" for kind in frame.dtypes) and (len(frame) > 3 or frame.index.dtype != int)


def series_values(series: Any) -> Any:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biufO":
        return series.to_numpy()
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


def from_arrow(table: pa.Table, ends: Ends, name: str) -> EdgeList:
    read = arrow_table(table, name)
    return table_edges(read.columns, ends, name, read.where)


def arrow_table(table: pa.Table, name: str) -> Table:
    columns = [
        Column(key, place + 1, _decoded(values))
        for place, (key, values) in enumerate(zip(table.column_names, table.columns, strict=True))
        if not key.startswith("__index_level_")
    ]
    return Table(name, columns, counting_from(1, name, "row"))


def from_sparse(matrix: Any, name: str = "sparse matrix", first_label: int = 0) -> EdgeList:
    """Entry (i, j) is an edge from i to j. Stored zeros are no edges, as in the dense matrix."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name}: an adjacency matrix is square, and this one has shape {matrix.shape}.")
    if matrix.dtype.kind == "c":
        raise ValueError(f"{name}: complex entries cannot describe edges.")
    check_size(name, matrix.shape[0], matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.eliminate_zeros()
    sources, targets = entries.row.astype(np.uint32), entries.col.astype(np.uint32)
    edges = EdgeList(
        name,
        np.arange(first_label, first_label + matrix.shape[0], dtype=np.int64),
        sources,
        targets,
        lambda row: f"{name}, entry ({sources[row] + first_label}, {targets[row] + first_label})",
        [Column("weight", 3, entries.data)],
    )
    if zeros := matrix.nnz - entries.nnz:
        edges.notes.append(f"Dropped {counted(zeros, 'stored zero')}: an entry of zero is no edge.")
    return edges
