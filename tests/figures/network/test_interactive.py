import pytest

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


pytest.importorskip("ipysigma")


def test_the_interactive_view_holds_every_vertex_and_the_picks(result):
    vertices = [node["attributes"] for node in result.plot.interactive().data["nodes"]]
    picks = sorted((vertex["pick"], vertex["label"]) for vertex in vertices if "pick" in vertex)
    assert len(vertices) == 34 and [label for _, label in picks] == list(map(str, result.seeds))


@pytest.mark.parametrize(("directed", "kind"), [(True, "directed"), (False, "undirected")])
def test_the_graph_is_called_what_it_is(directed, kind):
    graph = imnb.load([("a", "b"), ("b", "c")], directed=directed)
    data = imnb.maximize(graph, 1).plot.interactive().data
    assert (data["options"]["type"], len(data["edges"])) == (kind, 2)


def test_the_legend_names_no_keyword_and_starts_closed(result):
    view = result.plot.interactive()
    assert "kwarg" not in str([view.visual_variables, view.data]) and view.ui_settings["hideInfoPanel"]
