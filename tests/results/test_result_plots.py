import random

import matplotlib
import pytest
from exact import random_edges
from figures.reading import texts
from matplotlib.figure import Figure

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


FIGURES = ["seeds", "gains", "breakdown", "timeline", "convergence", "buckets"]


@pytest.fixture(scope="module")
def result():
    return imnb.maximize(imnb.datasets.karate(), 4, selector="greediris")


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_is_opaque_and_leaves_global_state_alone(result, name):
    with matplotlib.rc_context({"figure.facecolor": (1, 1, 1, 0)}):
        before = dict(matplotlib.rcParams), random.getstate()
        figure = getattr(result.plot, name)()
        assert (dict(matplotlib.rcParams), random.getstate()) == before
    assert figure.get_facecolor() == (1, 1, 1, 1)
    assert any("karate" in text for text in texts(figure))


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_draws_on_the_callers_panel(result, name):
    figure = Figure()
    mine, other = figure.subfigures(1, 2)[0].subplots(2)
    assert getattr(result.plot, name)(ax=mine) is figure
    assert mine.has_data() and not other.has_data()


@pytest.mark.parametrize(
    ("edges", "options"),
    [
        ([(1, 1)], {"k": 1}),
        ([(1, 2, 0.0), (3, 3, 0.0)], {"k": 3}),
        ([(v, v, 1.0) for v in range(500)], {"k": 2}),
        ([(v, v + 1, 1.0) for v in range(500)], {"k": 1, "algorithm": "degree"}),
        (random_edges(0), {"k": 2, "rounds": 3, "audience": {0: 1e-4}}),
    ],
)
def test_odd_graphs_draw(edges, options):
    result = imnb.maximize(edges, **options)
    for draw in (result.plot.seeds, result.plot.gains, result.plot.convergence, result.plot.breakdown):
        assert any("seed" in text for text in texts(draw()))


def test_a_saved_result_needs_its_own_graph(result, tmp_path):
    result.save(tmp_path / "result.json")
    plot = imnb.Result.load(tmp_path / "result.json").plot
    assert texts(plot.buckets()) == texts(result.plot.buckets())
    assert texts(plot.seeds(graph=imnb.datasets.karate())) == texts(result.plot.seeds())
    with pytest.raises(ValueError, match="graph="):
        plot.seeds()
    with pytest.raises(ValueError, match="graph differs"):
        plot.seeds(graph=imnb.datasets.karate(weights=0.1))


def test_what_cannot_be_drawn_is_refused(result):
    for draw, words in [
        (imnb.maximize(imnb.datasets.karate(), 2).plot.buckets, "greediris"),
        (lambda: result.plot.buckets(0), "after"),
        (lambda: result.plot.seeds(max_vertices=10**6), "max_vertices"),
        (lambda: result.plot.gains(ax=Figure().subplots(2)), "one matplotlib Axes"),
        (lambda: result.plot.seeds(Figure().subplots()), "ax="),
    ]:
        with pytest.raises(ValueError, match=words):
            draw()
