"""Graphs of igraph and networkx."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from imnb_adapters.arrays import attribute_columns
from imnb_adapters.columns import Column, is_blank
from imnb_adapters.edge_list import EdgeList, labels_at
from imnb_adapters.errors import shown
from imnb_adapters.numbering import number_labels, plain_values
from imnb_adapters.vertex_tables import set_attributes


def from_networkx(graph: Any) -> EdgeList:
    places = {vertex: place for place, vertex in enumerate(graph)}
    rows = list(graph.edges(data=True))
    pairs = [(places[u], places[v]) for u, v, _ in rows]
    columns = attribute_columns([attributes for _, _, attributes in rows])
    attributes = {
        c.key: c.values for c in attribute_columns([record for _, record in graph.nodes(data=True)])
    }
    return numbered_edges("networkx graph", list(places), pairs, columns, graph.is_directed(), attributes)


def from_igraph(graph: Any) -> EdgeList:
    notes: list[str] = []
    names = distinct_names(vertex_attributes(graph), "name", notes, "their igraph indices")
    labels = names or list(range(graph.vcount()))
    return igraph_edges(graph, "igraph graph", labels, "name" if names else None, notes)


def igraph_edges(graph: Any, name: str, labels: Any, labelled_by: str | None, notes: list[str]) -> EdgeList:
    columns = [Column(key, None, graph.es[key]) for key in graph.es.attributes()]
    attributes = {key: values for key, values in vertex_attributes(graph).items() if key != labelled_by}
    edges = numbered_edges(name, labels, graph.get_edgelist(), columns, graph.is_directed(), attributes)
    edges.labelled_by = labelled_by
    edges.notes += notes
    return edges


def vertex_attributes(graph: Any) -> dict[str, list[Any]]:
    return {key: graph.vs[key] for key in graph.vs.attributes()}


def distinct_names(
    attributes: Mapping[str, Any], attribute: str, notes: list[str], fallback: str
) -> list[Any] | None:
    """A vertex attribute, if it tells all vertices apart. Using one that does not would merge them."""
    if attribute not in attributes:
        return None
    names = plain_values(attributes[attribute])
    if any(map(is_blank, names)):
        problem = f"some have no {attribute}"
    elif len(number_labels(names)[0]) < len(names):
        problem = f"the {attribute} {shown(Counter(names).most_common(1)[0][0])} is repeated"
    else:
        return names
    notes.append(f"Vertices are labelled by {fallback}, because {problem}.")
    return None


def numbered_edges(
    name: str, vertices: Any, pairs: Any, columns: list[Column], directed: bool, attributes: dict[str, Any]
) -> EdgeList:
    """Edges given as pairs of places in `vertices`, a list of distinct labels."""
    labels, (numbers,) = number_labels(vertices)
    sources, targets = numbers[np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T]

    def where(row: int) -> str:
        return f"{name}, edge {tuple(labels_at(labels, [sources[row], targets[row]]))!r}"

    edges = EdgeList(name, labels, sources, targets, where, columns, directed, ordered_ends=directed)
    set_attributes(edges, attributes, numbers)
    return edges
