"""GML and Pajek files, through igraph."""

import html
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.formats.relations import chosen_relation
from imnb_adapters.formats.repairs import numbered_gml, plain_pajek, whole_gml_numbers
from imnb_adapters.libraries import distinct_names, igraph_edges, vertex_attributes
from imnb_adapters.limits import check_size
from imnb_adapters.notes import Note, NoteKind
from imnb_adapters.readings.sample import spelled
from imnb_adapters.streams import Stream
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.decoding import whole_text
from imnb_adapters.text.spelling import settle_labels

_PAJEK_SECTION = re.compile(rb"(?im)^[ \t]*\*(arcs|edges)(list)?\b.*\n")


def read_gml(stream: Stream) -> EdgeList:
    text = whole_gml_numbers(whole_text(stream))
    try:
        graph = _parsed(stream.name, text, "GML")
        ids = graph.vs["id"] if "id" in graph.vs.attributes() else range(graph.vcount())
    except ValueError:
        text, given = numbered_gml(text)
        graph = _parsed(stream.name, text, "GML")
        graph.vs["id"] = ids = [given[int(number)] for number in graph.vs["id"]]
    for elements in (graph.vs, graph.es) if b"&#" in text else ():
        for key in elements.attributes():
            elements[key] = list(map(_unescaped, elements[key]))
    return _edges(graph, stream.name, ["label", "name"], list(map(_unescaped, ids)))


def _unescaped(value: Any) -> Any:
    """igraph leaves numbered entities, such as &#38;, as they are."""
    return (
        re.sub(r"&#\w+;", lambda found: html.unescape(found[0]), value) if isinstance(value, str) else value
    )


def read_pajek(stream: Stream, where: str | None = None) -> EdgeList:
    text, relation = chosen_relation(stream.name, whole_text(stream), where)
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
    if relation is not None:
        edges.notes.append(
            Note(f"Read the relation {shown(relation)} alone, as where= asks.", NoteKind.ROUTINE)
        )
        edges.is_filtered = True
    return edges


def _pajek_directions(text: bytes) -> np.ndarray:
    parts = _PAJEK_SECTION.split(text)[1:]
    kinds = []
    counts = []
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


def _edges(graph: Any, name: str, attributes: list[str], ids: Any) -> EdgeList:
    """Vertices are labelled by the first of the attributes that tells them apart, else by their ids."""
    notes: list[str] = []
    found = ((key, distinct_names(vertex_attributes(graph), key, notes, "their ids")) for key in attributes)
    key, names = next(((key, names) for key, names in found if names), ("id", None))
    labels = [spelled(label) for label in names or ids]
    if len(set(labels)) < len(labels):
        raise ValueError(f"{name}: some vertices have the same id, or none.")
    edges = igraph_edges(graph, name, labels, key, [] if names else notes[:1])
    settle_labels(edges)
    return edges
