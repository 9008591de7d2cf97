"""GraphML, node-link JSON, relations and workbooks keep what they hold, or are refused by name."""

import io
import json
import tracemalloc
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

import imnb

LAYOUTS = Path(__file__).parent / "layouts"
LONG = 1234567890123456789


def load(text, **options):
    return imnb.load(io.StringIO(text), **options)


def pairs(graph):
    return {(u, v) for u, v, _ in graph.edges().itertuples(index=False)}


def test_a_key_for_all_elements_and_long_integers_survive_graphml():
    graph = imnb.load(LAYOUTS / "key-for-all.graphml")
    assert graph.edges().values.tolist() == [["a", "b", 0.25]]
    assert graph.vertices().to_dict("list") == {"uid": [LONG, LONG + 1]}


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_ampersands_and_long_ids_survive_each_format(write, tmp_path):
    source = nx.DiGraph([("AT&T", "<b>")])
    nx.set_node_attributes(source, {"AT&T": "R&D é", "<b>": "law"}, "unit")
    write(source, tmp_path / "a")
    graph = imnb.load(tmp_path / "a")
    assert (pairs(graph), graph.vertices()["unit"]["AT&T"]) == ({("AT&T", "<b>")}, "R&D é")
    write(nx.DiGraph([(LONG, LONG + 1)]), tmp_path / "b")
    assert imnb.load(tmp_path / "b").labels == [LONG, LONG + 1]


def test_long_numbers_in_gml_are_not_rounded():
    nodes = f"node [ id 1 label {LONG} ] node [ id 2 label {LONG + 1} ]"
    text = f"graph [ directed 1 {nodes} edge [ source 1 target 2 ] ]"
    assert pairs(load(text)) == {(LONG, LONG + 1)}


NODES = [{"id": "oak"}, {"id": "elm"}, {"id": "fir"}]
LINKS = [{"source": "oak", "target": "elm"}, {"source": "elm", "target": "fir"}]
TREES = nx.DiGraph([("oak", "elm"), ("elm", "fir")])
NODE_LINK = {
    "networkx": nx.node_link_data(TREES),
    "D3 by position": {
        "nodes": [{"name": n["id"]} for n in NODES],
        "links": [{"source": i, "target": i + 1} for i in (0, 1)],
    },
    "ids and positions": {"nodes": NODES, "links": [{"source": i, "target": i + 1} for i in (0, 1)]},
    "D3 after a layout": {
        "nodes": NODES,
        "links": [{"source": NODES[i], "target": NODES[i + 1]} for i in (0, 1)],
    },
    "Cytoscape": nx.cytoscape_data(TREES),
    "Cytoscape in one list": [{"data": element} for element in NODES + LINKS],
    "vis.js": {"nodes": NODES, "edges": [{"from": link["source"], "to": link["target"]} for link in LINKS]},
    "graphology": {"nodes": [{"key": n["id"], "attributes": {"size": 1}} for n in NODES], "edges": LINKS},
    "JSON Graph Format": {"graph": {"directed": True, "nodes": {n["id"]: {} for n in NODES}, "edges": LINKS}},
    "links alone": {"links": LINKS},
    "records": LINKS,
}


@pytest.mark.parametrize("form", NODE_LINK)
def test_each_form_of_node_link_json(form):
    assert pairs(load(json.dumps(NODE_LINK[form], indent=1))) == set(TREES.edges)


def test_json_keeps_direction_probabilities_and_attributes():
    source = nx.Graph([((0, 1), 7, {"p": 0.25})])
    source.add_node(LONG, age=31)
    graph = load(json.dumps(nx.node_link_data(source)))
    assert graph.edges().values.tolist() == [[7, (0, 1), 0.25], [(0, 1), 7, 0.25]]
    assert graph.vertices()["age"][LONG] == 31


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "'b', which is no node"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a"}]}', "link 1 lacks"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "links": []}', "same id"),
        ('{"links": 3}', "lists its nodes"),
        ('{"links": [', "not valid JSON"),
        ('{"a": ["b"]}', "not a node-link graph"),
        ("dl n=3\ndata:\n1 2\n", "UCINET"),
        ("DL\nformat=edgelist1\nn=3\ndata:\n1 2\n", "UCINET"),
        ("DL\r\nNR=2, NC=3\r\nDATA:\r\n1 0 1\r\n", "UCINET"),
        ("dl n 3\nlabels embedded\ndata:\na b\n", "UCINET"),
        ("*node data\nID\na\n*tie data\nfrom to\na a\n", "UCINET"),
    ],
)
def test_what_is_not_read_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        load(text)


def test_relations_are_picked_by_name_or_number_in_any_kind_of_section():
    text = '*Vertices 3\n*Edges :1 "kin"\n1 2\n*Arcslist :2 "lends"\n3 1 2\n*Arcs :1\n2 3\n'
    assert pairs(load(text, where="kin")) == {(1, 2), (2, 1), (2, 3)}
    assert pairs(load(text, where=2)) == {(3, 1), (3, 2)}
    with pytest.raises(ValueError, match="Did you mean 'lends'"):
        load(text, where="lend")


def workbook(**strays):
    book = openpyxl.Workbook()
    for row in [("from", "to"), ("a", "b"), ("b", "c")]:
        book.active.append(row)
    for cell, value in strays.items():
        book.active[cell] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("cell", ["XFD1048576", "XFD2", "A5000"])
def test_a_stray_cell_costs_no_memory(cell):
    content = workbook(**{cell: "x"})
    tracemalloc.start()
    try:
        graph = imnb.load(io.BytesIO(content))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert pairs(graph) == {("a", "b"), ("b", "c")} and peak < 50e6
    assert "Passed over 1 cell" in graph.notes[0]


def test_a_strict_workbook_is_read():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    with (
        zipfile.ZipFile(io.BytesIO(workbook())) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w") as copy,
    ):
        for name in source.namelist():
            part = source.read(name).replace(usual + b"spreadsheetml/2006/", strict + b"spreadsheetml/")
            copy.writestr(name, part.replace(usual + b"officeDocument/2006/", strict + b"officeDocument/"))
    assert pairs(imnb.load(io.BytesIO(file.getvalue()))) == {("a", "b"), ("b", "c")}
