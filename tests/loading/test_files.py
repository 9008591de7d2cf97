"""Paths, archives, and the formats that have a grammar of their own."""

import bz2
import gzip
import io
import lzma
import os
import threading
import zipfile

import igraph
import openpyxl
import pandas
import pytest
from imnb_adapters import limits

import imnb

TEXT = "".join(f"{i} {i * 7919 % 10007}\n" for i in range(3000)).encode()
BANNER = "%%MatrixMarket matrix coordinate real general\n% about\n"
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>{}</graph></graphml>"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return imnb.load(tmp_path / name, **options)

    return write_and_load


def pairs(graph):
    return {(u, v) for u, v, _ in graph.edges().itertuples(index=False)}


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "edges.csv").touch()
    with pytest.raises(FileNotFoundError, match=r"Did you mean 'edges\.csv'"):
        imnb.load(tmp_path / "edge.csv")
    with pytest.raises(ValueError, match="is a folder"):
        imnb.load(tmp_path)


@pytest.mark.parametrize("name", ["", "a\0b", "x" * 5000, "1 2\n2 3", "ftp://localhost/a"])
def test_text_that_is_no_path(name):
    with pytest.raises(ValueError, match="There is no file"):
        imnb.load(name)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[gzip.compress(b"1 2\n")], daemon=True).start()
    assert imnb.load(pipe).m == 1


def test_an_open_file_stays_open():
    file = io.StringIO("1 2\n")
    assert imnb.load(file).m == 1
    with pytest.raises(ValueError, match=r"seek\(0\)"):
        imnb.load(file)


def test_content_counts_and_not_the_name(load):
    assert load("plain.gz", TEXT).m == load("packed.txt", gzip.compress(TEXT)).m == 2999
    assert load("edges.graph", "7 8\n8 9\n9 7\n").m == 3


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda text: zipped(a=text)])
@pytest.mark.parametrize("kept", [0.5, 0.999])
def test_a_cut_off_archive(load, pack, kept):
    content = pack(TEXT * 5)
    with pytest.raises(ValueError, match="half is cut off"):
        load("half", content[: int(len(content) * kept)])


def test_an_archive_of_several_files(load):
    assert load("a.zip", zipped(nodes="1\n", edges="1 2\n")).m == 1
    with pytest.raises(ValueError, match="several files: one, two"):
        load("b.zip", zipped(one="1 2\n", two="3 4\n"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: zipped(a=text)])
def test_more_than_memory_holds(load, monkeypatch, pack):
    monkeypatch.setattr(limits, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(limits, "memory_bytes", lambda: 100_000)
    with pytest.raises(ValueError, match=r"bytes, which needs .* of memory"):
        load("big", pack(b"1 2\n" * 50_000))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mtx", BANNER + "3 3 2\n1 2 0.5\n", "not valid Matrix Market"),
        ("a.mtx", BANNER + "3 3 1\n1 2 0.5\n2 3 0.5\n", "not valid Matrix Market"),
        ("a.mtx", BANNER + "3 3 1\n1 4 0.5\n", "Line 4"),
        ("a.mtx", BANNER + "3 3 1\n1 2 0,5\n", "line 4"),
        ("a.mtx", BANNER + "3 4 1\n1 2 0.5\n", "square"),
        ("a.mtx", BANNER + "9000000000 9000000000 1\n1 2 0.5\n", "limit"),
        ("a.mtx", BANNER + "3 3 900000000000000\n1 2 0.5\n", "memory"),
        ("a.mtx", BANNER.replace("real", "complex") + "3 3 1\n1 2 1 1\n", "line 1"),
        ("a.net", "*Vertices 9000000000\n*Arcs\n1 2\n", "limit"),
        ("a.net", "*Vertices 2\n*Arcs\n1 3\n", "not valid Pajek"),
        ("a.gml", "graph [\n node [ id 1 ]\n edge [ source 1", "not valid GML"),
        ("a.graphml", GRAPHML.format("<edge"), "not valid GraphML"),
        ("a.graphml", GRAPHML.format("<hyperedge/>"), "hyperedges"),
        ("a.graph", "3 2\n2\n1 3\n", "cut off"),
        ("a.graph", "3 2\n2\n1 4\n2\n", "line 3"),
        ("a.graph", "3 2\n2\n1 3\n1\n", "does not list it"),
        ("a.graph", "9000000000 1\n2\n1\n", "limit"),
        ("a.parquet", b"PAR1\x15\x00\x15", "damaged Parquet"),
        ("a.xlsx", zipped(**{"xl/workbook.xml": "<"}), "damaged workbook"),
        ("a.xls", b"\xd0\xcf\x11\xe0\0\0", "Excel"),
        ("a.pkl", b"\x80\x04\x95\0\0", "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_broken_formats(load, name, content, message):
    with pytest.raises(ValueError, match=message) as caught:
        load(name, content)
    assert name in str(caught.value)


def test_pajek_with_arcs_and_edges(load):
    text = '*Vertices 4\n1 "a"\n2 "b"\n3 "c d"\n4 "e"\n*Arcs\n1 2\n*Edges\n2 3\n*Arcslist\n4 1 2\n'
    assert pairs(load("a.net", text)) == {("a", "b"), ("b", "c d"), ("c d", "b"), ("e", "a"), ("e", "b")}
    assert load("b.net", "*Vertices 3\n*Edges\n1 2\n").labels == [1, 2, 3]


def test_graphml_with_a_direction_on_an_edge(load):
    edges = '<edge source="b" target="a" directed="true"/><edge source="b" target="c"/>'
    assert pairs(load("a.graphml", GRAPHML.format(edges))) == {("b", "a"), ("b", "c"), ("c", "b")}


@pytest.mark.parametrize("form", ["gml", "graphml", "net"])
def test_files_that_igraph_writes(tmp_path, form):
    graph = igraph.Graph(3, [(1, 0)], directed=True, vertex_attrs={"name": ["Zoë", "b & c", "alone"]})
    graph.write(str(tmp_path / f"a.{form}"))
    loaded = imnb.load(tmp_path / f"a.{form}")
    assert (loaded.n, pairs(loaded)) == (3, {("b & c", "Zoë")})


def test_repeated_gml_labels_do_not_merge_vertices(load):
    graph = load(
        "a.gml", 'graph [ node [ id 4 label "x" ] node [ id 9 label "x" ] edge [ source 4 target 9 ] ]'
    )
    assert pairs(graph) == {(4, 9), (9, 4)}
    assert "'x' is repeated" in graph.notes[0]


def test_metis_with_weights_on_vertices_and_edges(load):
    graph = load("a.graph", "3 2 011\n9 2 1\n9 1 1 3 3\n9 2 3\n", weights="share:weight")
    assert graph.edges().values.tolist() == [[1, 2, 0.25], [2, 1, 1], [2, 3, 1], [3, 2, 0.75]]


def test_the_sheet_of_edges_is_found(tmp_path):
    with pandas.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pandas.DataFrame({"id": ["007", "b"], "age": [3, 4]}).to_excel(book, sheet_name="People", index=False)
        pandas.DataFrame({"From": ["007"], "To": ["b"]}).to_excel(book, sheet_name="Ties", index=False)
    assert pairs(imnb.load(path)) == {("007", "b")}


@pytest.mark.parametrize(("cell", "message"), [(None, "row 3: column 'to' is empty"), (2**60, "rounded")])
def test_a_bad_cell_is_reported_by_its_row(tmp_path, cell, message):
    book = openpyxl.Workbook()
    for row in [("from", "to"), (1, 2), (3, cell)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ValueError, match=message):
        imnb.load(tmp_path / "a.xlsx")
