"""GEXF, Gephi's own format."""

from typing import Any
from xml.etree import ElementTree

import numpy as np

from imnb_adapters.arrays import attribute_columns
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.formats.xml import parse_xml, typed_value
from imnb_adapters.libraries import numbered_edges
from imnb_adapters.streams import Stream
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.spelling import settle_labels


def read_gexf(stream: Stream) -> EdgeList:
    name = stream.name
    if (graph := parse_xml(stream, "GEXF").find("{*}graph")) is None:
        raise ValueError(f"{name} is not valid GEXF: it has no <graph>.")
    nodes = graph.findall(".//{*}node")
    links = graph.findall(".//{*}edge")
    places = {node.get("id"): place for place, node in enumerate(nodes)}
    if None in places or len(places) < len(nodes):
        raise ValueError(f"{name}: some vertices have the same id, or none.")
    try:
        pairs = [(places[link.get("source")], places[link.get("target")]) for link in links]
    except KeyError as error:
        raise ValueError(f"{name}: an edge ends at {shown(error.args[0])}, which is no node's id.") from None
    attributes = {column.key: column.values for column in attribute_columns(_records(graph, "node", nodes))}
    ids = list(places)
    names = [node.get("label") for node in nodes]
    is_named = all(names) and len(set(names)) == len(names)
    if names != ids and any(names):
        attributes = ({"id": ids} if is_named else {"label": names}) | attributes
    records = _records(graph, "edge", links)
    if any("weight" in link.attrib for link in links):
        for record, link in zip(records, links, strict=True):
            record["weight"] = typed_value(link.get("weight", "1"), "double")
    edges = numbered_edges(
        name, names if is_named else ids, pairs, attribute_columns(records), True, attributes
    )
    edges.labelled_by = "label" if is_named else "id"
    default = graph.get("defaultedgetype", "undirected")
    declare_direction(edges, np.array([link.get("type", default) != "directed" for link in links], bool))
    settle_labels(edges)
    return edges


def _records(
    graph: ElementTree.Element, kind: str, elements: list[ElementTree.Element]
) -> list[dict[str, Any]]:
    declared = {
        one.get("id"): one for one in graph.iterfind(f"{{*}}attributes[@class='{kind}']/{{*}}attribute")
    }
    defaults = {
        key: text for key, one in declared.items() if (text := one.findtext("{*}default")) is not None
    }
    records = []
    for element in elements:
        own = {
            v.get("for", v.get("id")): v.get("value", "")
            for v in element.iterfind("{*}attvalues/{*}attvalue")
        }
        known = ((declared[key], text) for key, text in (defaults | own).items() if key in declared)
        records.append(
            {
                one.get("title", one.get("id", "")): typed_value(text, one.get("type", ""))
                for one, text in known
            }
        )
    return records
