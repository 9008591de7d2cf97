import pytest

import imnb
from imnb._notebook.card import card


@pytest.fixture(scope="module")
def graph():
    return imnb.datasets.barabasi_albert(2000)


def caption(graph, **options):
    points = imnb.sweep(graph, 16, alpha=[1, 0.125], epsilon=0.5, **options)
    return " ".join(points.plot().get_supxlabel().split())


def test_too_few_parts_are_named_under_the_figure(graph):
    words = caption(graph, parts=4)
    assert "α = 0.125 leaves 8 candidates for 16 seeds" in words and "parts=32 is enough" in words


def test_pruning_is_blamed_only_where_it_shortens_the_streams(graph):
    assert "Pruning hides" in caption(graph)
    assert "hide" not in caption(graph, prune=False)
    small = caption(imnb.datasets.karate())
    assert "parts are too small" in small and "Pruning" not in small


def test_a_card_says_each_thing_once(graph):
    points = imnb.sweep(graph, 4, alpha=[1, 0.5], epsilon=0.5)
    with_figure, without = (card(points, figure)["text/html"] for figure in (None, "none"))
    for words in ("Sweep of", "Held fixed"):
        assert words in without and words not in with_figure
    assert "same" in with_figure and "<table" in with_figure
