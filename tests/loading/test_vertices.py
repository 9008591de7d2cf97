"""Vertex attributes, and the one reader of what is given for each vertex."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import imnb
from imnb._cli import main

STAFF = pd.DataFrame({"id": [1, 2, 3, 4], "name": [*"wxyz"], "dept": [36, 7, 36, 7]})


@pytest.fixture
def graph():
    return imnb.load([(1, 2), (1, 3), (2, 3)], vertices=STAFF)


def test_a_row_with_no_edge_is_a_vertex(graph):
    assert graph.n == 4
    assert graph.vertices().to_dict("list") == {"name": [*"wxyz"], "dept": [36, 7, 36, 7]}


@pytest.mark.parametrize("edges", [[(1, 2), (2, 9)], [("1", "2"), ("2", "9")]])
@pytest.mark.parametrize("spelling", [int, str, float])
def test_ids_match_as_text_or_numbers_and_strays_are_counted(edges, spelling):
    graph = imnb.load(edges, vertices=STAFF.assign(id=STAFF["id"].map(spelling)))
    assert graph.n == 5
    assert graph.vertices()["name"][edges[0][1]] == "x"
    assert "Added 2 vertices" in " ".join(graph.notes) and "1 vertex" in " ".join(graph.notes)


def test_labels_come_from_an_attribute():
    graph = imnb.load([(1, 2)], vertices=STAFF, labels="name")
    assert graph.edges().values.tolist() == [["w", "x", 1.0]]
    with pytest.raises(ValueError, match="dept"):
        imnb.load([(1, 2)], vertices=STAFF, labels="dept")


def test_attributes_are_kept(graph, tmp_path):
    graph.save(tmp_path / "staff.imnb")
    for other in (graph.reversed(), imnb.load(tmp_path / "staff.imnb"), imnb.load(graph.to_networkx())):
        assert other.vertices().to_dict() == graph.vertices().to_dict()
    assert graph.to_igraph().vs["dept"] == [36, 7, 36, 7]


ONE_AND_THREE = {
    "labels": lambda dept: [1, 3],
    "a filtered attribute": lambda dept: dept[dept == 36],
    "a filtered column of ids": lambda dept: STAFF["id"][STAFF["dept"] == 36],
    "a boolean Series": lambda dept: dept == 36,
    "a mask": lambda dept: (dept == 36).to_numpy(),
    "flags": lambda dept: np.array([1, 0, 1, 0]),
    "a mapping": lambda dept: {1: True, 2: False, 3: True},
    "networkx's nodes": lambda dept: nx.Graph([(1, 3)]).nodes,
}


@pytest.mark.parametrize("form", ONE_AND_THREE)
def test_every_form_names_the_same_vertices(graph, form):
    given = ONE_AND_THREE[form](graph.vertices()["dept"])
    assert set(imnb.maximize(graph, 2, exclude=given).seeds) == {2, 4}
    assert set(imnb.maximize(graph, 2, include=given).seeds) == {1, 3}
    if "filtered" not in form:  # in an audience, numbers may be worths
        assert imnb.evaluate(graph, [1, 2, 3, 4], audience=given).spread == pytest.approx(2)


def test_a_filtered_attribute_is_not_taken_for_labels():
    dept = pd.Series(np.where(np.arange(50) < 3, 36, 7))
    graph = imnb.load([(0, v) for v in range(1, 50)])
    with pytest.raises(ValueError, match=r"series\.index"):
        imnb.maximize(graph, 1, exclude=dept[dept == 36])
    dept.index.name = "id"
    assert imnb.maximize(graph, 1, exclude=dept[dept == 36]).settings["exclude"] == [0, 1, 2]


def test_a_list_of_names_as_excel_saves_it(tmp_path, capsys):
    imnb.datasets.les_miserables().save(graph := tmp_path / "novel.imnb")
    listed = Path(__file__).parent / "layouts/contacted-from-excel.csv"
    main(["run", str(graph), "-k", "2", "--exclude", f"@{listed}", "--out", str(tmp_path / "r.json")])
    assert "Did you mean 'Thenardier'?" in capsys.readouterr().out
    assert imnb.Result.load(tmp_path / "r.json").settings["exclude"] == ["Valjean"]


def test_a_file_of_format_version_2_opens_whole():
    graph = imnb.load(Path(__file__).parent / "fixtures/v2-attributes.imnb")
    assert graph.edges().values.tolist() == [["a", "b", 0.5], ["b", "c", 0.25]]
    table = graph.vertices()
    assert table["fee"].dropna().to_dict() == {"a": 1.5, "b": 2, "d": 0}
    assert table["site"].tolist() == [*"xyxy"] and table["since"]["d"].day == 4
