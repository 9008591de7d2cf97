"""Vertex attributes, and the one reader of what is given for each vertex."""

import io
import itertools
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import imnb
from imnb._cli import main
from imnb._results.summary import notes_that_matter

LAYOUTS = Path(__file__).parent / "layouts"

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
    listed = LAYOUTS / "contacted-from-excel.csv"
    main(["run", str(graph), "-k", "2", "--exclude", f"@{listed}", "--out", str(tmp_path / "r.json")])
    assert "Did you mean 'Thenardier'?" in capsys.readouterr().out
    assert imnb.Result.load(tmp_path / "r.json").settings["exclude"] == ["Valjean"]


def test_a_file_of_format_version_2_opens_whole():
    graph = imnb.load(Path(__file__).parent / "fixtures/v2-attributes.imnb")
    assert graph.edges().values.tolist() == [["a", "b", 0.5], ["b", "c", 0.25]]
    table = graph.vertices()
    assert table["fee"].dropna().to_dict() == {"a": 1.5, "b": 2, "d": 0}
    assert table["site"].tolist() == [*"xyxy"] and table["since"]["d"].day == 4


def test_a_table_with_no_ids_describes_a_bare_matrix_row_by_row():
    graph = imnb.load(LAYOUTS / "matrix.txt", vertices=LAYOUTS / "matrix-rows.csv")
    assert graph.vertices()["fee"].to_dict() == {0: 10, 1: 25, 2: 15, 3: 30}
    numbered = imnb.load(LAYOUTS / "matrix.txt", vertices=STAFF)  # its ids run from 1, and the labels from 0
    assert (numbered.n, numbered.vertices()["name"].tolist()) == (4, [*"wxyz"])


def test_thousands_marks_are_read_and_groups_that_differ_in_case_are_named():
    graph = imnb.load(LAYOUTS / "groups-edges.csv", vertices=LAYOUTS / "groups-and-fees.csv")
    assert graph.vertices()["fee"].tolist() == [10, 20, 15, 1200.5]
    assert "'North' and 'north'" in imnb.maximize(graph, groups="region", per_group=1)._repr_html_().replace(
        "&#39;", "'"
    )


@pytest.mark.parametrize(
    "fees", [("1.200,50", "1.200"), ("1,200.50", "1,200"), ("1 200,50", "1 200"), ("1'200.50", "1'200")]
)
def test_one_number_shows_the_thousands_mark_of_the_others(fees):
    table = io.StringIO("id\tfee\n1\t{}\n2\t{}\n".format(*fees))
    assert imnb.load([(1, 2)], vertices=table).vertices()["fee"].tolist() == [1200.5, 1200]


def test_groups_that_look_the_same_are_one(graph):
    names = {1: "São Tomé", 2: "Sa\u0303o\xa0Tome\u0301", 3: "\u200bSão Tomé ", 4: "Lima"}
    result = imnb.maximize(graph, groups=names, per_group={names[2]: 1, "Lima": 1})
    assert len(result.seeds) == 2 and set(result.settings["groups"].values()) == {"São Tomé", "Lima"}


LEADER = pd.Series([1, None, 0, 1], pd.Index([1, 2, 3, 4], name="id"), dtype="Int64")
WITH_A_GAP = {
    "Series": LEADER != 1,
    "array": (LEADER != 1).array,
    "list": [False, None, True, False],
    "masked": np.ma.array([False, True, True, False], mask=[0, 1, 0, 0]),
    "mapping": {1: False, 2: None, 3: True},
}


@pytest.mark.parametrize("form", WITH_A_GAP)
def test_the_missing_values_of_a_mask_are_counted_in_view(graph, form):
    result = imnb.maximize(graph, 1, exclude=WITH_A_GAP[form])
    assert result.settings["exclude"] == [3]
    assert any("missing value for 1 vertex" in note for note in notes_that_matter(result))


DAYS = pd.date_range("2024-03-30", periods=4)
KINDS_OF_NAME = {
    "cut": pd.cut([1, 7, 12, 30], [0, 5, 10, 20, 40]),
    "qcut": pd.qcut([0.1, 0.2, 0.3, 0.4], 4),
    "cut of dates": pd.cut(DAYS.tz_localize("Europe/Oslo"), 4),
    "NumPy scalars": [np.int8(1), np.float32(2.5), np.str_("a"), np.uint64(2**63)],
    "datetime64": DAYS.to_numpy(),
    "timestamps": DAYS.tz_localize("Europe/Oslo"),
    "dates": DAYS.date,
    "months": pd.period_range("2024-01", periods=4, freq="M"),
    "durations": DAYS - DAYS[0],
}


@pytest.mark.parametrize("kind", KINDS_OF_NAME)
def test_groups_and_labels_of_any_kind_are_saved(graph, kind, tmp_path):
    names = KINDS_OF_NAME[kind]
    result = imnb.maximize(graph, groups=pd.Series(names, list(graph.labels)), per_group=1)
    result.save(tmp_path / "result.json")
    assert list(imnb.Result.load(tmp_path / "result.json").settings["groups"].values()) == list(names)
    described = imnb.load([(1, 2)], vertices=STAFF.assign(band=names))
    for original in (described, imnb.load(list(itertools.pairwise(names)))):
        original.save(tmp_path / "graph.imnb")
        again = imnb.load(tmp_path / "graph.imnb")
        assert again.labels == original.labels and again.vertices().equals(original.vertices())
    assert described.vertices()["band"].tolist() == list(names)


def test_seeds_come_from_a_file(graph, tmp_path):
    (tmp_path / "seeds.txt").write_text("3\n1\n")
    assert imnb.evaluate(graph, tmp_path / "seeds.txt").seeds == [3, 1]
    assert imnb.evaluate(graph, str(tmp_path / "seeds.txt")).seeds == [3, 1]
    (tmp_path / "seeds.csv").write_text("id,called\n3,May\n9,June\n")
    with pytest.raises(ValueError, match="'9' is not a vertex"):
        imnb.evaluate(graph, tmp_path / "seeds.csv")


@pytest.mark.parametrize("rounds", [1, 2])
@pytest.mark.parametrize("edges", [[(5, 1), (5, 2), (4, 3)], [("@ann", "bo"), ("@ann", "cy"), ("=di", "ed")]])
def test_a_saved_list_of_seeds_is_evaluated_as_it_was_written(edges, rounds, tmp_path):
    result = imnb.maximize(edges, 2, rounds=rounds)
    result.to_csv(tmp_path / "seeds.csv")
    result.save(tmp_path / "seeds.json")
    for source in (tmp_path / "seeds.csv", tmp_path / "seeds.json", result.to_frame()):
        assert imnb.evaluate(edges, source).schedule == result.schedule
