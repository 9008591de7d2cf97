"""Choose the adapter for a source."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any

import numpy as np
import pyarrow as pa

from imnb_adapters import arrays, libraries
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.files import is_file, opened, read_stream, read_stream_table
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues, Table
from imnb_adapters.tables import Ends


def read_edges(source: Any, columns: Ends = None) -> EdgeList:
    """The edges of a path, URL, open file, graph, table, matrix or list. `columns` picks a table's ends.

    >>> edges = read_edges([("b", "a"), ("a", "c")])
    >>> edges.labels.to_pylist(), edges.sources.tolist(), edges.targets.tolist()
    (['a', 'b', 'c'], [1, 0], [0, 2])
    """
    if isinstance(source, EdgeList):
        return source
    if _is_a(source, "pandas", "DataFrame"):
        return arrays.from_pandas(source, columns)
    if _is_a(source, "polars", "DataFrame") or _is_a(source, "polars", "LazyFrame"):
        return arrays.from_arrow(source.lazy().collect().to_arrow(), columns, "data frame")
    if isinstance(source, pa.Table | pa.RecordBatch):
        return arrays.from_arrow(pa.table(source), columns, "Arrow table")
    if isinstance(source, np.ndarray):
        return arrays.from_array(source, columns)
    if (edges := _read_whole_graph(source)) is not None:
        if columns is not None:
            raise ValueError(f"columns= picks the ends in a table, and this {edges.name} has none to pick.")
        return edges
    if isinstance(source, Stream):
        return read_stream(source, columns)
    if is_file(source):
        with opened(source) as stream:
            return read_stream(stream, columns)
    return _read_iterable(source, columns)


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
    if is_file(source):
        with opened(source) as stream:
            return read_stream_table(stream, Clues(tuple(wanted), is_vertex))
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


def _read_whole_graph(source: Any) -> EdgeList | None:
    if _is_a(source, "igraph", "Graph"):
        return libraries.from_igraph(source)
    if _is_a(source, "networkx", "Graph"):
        return libraries.from_networkx(source)
    if _is_a(source, "scipy.sparse", "sparray") or _is_a(source, "scipy.sparse", "spmatrix"):
        return arrays.from_sparse(source)
    return None


def _read_iterable(source: Any, columns: Ends) -> EdgeList:
    from_networkx = type(source).__module__.startswith("networkx")
    if from_networkx and type(source).__name__.endswith("MultiEdgeView"):
        source = source()  # without the keys, which would pass for a third value
    if isinstance(source, Mapping) and not from_networkx:
        raise ValueError(
            "A dict could be several kinds of graph. Pass networkx.DiGraph(d) for lists of neighbours, "
            "or pandas.DataFrame(d) for columns."
        )
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray):
        raise ValueError(
            f"Cannot read a graph from {shown(source)}. Give a path or URL, an open file, an igraph or "
            "networkx graph, a data frame, a sparse matrix, or an array or list of (u, v) or (u, v, p)."
        )
    return arrays.from_rows(source, columns)
