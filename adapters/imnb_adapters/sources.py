"""Choose the adapter for a source."""

import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from imnb_adapters import arrays, libraries
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.files import is_file, opened, read_stream, read_stream_table
from imnb_adapters.headers import named_ends
from imnb_adapters.readings.ties import keep_ties
from imnb_adapters.request import MATRICES, Ends, Request, refuse_table_options
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues, Table


def read_edges(
    source: Any,
    columns: Ends = None,
    *,
    layout: str | None = None,
    where: str | None = None,
    values: str | None = None,
) -> EdgeList:
    """The edges of a path, URL, open file, graph, table, matrix or list.

    `columns` picks a table's ends, `layout` its shape, and `where` the column that says which rows are ties.
    `values` names a column that the caller will use, so that it does not count as passed over.

    >>> edges = read_edges([("b", "a"), ("a", "c")])
    >>> edges.labels.to_pylist(), edges.sources.tolist(), edges.targets.tolist()
    (['a', 'b', 'c'], [1, 0], [0, 2])
    """
    if isinstance(source, EdgeList):
        return source
    if is_file(source):
        with opened(source) as stream:
            return read_edges(stream, columns, layout=layout, where=where, values=values)
    if columns is not None and layout in MATRICES:
        raise ValueError(f'columns= picks the ends in a table, and layout="{layout}" has none to pick.')
    request = Request(columns, layout, where, values)
    edges = _read(source, request)
    keep_ties(edges, request)
    is_guess = isinstance(source, Stream) or (
        _is_a(source, "pandas", "DataFrame") and not named_ends(list(map(str, source.columns)))
    )
    if request.leaves_open and (is_guess or edges.layout == "lists"):
        _refuse_no_edges(edges)
    return edges


def _refuse_no_edges(edges: EdgeList) -> None:
    if (
        not len(edges.labels)
        or (edges.sources[:100] != edges.targets[:100]).any()
        or (edges.sources != edges.targets).any()
    ):
        return
    cause = "each row joins a vertex to itself" if len(edges.sources) else "it only lists vertices"
    cure = " Pick the ends with columns=." if edges.layout == "edges" and edges.columns else ""
    raise ValueError(f"{edges.name} has no edges: {cause}.{cure} A table of vertices goes in vertices=.")


def _read(source: Any, request: Request) -> EdgeList:
    if isinstance(source, Stream):
        return read_stream(source, request)
    if _is_a(source, "pandas", "DataFrame"):
        return arrays.from_pandas(source, request)
    if _is_a(source, "pandas", "Series"):
        return arrays.from_series(source, request)
    if _is_a(source, "polars", "DataFrame") or _is_a(source, "polars", "LazyFrame"):
        return arrays.from_arrow(source.lazy().collect().to_arrow(), request, "data frame")
    if isinstance(source, pa.Table | pa.RecordBatch):
        return arrays.from_arrow(pa.table(source), request, "Arrow table")
    if isinstance(source, np.ndarray):
        return arrays.from_array(source, request)
    if _is_a(source, "scipy.sparse", "sparray") or _is_a(source, "scipy.sparse", "spmatrix"):
        refuse_table_options(request, "a sparse matrix", MATRICES)
        return arrays.from_sparse(source, layout=request.layout)
    if _is_a(source, "igraph", "Graph") or _is_a(source, "networkx", "Graph"):
        refuse_table_options(request, "a graph")
        return (libraries.from_igraph if _is_a(source, "igraph", "Graph") else libraries.from_networkx)(
            source
        )
    return _read_iterable(source, request)


def read_table(
    source: Any, *, wanted: Iterable[str] = (), is_vertex: Callable[[str], bool] | None = None
) -> Table:
    """The columns of a file, URL, frame, dict of columns, or list of records or tuples.

    A file's header is found by its look. `wanted` names that it holds, and `is_vertex`, which says whether
    a cell names a vertex, settle the doubtful cases.

    >>> table = read_table([{"id": 7, "age": 31}, {"id": 9}])
    >>> [(column.name, column.values) for column in table.columns]
    [('id', [7, 9]), ('age', [31, None])]
    """
    if _is_a(source, "pandas", "Series"):
        source = source.to_frame("value" if source.name is None else source.name)
    if _is_a(source, "pandas", "DataFrame"):
        return arrays.frame_table(source)
    if _is_a(source, "polars", "DataFrame") or _is_a(source, "polars", "LazyFrame"):
        return arrays.arrow_table(source.lazy().collect().to_arrow(), "data frame")
    if isinstance(source, pa.Table | pa.RecordBatch):
        return arrays.arrow_table(pa.table(source), "Arrow table")
    if isinstance(source, Stream):
        return read_stream_table(source, Clues(tuple(wanted), is_vertex))
    if is_file(source):
        with opened(source) as stream:
            return read_table(stream, wanted=wanted, is_vertex=is_vertex)
    if isinstance(source, Mapping) and not all(isinstance(v, Sized) for v in source.values()):
        return arrays.rows_table(list(source.items()))
    if isinstance(source, Mapping) and all(isinstance(v, Mapping | str) for v in source.values()):
        return arrays.rows_table(list(source.items()))
    if isinstance(source, Mapping) or (isinstance(source, np.ndarray) and source.dtype.names):
        import pandas

        return arrays.frame_table(pandas.DataFrame(source))
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray):
        raise ValueError(f"Cannot read a table from {shown(source)}. Give a file, a data frame or a list.")
    return arrays.rows_table(list(source))


def _is_a(source: Any, module: str, name: str) -> bool:
    # A library that nobody has imported cannot have made the source, so none is imported to ask.
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _read_iterable(source: Any, request: Request) -> EdgeList:
    if type(source).__module__.startswith("networkx"):
        request = replace(request, layout=request.layout or "edges")
        if type(source).__name__.endswith("MultiEdgeView"):
            source = source()  # without the keys, which would pass for a third value
    elif isinstance(source, Mapping):
        by_pair = all(isinstance(key, tuple) and isinstance(n, numbers.Real) for key, n in source.items())
        if not by_pair and request.layout != "lists":
            raise ValueError(
                'A dict could be several kinds of graph. Pass layout="lists" for lists of neighbours, '
                "or pandas.DataFrame(d) for columns."
            )
        source = [
            (key, list(value) if isinstance(value, Mapping) else value) for key, value in source.items()
        ]
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray):
        raise ValueError(
            f"Cannot read a graph from {shown(source)}. Give a path or URL, an open file, an igraph or "
            "networkx graph, a data frame, a sparse matrix, or an array or list of (u, v) or (u, v, p)."
        )
    return arrays.from_rows(source, request)
