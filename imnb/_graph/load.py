"""`imnb.load`."""

import numbers
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from imnb_adapters import EdgeList, read_edges, read_table
from imnb_adapters.downloads import without_login
from imnb_adapters.errors import shown, suggestion
from imnb_adapters.files import is_file, opened
from imnb_adapters.limits import check_size
from imnb_adapters.matching import vertex_test
from imnb_adapters.notes import Note, NoteKind, without
from imnb_adapters.readings.asking import Reading, asked
from imnb_adapters.readings.contest import Candidate, Doubt
from imnb_adapters.request import LAYOUTS
from imnb_adapters.vertex_tables import add_vertex_table, label_by

from imnb._graph.build import build_network, settle_direction
from imnb._graph.graph import Graph
from imnb._graph.labels import Labels
from imnb._graph.saved import is_saved, open_graph
from imnb._graph.schemes import Scheme, parse_scheme
from imnb._graph.weight_columns import choose_weighting
from imnb._runtime.interrupts import interruptible
from imnb._runtime.ranges import SEEDS


@interruptible
def load(
    source: Any,
    *,
    directed: bool | None = None,
    weights: str | float | None = None,
    columns: Any = None,
    layout: str | None = None,
    where: str | int | None = None,
    weight_seed: int = 0,
    vertices: Any = None,
    labels: str | None = None,
) -> Graph:
    """Read a graph, in which an edge u → v means that u can influence v.

    Parameters
    ----------
    source
        A path, an http(s) URL or an open file; an igraph or networkx graph; a pandas or polars frame; a
        SciPy sparse matrix; an array or list of (u, v) or (u, v, p); or a `Graph`, to give it new weights.
    directed
        None follows what the source declares, else reads it as directed. False makes each edge two.
    weights
        None uses the source's probabilities if it has any, else "wc", which is 1 / in-degree of v. A number
        is a constant. "uniform:LO,HI", "normal:MEAN,SD" and "trivalency" are drawn for each directed edge.
        "column:NAME" reads probabilities, and "share:NAME" strengths, from a column or edge attribute.
    columns
        The two columns that hold the ends, each by name or by position from 1.
    layout
        The shape of a table: "edges", one a row; "matrix", square or with its rows and columns named;
        "two-mode", a matrix whose rows and columns are different things; or "lists", each vertex and then
        its neighbours, in columns or in one cell. By default the content decides.
    where
        The column that says which rows are ties. Rows where it is 0, false, no or empty give vertices but
        no edge. "all" makes every row an edge. In a Pajek file, it names one of several relations.
    weight_seed
        The seed of the drawn weights.
    vertices
        A table or file with a row for each vertex, whose ids are its first column or a frame's index. The
        other columns become vertex attributes, and a row with no edge is a vertex too.
    labels
        The vertex attribute to label by, such as "name" where the ids are numbers.

    Self-loops are dropped and repeats merged. `Graph.notes` tells of that, and of all that was assumed.
    Bad input raises a ValueError. For a table that could be read in several ways, its `readings` hold the
    `keywords` for each.

    Examples
    --------
    >>> graph = load([("ann", "cy"), ("bo", "cy"), ("cy", "cy")])
    >>> graph.n, graph.m, graph.edges()["p"].tolist()
    (3, 2, [0.5, 0.5])
    """
    scheme = None if weights is None else parse_scheme(weights)
    options: dict[str, Any] = {
        "source": _address(source),
        "directed": _checked_direction(directed),
        "weights": weights if weights is None or isinstance(weights, str) else float(weights),
        "columns": None if columns is None else _checked_columns(columns),
        "weight_seed": SEEDS("weight_seed", weight_seed),
    }
    if layout is not None:
        options["layout"] = _checked_layout(layout)
    if where is not None:
        options["where"] = _checked_name("where", where, "a column")
    if labels is not None:
        options["labels"] = _checked_name("labels", labels, "a vertex attribute")
    if vertices is not None:
        options["vertices"] = _address(vertices)
    if isinstance(source, Graph):
        return _revised(source, scheme, options, vertices)
    try:
        if not is_file(source):
            rows = list(source) if isinstance(source, Iterator) else source  # it may be read again
            return _read_or_ask(rows, scheme, options, vertices)
        with opened(source) as stream:
            if is_saved(stream):
                graph = Graph(**vars(open_graph(stream, options["source"])))
                return _revised(graph, scheme, options, vertices)
            return _read_or_ask(stream, scheme, options, vertices)
    finally:
        pa.default_memory_pool().release_unused()


def _read_or_ask(source: Any, scheme: Scheme | None, options: dict[str, Any], vertices: Any) -> Graph:
    of_edges = {name: value for name, value in options.items() if name not in ("vertices", "labels")}

    def trial(candidate: Candidate) -> Reading:
        graph = _read(source, scheme, of_edges | candidate.keywords, None)
        return Reading(candidate.keywords, candidate.description, graph.n, graph.m)

    try:
        return _read(source, scheme, options, vertices)
    except Doubt as found:
        doubt = found.with_traceback(None)  # whose frames would hold the table during the trials
    raise asked(doubt, trial)


def _read(source: Any, scheme: Scheme | None, options: dict[str, Any], vertices: Any) -> Graph:
    edges = read_edges(
        source,
        None if options["columns"] is None else tuple(options["columns"]),
        layout=options.get("layout"),
        where=options.get("where"),
        values=scheme.column if scheme and scheme.reads_column else None,
    )
    return _built(edges, scheme, options, vertices)


def _address(source: Any) -> str | None:
    return without_login(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else None


def _checked_name(option: str, key: Any, what: str) -> str:
    if not (isinstance(key, str) and key) and not _is_integer(key):
        raise ValueError(f"{option} must be the name of {what}, not {shown(key)}.")
    return str(key).removeprefix("column:")


def _checked_layout(layout: Any) -> str:
    if not isinstance(layout, str) or layout.lower() not in LAYOUTS:
        raise ValueError(f"There is no layout {shown(layout)}.{suggestion(layout, LAYOUTS, or_all=True)}")
    return layout.lower()


def _checked_direction(directed: Any) -> bool | None:
    if directed is not None and not isinstance(directed, bool | np.bool_):
        raise ValueError(f"directed must be True, False or None, not {shown(directed)}.")
    return None if directed is None else bool(directed)


def _is_integer(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _checked_columns(columns: Any) -> list[Any]:
    keys = [key.strip() for key in columns.split(",")] if isinstance(columns, str) else columns
    is_pair = hasattr(keys, "__getitem__") and hasattr(keys, "__len__") and len(keys) == 2
    if not is_pair or isinstance(keys, dict) or not all(isinstance(k, str) or _is_integer(k) for k in keys):
        raise ValueError(
            'columns must be the two ends, by name or by position from 1, as in ("from", "to") or (1, 2), '
            f'not {shown(columns)}. A column of probabilities is picked by weights="column:NAME".'
        )
    return [str(key) if isinstance(key, str) else int(key) for key in keys]


def _describe_vertices(edges: EdgeList, options: dict[str, Any], vertices: Any) -> None:
    if vertices is not None:
        table = read_table(vertices, is_vertex=vertex_test(edges.labels))
        try:
            add_vertex_table(edges, table)
        except ValueError as error:
            raise ValueError(f"vertices: {error}") from None
    if "labels" in options:
        label_by(edges, options["labels"])


def _built(edges: EdgeList, scheme: Scheme | None, options: dict[str, Any], vertices: Any) -> Graph:
    if len(edges.labels) == 0:
        raise ValueError(f"{edges.name} is empty: it has no vertices.")
    direction_notes = list[str]()
    weight_notes = list[str]()
    directed = settle_direction(edges, options["directed"], direction_notes)
    _describe_vertices(edges, options, vertices)
    notes = edges.notes + direction_notes
    check_size(edges.name, len(edges.labels), len(edges.sources) * (1 if directed else 2))
    scheme, values = choose_weighting(edges, scheme, weight_notes)
    if values is not None and scheme.kind == "column":
        values = values.astype(np.float32)
    edges.columns = []  # frees their memory before the sort
    pa.default_memory_pool().release_unused()
    network, strengths = build_network(edges, directed, scheme, values, options["weight_seed"], notes)
    if options["weight_seed"] and not scheme.is_random:
        text = "weight_seed had no effect, as these weights are not random."
        weight_notes.append(Note(text, NoteKind.ROUTINE))
    labels = Labels(edges.labels)
    graph = Graph(
        network, labels, edges.name, directed, scheme, options, tuple(notes), tuple(weight_notes), strengths
    )
    graph = replace(graph, _attributes=edges.attributes, _labelled_by=edges.labelled_by)
    _ = graph._fingerprint  # a trifle beside a load, but as long as a quick run
    return graph


def _revised(graph: Graph, scheme: Scheme | None, options: dict[str, Any], vertices: Any) -> Graph:
    """A loaded graph under further options, which can draw only on what it still holds."""
    _refuse_impossible(graph, scheme, options)
    if described := {name: value for name, value in options.items() if name in ("vertices", "labels")}:
        graph = _with_vertices(graph, described, vertices)
    seed = options["weight_seed"]
    to_undirected = options["directed"] is False and graph._directed
    if scheme is None and not to_undirected and seed in (0, graph._options["weight_seed"]):
        return graph
    recipe = graph._options | ({"directed": False} if to_undirected else {})
    notes = list(graph._notes)
    weight_notes = graph._weight_notes
    values = None
    if scheme is None:
        scheme = graph._scheme
        seed = seed or recipe["weight_seed"]
        values = graph._edge_values() if scheme.reads_column or scheme.kind == "given" else None
    else:
        recipe["weights"] = options["weights"]
        weight_notes = ()
    if to_undirected:
        notes = without(notes, NoteKind.DIRECTION)
        notes.append(Note("Each edge was made to run both ways, as directed=False asks.", NoteKind.ROUTINE))
    network, strengths = build_network(graph._edge_list(), not to_undirected, scheme, values, seed, notes)
    return replace(
        graph,
        _network=network,
        _directed=graph._directed and not to_undirected,
        _scheme=scheme,
        _options=recipe | {"weight_seed": seed},
        _notes=tuple(notes),
        _weight_notes=weight_notes,
        _strengths=strengths,
    )


def _with_vertices(graph: Graph, options: dict[str, Any], vertices: Any) -> Graph:
    """The vertices may grow in number or change their order, and each edge keeps its probability."""
    edges = graph._edge_list()
    edges.notes = list(graph._notes)
    _describe_vertices(edges, options, vertices)
    if edges.labels is not graph._labels._store:
        network, strengths = build_network(edges, True, graph._scheme, graph._edge_values(), 0, [])
        graph = replace(graph, _network=network, _labels=Labels(edges.labels), _strengths=strengths)
    is_repeatable = not graph._scheme.is_random and not graph._options.keys() & {"vertices", "labels"}
    return replace(
        graph,
        _options=graph._options | options | ({} if is_repeatable else {"source": None}),
        _notes=tuple(dict.fromkeys(edges.notes)),
        _attributes=edges.attributes,
        _labelled_by=edges.labelled_by,
    )


def _refuse_impossible(graph: Graph, scheme: Scheme | None, options: dict[str, Any]) -> None:
    if given := [name for name in ("columns", "layout", "where") if options.get(name) is not None]:
        problem = f"{given[0]}= cannot apply, as a loaded graph keeps no columns"
    elif scheme is not None and scheme.reads_column:
        problem = f"weights={options['weights']!r} cannot apply, as a loaded graph keeps no columns"
    elif options["directed"] and not graph._directed:
        problem = "directed=True cannot apply, as its edges already run both ways"
    elif (
        options["weight_seed"] not in (0, graph._options["weight_seed"])
        and not (scheme or graph._scheme).is_random
    ):
        problem = "weight_seed cannot apply, as the weights are not random"
    else:
        return
    raise ValueError(
        f"{graph._name} is already loaded: {problem}. Load the original source with that option."
    )
