import dataclasses
import io
import random

import matplotlib
import numpy as np
import pytest
from exact import Exact, random_edges
from matplotlib.figure import Figure
from matplotlib.text import Text

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FIGURES = ["seeds", "gains", "breakdown", "timeline", "convergence", "buckets"]


def texts(figure):
    figure.savefig(io.BytesIO(), dpi=30)
    return [text.get_text().replace("\n", " ") for text in figure.findobj(Text) if text.get_visible()]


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


def test_gains_show_the_results_numbers(result):
    above, below = result.plot.gains().axes
    assert above.lines[0].get_ydata()[-1] == pytest.approx(result.spread)
    assert [bar.get_height() for bar in below.patches] == result.gains
    assert [tick.get_text() for tick in below.get_xticklabels()] == list(map(str, result.seeds))


def test_convergence_ends_at_the_certified_share(result):
    upper, _, lower = result.plot.convergence().axes[0].lines
    assert lower.get_ydata()[-1] / upper.get_ydata()[-1] == pytest.approx(result.certified)


def test_the_breakdowns_bars_are_the_timings(result):
    ax = result.plot.breakdown().axes[0]
    scale = 1000 if "(ms)" in ax.get_xlabel() else 1
    bars = {bars.get_label(): np.ptp(bars.get_paths()[0].vertices[:, 0]) for bars in ax.collections}
    for phase in ("sampling", "all-to-all", "certificate"):
        assert bars[phase] == pytest.approx(scale * result.timings[phase])


def test_buckets_start_with_one_seed_and_never_lose_any(result):
    held = np.array(
        [[bar.get_height() for bar in result.plot.buckets(n).axes[0].patches] for n in (1, 3, 99)]
    )
    assert set(held[0]) == {1} and (np.diff(held, axis=0) >= 0).all() and held.max() == 4


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_shades_are_the_exact_chances(model):
    edges = random_edges(1)
    result, exact = imnb.maximize(edges, 1, model=model), Exact(edges, model)
    ax = result.plot.seeds().axes[0]
    (dots,) = (marks for marks in ax.collections if marks.get_array() is not None)
    label_at = {tuple(name.xy): int(name.get_text()) for name in ax.texts}
    shades = {
        label_at[tuple(at)]: shade for at, shade in zip(dots.get_offsets(), dots.get_array(), strict=True)
    }
    others = set(exact.vertices) - set(result.seeds)
    assert shades == pytest.approx({vertex: exact.reach(result.seeds, vertex) for vertex in others}, abs=0.03)


@pytest.mark.parametrize(("k", "words"), [(5, "the seeds"), (300, "the first 20 seeds")])
def test_a_large_graph_is_drawn_in_part_and_says_so(k, words):
    result = imnb.maximize(imnb.datasets.barabasi_albert(3000), k, epsilon=0.5)
    ax = result.plot.seeds(max_vertices=120, communities=False).axes[0]
    points = np.concatenate([marks.get_offsets() for marks in ax.collections[-3:-1]])
    assert len(np.unique(points.round(2), axis=0)) == 120
    assert f"120 of 3,000 vertices: {words}" in ax.get_xlabel().replace("\n", " ")
    assert len(texts(result.plot.gains())) < 150


@pytest.mark.parametrize("label", ["$a_$", r"\$x$", "<b>x</b>", "_hidden", "Zoë", ("a", 1)])
def test_labels_stay_text(label):
    result = imnb.maximize([(label, "b", 1.0), ("b", "c", 0.5)], 1)
    assert str(label) in texts(result.plot.seeds()) and str(label) in texts(result.plot.gains())


@pytest.mark.parametrize("label", ["東京", "🦉\u0378", "two\nlines\x00", "x" * 5000])
def test_any_label_draws_without_a_warning(label):
    result = imnb.maximize([(label, "b", 1.0)], 1)
    assert max(map(len, texts(result.plot.seeds()) + texts(result.plot.gains()))) < 80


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


def test_the_interactive_view_holds_every_vertex_and_the_picks(result):
    pytest.importorskip("ipysigma")
    vertices = [node["attributes"] for node in result.plot.interactive().data["nodes"]]
    picks = sorted((vertex["pick"], vertex["label"]) for vertex in vertices if "pick" in vertex)
    assert len(vertices) == 34 and [label for _, label in picks] == list(map(str, result.seeds))


def test_of_many_ranks_some_are_drawn_and_the_slowest_is_counted(result):
    spans = [
        {"rank": rank, "thread": 0, "phase": "sampling", "start": 0, "end": seconds, "seconds": seconds}
        for rank, seconds in enumerate([2, 7] + [2] * 510)
    ]
    figure = dataclasses.replace(result, timeline=spans).plot.breakdown()
    assert len(figure.axes[0].get_yticks()) == 10
    assert "10 of 512 ranks" in figure.get_suptitle() and "sampling, 7 s" in texts(figure)
