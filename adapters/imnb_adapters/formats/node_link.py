"""Node-link JSON, as networkx, D3, Cytoscape.js, vis.js, graphology and the JSON Graph Format write it."""

import json
from typing import Any, TypeAlias

import numpy as np

from imnb_adapters.arrays import attribute_columns, from_rows
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.headers import named_ends
from imnb_adapters.libraries import distinct_names, numbered_edges
from imnb_adapters.request import Request, refuse_table_options
from imnb_adapters.streams import Stream
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.decoding import whole_text

Record: TypeAlias = dict[str, Any]
_IDS = ("id", "key", "name", "label")
_NESTS = ("data", "attributes", "metadata")


def read_node_link(stream: Stream, request: Request) -> EdgeList:
    name = stream.name
    document = _parsed(stream)
    if (
        isinstance(document, list)
        and document
        and not (isinstance(document[0], dict) and "data" in document[0])
    ):
        edges = from_rows(document, request)
        edges.name = name
        return edges
    refuse_table_options(request, name)
    graph = _graph_in(document, name)
    links = _records(next(graph[key] for key in ("links", "edges") if key in graph), name)
    nodes = _records(graph.get("nodes", []), name)
    if not nodes and not links:
        raise ValueError(f"{name} is node-link JSON with no vertices.")
    ends = [_ends(link, place, name) for place, link in enumerate(links, 1)]
    attributes = {column.key: column.values for column in attribute_columns(nodes)}
    attributes |= {key: list(map(_label, attributes[key])) for key in _IDS if key in attributes}
    key = next((key for key in _IDS if distinct_names(attributes, key, [], "")), None)
    if key is None and "id" in attributes:
        raise ValueError(f"{name}: some vertices have the same id, or none.")
    ids = attributes.pop(key) if key else list(range(len(nodes)))
    labels, pairs = _placed(ids, ends, name)
    directed = _direction(graph)
    columns = [c for c in attribute_columns(links) if c.name not in ("id", "key", "index", "undirected")]
    edges = numbered_edges(name, labels, pairs, columns, directed is not False, attributes if nodes else {})
    edges.directed = directed
    edges.ordered_ends = True
    edges.labelled_by = key
    if directed is not False and any(link.get("undirected") for link in links):
        declare_direction(edges, np.array([bool(link.get("undirected")) for link in links]))
    return edges


def _parsed(stream: Stream) -> Any:
    try:
        return json.loads(whole_text(stream))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"{stream.name} is not valid JSON: {error}.") from None


def _graph_in(document: Any, name: str) -> Record:
    """The object that holds the nodes and the links."""
    if isinstance(document, list):  # Cytoscape.js also puts both in one list
        elements = _records(document, name)
        return {
            "nodes": [element for element in elements if "source" not in element],
            "edges": [element for element in elements if "source" in element],
        }
    if isinstance(document, dict):
        if "links" in document or "edges" in document:
            return document
        for key in ("elements", "graph", "data"):
            if document.get(key) and not document.keys() & {"nodes", "adjacency"}:
                return document | _graph_in(document[key], name)
    raise ValueError(
        f'{name} is JSON, but not a node-link graph, which has a list of "nodes" and one of "links" or '
        '"edges". '
        "Export its edges as CSV. In Python, open it with the library that wrote it, and pass its graph."
    )


def _records(items: Any, name: str) -> list[Record]:
    if isinstance(items, dict) and all(isinstance(item, dict) for item in items.values()):
        items = [{"id": key} | item for key, item in items.items()]
    if not isinstance(items, list):
        raise ValueError(
            f"{name}: node-link JSON lists its nodes and its links, and this has {shown(items)}."
        )
    return list(map(_record, items))


def _record(item: Any) -> Record:
    if isinstance(item, list):
        return dict(zip(("source", "target", "weight"), item, strict=False))
    if not isinstance(item, dict):
        return {"id": item}
    nests = [key for key in _NESTS if isinstance(item.get(key), dict)]
    if nests == ["data"] and not item.keys() & {"id", "source"}:
        return dict(item["data"])  # the rest is Cytoscape's drawing
    inner = {key: value for nest in nests for key, value in item[nest].items()}
    return inner | {key: value for key, value in item.items() if key not in nests}


def _ends(link: Record, place: int, name: str) -> tuple[Any, Any]:
    """Takes them out of the link."""
    keys = list(link)
    if "source" in link and "target" in link:
        source = link.pop("source")
        target = link.pop("target")
    elif pair := named_ends(keys):
        source = link.pop(keys[pair[0]])
        target = link.pop(keys[pair[1]])
    else:
        source = target = None
    if source is None or target is None:
        raise ValueError(f'{name}, link {place:,} lacks its "source" or its "target".')
    return _label(source), _label(target)


def _label(value: Any) -> Any:
    if isinstance(value, dict):  # D3 replaces each end by its node
        return _label(value.get("id", value.get("name", value.get("index"))))
    return tuple(map(_label, value)) if isinstance(value, list) else value


def _placed(ids: list[Any], ends: list[tuple[Any, Any]], name: str) -> tuple[list[Any], list[list[int]]]:
    """The labels, and the ends as places among them. An end is a node's id, or else its position."""
    named = dict.fromkeys(end for pair in ends for end in pair)
    labels = ids or list(named)
    places = {label: place for place, label in enumerate(labels)}
    spelled = {str(label): place for label, place in places.items()}
    by_id = {end: places.get(end) for end in named}
    by_spelling = {end: spelled.get(str(end)) for end in named}
    by_position = {end: end if type(end) is int and 0 <= end < len(labels) else None for end in named}
    for reading in (by_id, by_spelling, by_position):
        found = {end: place for end, place in reading.items() if place is not None}
        if len(found) == len(named):
            return labels, [[found[source], found[target]] for source, target in ends]
    stray = next(end for end, place in by_spelling.items() if place is None)
    raise ValueError(f"{name}: a link ends at {shown(stray)}, which is no node's id. Add that node.")


def _direction(graph: Record) -> bool | None:
    if isinstance(graph.get("directed"), bool):
        return graph["directed"]
    options = graph.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    return kind != "undirected" if kind in ("directed", "undirected", "mixed") else None
