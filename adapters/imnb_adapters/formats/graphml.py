"""GraphML. igraph's reader garbles "&", rounds long integers, and drops keys that are for all elements."""

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from imnb_adapters.arrays import attribute_columns
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.formats.xml import parse_xml, typed_value
from imnb_adapters.libraries import distinct_names, numbered_edges
from imnb_adapters.notes import Note, NoteKind
from imnb_adapters.readings.sample import spelled
from imnb_adapters.streams import Stream
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.spelling import settle_labels


class _Key(NamedTuple):
    name: str
    kind: str
    default: str | None


def read_graphml(stream: Stream) -> EdgeList:
    name = stream.name
    root = parse_xml(stream, "GraphML")
    space = root.tag[: root.tag.find("}") + 1]  # a search for a full tag is much quicker than one for any
    graph = _only_graph(root, space, name)
    nodes = graph.findall(f"{space}node")
    links = graph.findall(f"{space}edge")
    ids = [node.get("id") for node in nodes]
    if None in ids or len(set(ids)) < len(ids):
        raise ValueError(f"{name}: some vertices have the same id, or none.")
    ends = [(link.get("source"), link.get("target")) for link in links]
    places = {one: place for place, one in enumerate(ids)}
    pairs = [(places.setdefault(u, len(places)), places.setdefault(v, len(places))) for u, v in ends]
    if None in places:
        raise ValueError(f"{name} is not valid GraphML: an edge lacks its source or its target.")
    records = _records(root, "node", nodes) + [{}] * (len(places) - len(nodes))
    attributes = {column.key: column.values for column in attribute_columns(records)}
    notes: list[str] = []
    key = _label_key(list(places), attributes, notes)
    if key is None and "name" not in attributes and nodes and nodes[0].find(".//{*}NodeLabel") is not None:
        drawn = [(node.findtext(".//{*}NodeLabel") or "").strip() for node in nodes]  # as yEd keeps names
        attributes["name"] = drawn + [""] * (len(places) - len(nodes))
    labels = list(places) if key is None else list(map(spelled, attributes.pop(key)))
    if key is not None:
        attributes.setdefault("id", list(places))
    columns = [c for c in attribute_columns(_records(root, "edge", links)) if c.name != "id"]
    is_directed = graph.get("edgedefault") == "directed"
    edges = numbered_edges(name, labels, pairs, columns, is_directed, attributes)
    edges.labelled_by = key or "id"
    edges.notes += notes[:1] if key is None else []
    edges.notes += _offered_names(attributes, labels) if key is None else []
    stated = [link.get("directed") for link in links]
    if any(stated):
        one_way = [is_directed if own is None else typed_value(own, "boolean") for own in stated]
        declare_direction(edges, ~np.array(one_way, bool))
        edges.ordered_ends = True
    settle_labels(edges)
    return edges


def _only_graph(root: Element, space: str, name: str) -> Element:
    graphs = list(root.iter(f"{space}graph"))
    if not graphs:
        raise ValueError(f"{name} is not valid GraphML: it has no <graph>.")
    if len(graphs) > 1:
        raise ValueError(f"{name} holds several graphs, or nested ones. Export one flat graph.")
    if graphs[0].find(f"{space}hyperedge") is not None:
        raise ValueError(f"{name} has hyperedges, which are not read.")
    return graphs[0]


def _records(root: Element, kind: str, elements: list[Element]) -> list[dict[str, Any]]:
    keys = {
        key.get("id"): _Key(
            key.get("attr.name", key.get("id", "")),
            key.get("attr.type", "string"),
            key.findtext("{*}default"),
        )
        for key in root.iterfind("{*}key")
        if key.get("for", "all") in (kind, "all") and "yfiles.type" not in key.attrib
    }
    defaults = {
        key.name: typed_value(key.default, key.kind) for key in keys.values() if key.default is not None
    }
    records = []
    for element in elements:
        record = dict(defaults)
        for data in element:
            if key := keys.get(data.get("key", "")):
                record[key.name] = typed_value(data.text or "", key.kind)
        records.append(record)
    return records


def _label_key(ids: list[Any], attributes: dict[str, Any], notes: list[str]) -> str | None:
    """The attribute to label by, where the ids are only n0, n1, and so on."""
    if ids != [f"n{place}" for place in range(len(ids))]:
        return None
    return next(
        (key for key in ("name", "label") if distinct_names(attributes, key, notes, "their ids")), None
    )


def _offered_names(attributes: dict[str, Any], ids: list[Any]) -> list[str]:
    for key in ("name", "label", "Label", "shared name"):
        if names := distinct_names(attributes, key, [], ""):
            offer = f'For names such as {shown(names[0])}, pass labels="{key}".'
            text = f"Vertices are labelled by their ids. {offer}"
            return [Note(text, NoteKind.LABELS)] if list(map(spelled, names)) != ids else []
    return []
