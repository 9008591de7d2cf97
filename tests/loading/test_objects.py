"""Sources held in memory, and the graph that comes of them."""

import copy
import subprocess
import sys

import igraph
import networkx
import numpy as np
import pandas
import polars
import pytest
import scipy.sparse

import imnb


def pairs(graph):
    return {(u, v) for u, v, _ in graph.edges().itertuples(index=False)}


@pytest.mark.parametrize(
    "kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]
)
def test_every_class_of_networkx(kind):
    source = kind([((0, 1), "b"), ((0, 1), "b"), ("b", 3), (3, 3)])
    source.add_node("alone")
    before = copy.deepcopy(source)
    graph = imnb.load(source)
    assert set(graph.labels) == set(source)
    assert pairs(graph) == set(networkx.DiGraph(source).edges) - {(3, 3)}
    assert networkx.utils.graphs_equal(source, before)
    assert set(graph.to_networkx()) == set(graph.to_igraph().vs["name"]) == set(source)


def test_repeated_igraph_names_do_not_merge_vertices():
    graph = imnb.load(igraph.Graph(3, [(0, 1), (0, 1)], vertex_attrs={"name": ["a", "b", "a"]}))
    assert (graph.labels, pairs(graph)) == ([0, 1, 2], {(0, 1), (1, 0)})
    assert "'a' is repeated" in graph.notes[0]


@pytest.mark.parametrize("form", ["csr_array", "csc_matrix", "coo_array", "lil_array", "dok_array"])
def test_sparse_matrices(form):
    graph = imnb.load(getattr(scipy.sparse, form)(np.array([[0, 0.5, 0], [0, 0, 0], [0, 0, 0]])))
    assert (graph.n, graph.edges().values.tolist()) == (3, [[0, 1, 0.5]])


def test_the_source_is_left_as_it_was():
    array = np.array([[3, 1, 0.25], [2, 1, 0.5]], dtype=np.float32)
    frame = pandas.DataFrame({"u": [3, 2], "v": [1, 1], "p": array[:, 2]})
    matrix = scipy.sparse.coo_array(([0.25, 0, 0.5], ([2, 0, 1], [0, 1, 0])), shape=(3, 3))
    before = copy.deepcopy([array, frame.to_numpy(), matrix.data])
    for source in (array, frame, matrix):
        assert imnb.load(source).m == 2
    assert all(map(np.array_equal, before, [array, frame.to_numpy(), matrix.data]))
    assert array.flags.writeable


def test_labels_are_plain_values_of_the_users_own_kind():
    assert imnb.load(np.array([[2**63 + 1, 2**63]], dtype=np.uint64)).labels == [2**63, 2**63 + 1]
    assert imnb.load([(1, "1"), ("1", 1.5)]).labels == [1, 1.5, "1"]
    assert [type(label) for label in imnb.load(np.array([[1, 2, 0.5]])).labels] == [int, int]


def test_ends_of_different_types_get_a_note():
    assert "the text '2'" in imnb.load(pandas.DataFrame({"u": [1, 2], "v": ["2", "x"]})).notes[0]


def test_a_grouped_frame():
    counts = pandas.DataFrame({"to": [*"ccc"], "from": [*"aab"]}).value_counts().to_frame()
    assert imnb.load(counts, weights="share:count").edges()["p"].tolist() == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "empty"),
        (networkx.Graph(), "empty"),
        (pandas.DataFrame({"source": [], "target": []}), "empty"),
        (None, "Cannot read a graph"),
        ({1: [2]}, "dict"),
        (["ab", "cd"], "edge 1"),
        ([(1, 2), (2, 3, 0.5)], "edge 2"),
        ([(1, None)], "lacks an end"),
        ([([1], 2)], "cannot label"),
        (np.array([[2.0**60, 1]]), "rounded"),
        (scipy.sparse.csr_array((2, 3)), "square"),
        (pandas.DataFrame({"u": [1, None], "v": [2, 3]}), "index 1"),
        (polars.DataFrame({"u": ["a", None], "v": ["b", "c"]}), "row 2"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(ValueError, match=message):
        imnb.load(source)


def test_the_display_gives_the_facts_and_keeps_text_as_text():
    graph = imnb.load(pandas.DataFrame({"u": [1, 1], "v": [1, 2], "<script>": [5, 6]}), directed=False)
    for shown in (repr(graph), graph._repr_html_()):
        assert all(fact in shown for fact in ("undirected", "weighted cascade", "1 self-loop"))
    assert "&lt;script&gt;" in graph._repr_html_()
    assert "<script>" not in graph._repr_html_()


def test_a_graph_cannot_be_changed():
    graph = imnb.load([(1, 2)])
    graph.notes.clear()
    edges = graph.edges()
    edges.loc[0, "p"] = 0
    with pytest.raises(AttributeError):
        graph.n = 5
    assert graph.notes
    assert graph.edges()["p"].tolist() == [1]


def test_a_text_file_needs_no_heavy_library(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n")
    heavy = {"numba", "igraph", "networkx", "scipy", "openpyxl", "pooch", "matplotlib"}
    code = f"import imnb, sys; imnb.load('a.txt'); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "set()"
