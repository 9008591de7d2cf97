"""Random graphs, written in each form by code that is not imnb's, are read back equal."""

import bz2
import csv
import gzip
import io
import lzma
import tarfile
import tempfile
import zipfile
from pathlib import Path

import igraph
import networkx
import numpy as np
import pandas
import polars
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import imnb

INTEGERS = st.integers(0, 30) | st.integers(-(2**40), 2**40)
NAMES = st.text("abZé漢7 ,;#'\"-", max_size=6).map(lambda middle: f"n{middle}q")
WORDS = st.text("abZé漢7#-_", max_size=4).map(lambda middle: f"n{middle}q")
PROBABILITIES = st.integers(1, 999).map(lambda thousandths: thousandths / 1000)


@st.composite
def graphs(draw, labels):
    vertices = draw(st.lists(labels, min_size=2, max_size=8, unique=True))
    ends = st.permutations(vertices).map(lambda order: tuple(order[:2]))
    return [(u, v, p) for (u, v), p in draw(st.dictionaries(ends, PROBABILITIES, min_size=1)).items()]


def frame(rows):
    return pandas.DataFrame(rows, columns=["source", "target", "p"])


def digraph(rows, attribute="p"):
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(rows, weight=attribute)
    return graph


def delimited(separator, header=True, encoding="utf-8", **style):
    def write(rows, path):
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator, **style).writerows(
                [("Source", "Target", "P")] * header + rows
            )

    return write


def packed(compress):
    return lambda rows, path: path.write_bytes(compress(frame(rows).to_csv(index=False).encode()))


def zipped(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readme.html", "<html>")
        archive.writestr("data/links.csv", content)
    return file.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:bz2") as archive:
        for name, data in {"x/meta.x": b"name: x", "x/out.x": content}.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


FILES = {
    "csv": (NAMES, delimited(",")),
    "bare csv": (NAMES, delimited(",", header=False, quoting=csv.QUOTE_NONNUMERIC)),
    "tsv": (NAMES, delimited("\t", encoding="utf-16")),
    "spaces": (NAMES, delimited(" ", lineterminator="\r")),
    "bare spaces": (WORDS, delimited(" ", header=False)),
    "semicolons": (NAMES, lambda rows, path: frame(rows).to_csv(path, sep=";", decimal=",")),
    "gz": (NAMES, packed(gzip.compress)),
    "bz2": (NAMES, packed(bz2.compress)),
    "xz": (NAMES, packed(lzma.compress)),
    "zip": (NAMES, packed(zipped)),
    "tar": (NAMES, packed(tarred)),
    "edgelist": (WORDS, lambda rows, path: networkx.write_edgelist(digraph(rows), path, delimiter=" ")),
    "parquet": (NAMES, lambda rows, path: frame(rows).to_parquet(path)),
    "xlsx": (NAMES, lambda rows, path: frame(rows).to_excel(path, index=False, startrow=2, startcol=1)),
    "gml": (NAMES, lambda rows, path: networkx.write_gml(digraph(rows), path)),
    "graphml": (NAMES, lambda rows, path: networkx.write_graphml(digraph(rows), path)),
    "net": (WORDS, lambda rows, path: networkx.write_pajek(digraph(rows, "weight"), path)),
    "imnb": (NAMES, lambda rows, path: imnb.load(rows).save(path)),
}
OBJECTS = {
    "tuples": list,
    "array": lambda rows: np.array(rows, dtype=object),
    "pandas": frame,
    "categories": lambda rows: frame(rows).astype({"source": "category"}),
    "polars": lambda rows: polars.DataFrame(rows, schema=["source", "target", "p"], orient="row"),
    "networkx": digraph,
    "igraph": lambda rows: igraph.Graph.TupleList(rows, directed=True, edge_attrs=["p"]),
    "to_igraph": lambda rows: imnb.load(rows).to_igraph(),
    "to_networkx": lambda rows: imnb.load(rows).to_networkx(),
    "text": lambda rows: io.StringIO(frame(rows).to_csv(index=False)),
}
quickly = settings(max_examples=20, deadline=None, derandomize=True, database=None)


def assert_equal(graph, rows):
    assert list(graph.edges().itertuples(index=False, name=None)) == sorted(rows)


@pytest.mark.parametrize("form", FILES)
@quickly
@given(data=st.data())
def test_files(form, data):
    names, write = FILES[form]
    rows = data.draw(graphs(INTEGERS) | graphs(names))
    with tempfile.TemporaryDirectory() as folder:
        write(rows, path := Path(folder, f"graph.{form}"))
        assert_equal(imnb.load(path), rows)


@pytest.mark.parametrize("form", OBJECTS)
@quickly
@given(rows=graphs(INTEGERS) | graphs(NAMES))
def test_objects(form, rows):
    assert_equal(imnb.load(OBJECTS[form](rows)), rows)


@quickly
@given(rows=graphs(st.integers(0, 9)), symmetric=st.booleans(), dense=st.booleans())
def test_matrices(rows, symmetric, dense):
    matrix = np.zeros((10, 10))
    for u, v, p in rows:
        matrix[u, v] = p
    matrix = np.maximum(matrix, matrix.T) if symmetric else matrix
    rows = [(u, v, matrix[u, v]) for u, v in np.argwhere(matrix)]
    assert_equal(imnb.load(scipy.sparse.csr_array(matrix)), rows)
    scipy.io.mmwrite(file := io.BytesIO(), matrix if dense else scipy.sparse.coo_array(matrix))
    graph = imnb.load(io.BytesIO(file.getvalue()))
    assert graph.n == 10
    assert_equal(graph, [(u + 1, v + 1, p) for u, v, p in rows])


@quickly
@given(rows=graphs(st.integers(1, 9)))
def test_metis(rows):
    graph = networkx.Graph([row[:2] for row in rows])
    lines = [" ".join(map(str, graph[v])) if v in graph else "" for v in range(1, 10)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "x.graph")
        path.write_text("\n".join(["% a comment", f"9 {graph.size()}", *lines]))
        loaded = imnb.load(path, weights=0.5)
    assert loaded.n == 9
    assert_equal(loaded, [(u, v, 0.5) for u, v in graph.to_directed().edges])
