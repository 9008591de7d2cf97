"""Tables in the shapes that people keep them in give the right graph, or name the keyword that settles it."""

import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import imnb

LAYOUTS = Path(__file__).parent / "layouts"

# The number of vertices, and the edges: u>v runs one way, and u=v both.
READINGS = {
    "tie-column.csv": (4, "1>2 2>3 4>1"),
    "spells.csv": (3, "1>2 2>3 3>1"),
    "prefixed-header.tsv": (3, "chess>go go>poker chess>poker"),
    "unfamiliar-header.csv": (4, "north>east north>south east>south south>west"),
    "follows.csv": (4, "u1>u9 u2>u9 u3>u9"),
    "matrix-from-r.csv": (3, "a>b b=c c>a"),
    "matrix-bare.csv": (5, "0=1 1=2 2=3 0=4"),
    "matrix-two-mode.csv": (5, "m1=club1 m1=club3 m2=club2"),
    "nominations.csv": (5, "1>2 1=3 2=3 3>4"),
    "list-cells.csv": (4, "north>east north=south east=south south>west"),
    "proteins.sif": (5, "p1=p2 p2=p3 p2=p4"),
    "probability-name.csv": (3, "a>b b>c"),
    "missing-from-r.csv": (3, "1>2 2>3 3>1"),
    "count-first.txt": (4, "0>1 1>2 2>3"),
    "gephi-french.csv": (3, "a=b b=c"),
    "quoted-ids.gml": (2, "a>b"),
    "nan-position.net": (2, "a>b"),
    "strength-column.csv": (5, "1>2 2>3 3>1 4>2"),
    "flags-named-like-ends.csv": (5, "11>12 12>13 11=13 14>11 12>14 13>15 15>12"),
    "referrals-own-id.csv": (7, "15>32 22>9 22>41 32>7 9>18"),
    "referrals-text-ids.csv": (5, "M41>M57 M41>M63 M57>M72 M88>M41"),
    "survey-net-columns.csv": (5, "2>1 2=4 3>1 4>3 4>1 5>4 5>3"),
    "invited-by-pairs.csv": (6, "31>12 31>25 12>7 12>40 9>31"),
    "invited-by.csv": (5, "1>2 1>3 3>5"),
    "spreadsheet-errors.csv": (3, "ann>bo bo>cy"),
    "two-block-names.txt": (4, "oak>elm elm>fir oak>fir"),
    "two-block-numbers.txt": (4, "0>1 1>2 0>2"),
    "bracket-values.txt": (3, "11>12 12>13 11>13"),
    "node-link.json": (3, "oak>elm elm>fir"),
    "ampersand.graphml": (3, "R&D=sales sales>law"),
    "key-for-all.graphml": (2, "a>b"),
    "prefixed.graphml": (2, "a>b"),
}
AS_SAVED = {
    "as it is": lambda text: text.encode(),
    "on Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "as Unicode text": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "with no last line end": lambda text: text.rstrip("\n").encode(),
}


def arcs(graph):
    return {f"{u}>{v}" for u, v in zip(graph.edges()["source"], graph.edges()["target"], strict=True)}


def spelt_out(edges):
    return set(re.sub(r"(\S+)=(\S+)", r"\1>\2 \2>\1", edges).split())


@pytest.fixture
def load(tmp_path):
    def write_and_load(content, name="ties.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return imnb.load(tmp_path / name, **options)

    return write_and_load


@pytest.mark.parametrize("saved", AS_SAVED)
@pytest.mark.parametrize("name", READINGS)
def test_each_layout_has_its_reading(load, name, saved):
    graph = load(AS_SAVED[saved]((LAYOUTS / name).read_text("utf-8")), name)
    assert (graph.n, arcs(graph)) == (READINGS[name][0], spelt_out(READINGS[name][1]))


@pytest.mark.parametrize("name", [n for n in READINGS if n.endswith(".csv") and n != "list-cells.csv"])
def test_semicolons_and_empty_rows_from_a_spreadsheet_change_nothing(load, name):
    text = (LAYOUTS / name).read_text("utf-8").replace(",", ";")
    graph = load(text + (";" * text.splitlines()[0].count(";") + "\n") * 2)
    assert (graph.n, arcs(graph)) == (READINGS[name][0], spelt_out(READINGS[name][1]))


@pytest.mark.parametrize(
    ("name", "offer", "options", "edges"),
    [
        ("two-tie-columns.csv", "where=", {"where": "work"}, "1>3 2>1 3>2"),
        ("two-relations.net", 'where="likes"', {"where": "likes"}, "Ana>Ben"),
        ("two-relations.net", 'where="all"', {"where": "all"}, "Ana>Ben Ana>Cas Cas>Ben"),
        ("time-first.txt", "columns=(2, 3)", {"columns": (2, 3)}, "11>12 12>13 13>14 14>11"),
    ],
)
def test_a_doubt_names_the_keyword_that_settles_it(name, offer, options, edges):
    with pytest.raises(ValueError, match=re.escape(offer)):
        imnb.load(LAYOUTS / name)
    assert arcs(imnb.load(LAYOUTS / name, **options)) == spelt_out(edges)


@pytest.mark.parametrize(
    ("name", "cause"), [("vertex-table.csv", "vertices="), ("spaces-in-names.edgelist", "names hold spaces")]
)
def test_what_is_no_graph_is_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        imnb.load(LAYOUTS / name)


@pytest.mark.parametrize("name", ["cytoscape.graphml", "yed.graphml"])
def test_names_in_graphml_are_offered_as_labels(name):
    assert 'labels="name"' in " ".join(imnb.load(LAYOUTS / name).notes)
    assert arcs(imnb.load(LAYOUTS / name, labels="name")) == {"north>east"}


def test_probabilities_are_found_under_other_names():
    assert imnb.load(LAYOUTS / "probability-name.csv").edges()["p"].tolist() == [0.25, 0.5]
    assert "Column 4 could be" in " ".join(imnb.load(LAYOUTS / "two-probabilities.txt").notes)


@pytest.mark.parametrize("path", sorted(LAYOUTS.iterdir()), ids=lambda path: path.name)
def test_every_keyword_that_a_message_offers_works(path):
    try:
        said = " ".join(imnb.load(path).notes)
    except ValueError as error:
        said = str(error)
    for name, value in re.findall(r"""\b(weights|where|labels|layout|columns)=("[^"]*"|\([^)]*\))""", said):
        assert imnb.load(path, **{name: eval(value)}).m > 0


def test_a_column_of_text_is_not_offered_as_weights(load):
    assert "share:" not in " ".join(load("from,to,Kind\na,b,call\nb,c,mail\n").notes)


@pytest.mark.parametrize("no", ["0", "no", "FALSE", ""])
def test_rows_that_are_no_ties_still_give_their_vertices(load, no):
    graph = load(f"from,to,asks\na,b,1\nb,c,{no}\nc,d,{no}\n", where="asks")
    assert (graph.n, arcs(graph)) == (4, {"a>b"})


def test_complete_and_bipartite_edge_lists_stay_edge_lists(load):
    assert load("".join(f"{u},{v}\n" for u in range(6) for v in range(6) if u != v)).m == 30
    assert load("".join(f"{u},{v},1\n" for u in range(6) for v in range(u))).m == 15
    assert load("user,item\n" + "".join(f"u{u},{100 + u % 7}\n" for u in range(40))).m == 40
    assert (
        load("".join(f"{u} {1000 + u * v % 13} {1 + u * v % 5}\n" for u in range(60) for v in (1, 2))).n == 73
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("shape", ["named matrix", "bare matrix", "pairs", "survey", "cell", "time first"])
def test_a_random_graph_survives_each_shape(load, shape, seed):
    n = 12 + seed
    graph = nx.gnp_random_graph(n, 0.25, seed=seed, directed=True)
    nx.add_cycle(graph, range(n))
    table, widest = nx.to_numpy_array(graph, dtype=int), max(degree for _, degree in graph.out_degree)
    rows = {
        "named matrix": [["", *range(n)], *([u, *table[u]] for u in range(n))],
        "bare matrix": table,
        "pairs": [["i", "j", "knows"], *([u, v, table[u, v]] for u, v in np.ndindex(n, n))],
        "survey": [["id", *(f"friend {i + 1}" for i in range(widest))]]
        + [[u, *graph[u], *["NA"] * (widest - len(graph[u]))] for u in graph],
        "cell": [["id", "friends"], *([u, "|".join(map(str, graph[u]))] for u in graph)],
        "time first": [[10**9 + 20 * row, *edge] for row, edge in enumerate(list(graph.edges) * 3)],
    }[shape]
    found = load("".join(",".join(map(str, row)) + "\n" for row in rows))
    assert arcs(found) == {f"{u}>{v}" for u, v in graph.edges}


def test_gexf_keeps_direction_weights_and_attributes(tmp_path):
    graph = nx.DiGraph([("a", "b", {"weight": 0.25}), ("b", "c", {"weight": 0.5})])
    nx.set_node_attributes(graph, {"a": 30, "b": 41, "c": 7}, "age")
    nx.write_gexf(graph, tmp_path / "g.gexf")
    found = imnb.load(tmp_path / "g.gexf")
    assert found.edges().values.tolist() == [["a", "b", 0.25], ["b", "c", 0.5]]
    assert found.vertices()["age"].tolist() == [30, 41, 7]


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_named_as_one(load, protocol):
    with pytest.raises(ValueError, match="pickle"):
        load(pickle.dumps(nx.path_graph(4), protocol), "graph.dat")


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a,b,c\n0,1,0\n0,0,1\n1,0,0\n", "a>b b>c c>a"),
        (",a,b\na,0,1\nb,1,0\n", "a=b"),
        ("1: 2 3\n2: 3 1\n", "1=2 1>3 2>3"),
        ("1\t2;\n2\t3;\n", "1>2 2>3"),
    ],
)
def test_the_smallest_matrices_and_lists(load, text, edges):
    assert arcs(load(text)) == spelt_out(edges)


@pytest.mark.parametrize("ids", ["{}", "{}.0"])
def test_a_survey_as_pandas_saves_it(load, ids):
    rows = [f"{ids.format(u)},{rest}" for u, rest in enumerate(["2.0,3.0,", "3.0,,", "1.0,2.0,4.0", ",,"], 1)]
    assert arcs(load("\n".join(["id,friend1,friend2,friend3", *rows]))) == spelt_out("1>2 1=3 2=3 3>4")


def test_a_title_above_lists_is_no_vertex(load):
    assert load("Who asks whom,\n,\n" + (LAYOUTS / "list-cells.csv").read_text()).n == 4


def test_a_stray_cell_does_not_make_a_complete_graph(load):
    rows = [f"{u},{v},{'?' if (u, v) == (0, 1) else int(v == u + 1)}" for u, v in np.ndindex(6, 6)]
    with pytest.raises(ValueError, match='where="asks"'):
        load("\n".join(["ego,alter,asks", *rows]))


def test_a_matrix_with_remarks_is_no_edge_list(load):
    with pytest.raises(ValueError, match="only 0 and 1"):
        load(",club1,club2,club3,Remarks\nm1,1,0,1,checked\nm2,0,1,0,checked\n")
