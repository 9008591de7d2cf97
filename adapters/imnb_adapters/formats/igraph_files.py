"""GML, GraphML and Pajek files, through igraph."""

import html
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.formats.gexf import parse_xml
from imnb_adapters.formats.repairs import numbered_gml, plain_pajek
from imnb_adapters.libraries import distinct_names, igraph_edges
from imnb_adapters.limits import check_size
from imnb_adapters.notes import Note, NoteKind
from imnb_adapters.streams import Stream
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.decoding import whole_text
from imnb_adapters.text.spelling import settle_labels

_XML_EDGE = re.compile(rb"<!--.*?-->|<!\[CDATA\[.*?\]\]>|(<edge\s(?:[^>\"']|\"[^\"]*\"|'[^']*')*+>)", re.S)
_XML_DIRECTED = re.compile(rb"""\sdirected\s*=\s*["'](true|false)""")
_PAJEK_SECTION = re.compile(rb"(?im)^[ \t]*\*(arcs|edges)(list)?\b.*\n")


def read_gml(stream: Stream) -> EdgeList:
    text = whole_text(stream)
    try:
        graph = _parsed(stream.name, text, "GML")
        ids = graph.vs["id"] if "id" in graph.vs.attributes() else range(graph.vcount())
    except ValueError:
        text, spelled = numbered_gml(text)
        graph = _parsed(stream.name, text, "GML")
        graph.vs["id"] = ids = [spelled[int(number)] for number in graph.vs["id"]]
    return _edges(graph, stream.name, ["label", "name"], ids, lambda name: re.sub(r"&#\w+;", _entity, name))


def _entity(match: re.Match[str]) -> str:
    return html.unescape(match[0])


def read_graphml(stream: Stream) -> EdgeList:
    text = re.sub(rb"^\s*(<\?xml[^>]*\?>)?", b"", whole_text(stream))  # whatever it declared, it is now UTF-8
    for tag, problem in {b"<!ENTITY": "XML entities", b"<hyperedge": "hyperedges"}.items():
        if tag in text:
            raise ValueError(f"{stream.name} has {problem}, which are not read.")
    if len(re.findall(rb"<graph[\s>]", text)) > 1:
        raise ValueError(f"{stream.name} holds several graphs, or nested ones. Export one flat graph.")
    two_way = _edge_directions(text)
    if two_way is not None:
        text = re.sub(rb"""edgedefault\s*=\s*["']undirected["']""", b'edgedefault="directed"', text)
    graph = _parsed(stream.name, text, "GraphML")
    ids = graph.vs["id"] if graph.vcount() else []
    made_up = ids == [f"n{place}" for place in range(len(ids))]
    keys = [key for key in ("name", "label") if made_up and key in graph.vs.attributes()]
    if b"NodeLabel" in text and "name" not in graph.vs.attributes():  # yEd keeps names in its drawing
        nodes = parse_xml(stream.name, text, "GraphML").iterfind(".//{*}node")
        drawn = {node.get("id"): (node.findtext(".//{*}NodeLabel") or "").strip() for node in nodes}
        graph.vs["name"] = [drawn.get(one) for one in ids]
    edges = _edges(graph, stream.name, keys, ids)
    offered = (key for key in ("name", "label", "Label", "shared name") if distinct_names(graph, key, [], ""))
    if edges.labelled_by == "id" and (key := next(offered, None)) and graph.vs[key] != ids:
        text = (
            f"Vertices are labelled by their ids. For names such as {shown(graph.vs[key][0])}, pass "
            f'labels="{key}".'
        )
        edges.notes.append(Note(text, NoteKind.LABELS))
    edges.columns = [column for column in edges.columns if column.name != "id"]
    if two_way is not None:
        declare_direction(edges, two_way)
    return edges


def _edge_directions(text: bytes) -> np.ndarray | None:
    """Which edges run both ways, if any states its own direction. igraph passes over that."""
    if not _XML_DIRECTED.search(text):
        return None
    default = re.search(rb"""edgedefault\s*=\s*["']undirected""", text) is not None
    stated = (_XML_DIRECTED.search(tag) for tag in _XML_EDGE.findall(text) if tag)
    return np.array([own[1] == b"false" if own else default for own in stated], dtype=bool)


def read_pajek(stream: Stream) -> EdgeList:
    text = whole_text(stream)
    if declared := re.search(rb"(?im)^\s*\*vertices\s+(\d{1,30})", text):
        check_size(stream.name, int(declared[1]), int(declared[1]) * 4)  # igraph needs room for each name
    two_way = _pajek_directions(text)
    # igraph gives the whole graph the direction of its last section.
    as_arcs = _PAJEK_SECTION.sub(lambda section: b"*Arcs" + (section[2] or b"") + b"\n", text)
    try:
        graph = _parsed(stream.name, as_arcs, "Pajek")
    except ValueError as error:
        try:
            graph = _parsed(stream.name, plain_pajek(as_arcs), "Pajek")
        except ValueError:
            raise error from None  # its line numbers are the file's own
    edges = _edges(graph, stream.name, ["name", "id"], range(1, graph.vcount() + 1))
    if two_way.any():
        if len(two_way) != graph.ecount():
            raise ValueError(
                f"{stream.name} mixes *Matrix with *Edges. List every edge under *Arcs or *Edges."
            )
        declare_direction(edges, two_way)
    return edges


def _pajek_directions(text: bytes) -> np.ndarray:
    parts = _PAJEK_SECTION.split(text)[1:]
    kinds, counts = [], []
    for kind, as_lists, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        lines = re.findall(rb"(?m)^[ \t]*\d.*", re.split(rb"(?m)^[ \t]*\*", body)[0])
        kinds.append(kind.lower() == b"edges")
        counts.append(sum(len(line.split()) - 1 for line in lines) if as_lists else len(lines))
    return np.repeat(np.array(kinds, dtype=bool), np.array(counts, dtype=np.int64))


def _parsed(name: str, text: bytes, form: str) -> Any:
    import igraph

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of drawing attributes that it skips
        path = Path(folder, "graph")  # igraph reads only from a real file
        path.write_bytes(text)
        try:
            return getattr(igraph.Graph, f"Read_{form}")(str(path))
        except (igraph.InternalError, ValueError, NotImplementedError) as error:
            cause = re.sub(r"^Error at \S+ | -- [^-]*$", "", str(error))
            raise ValueError(f"{name} is not valid {form}: {cause}") from None


def _edges(graph: Any, name: str, attributes: list[str], ids: Any, decode: Any = str) -> EdgeList:
    """Vertices are labelled by the first of the attributes that tells them apart, else by their ids."""
    notes: list[str] = []
    found = ((key, distinct_names(graph, key, notes, "their ids")) for key in attributes)
    key, names = next(((key, names) for key, names in found if names), ("id", None))
    labels = [decode(_spelled(label)) for label in names or ids]
    if len(set(labels)) < len(labels):
        raise ValueError(f"{name}: some vertices have the same id, or none.")
    edges = igraph_edges(graph, name, labels, key, [] if names else notes[:1])
    settle_labels(edges)
    return edges


def _spelled(label: Any) -> str:
    """igraph holds every number as a float."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)
