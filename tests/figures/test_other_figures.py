import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def drawn(figure):
    figure.savefig(io.BytesIO(), dpi=30)
    return figure


def marks(ax):
    return {marks.get_label(): len(marks.get_offsets()) for marks in ax.collections}


def lines(figure, name):
    return [list(line.get_ydata()) for ax in figure.axes for line in ax.lines if line.get_label() == name]


@pytest.fixture(scope="module")
def karate():
    return imnb.datasets.karate()


def test_each_panel_marks_the_vertices_of_its_step(karate):
    cascades = imnb.simulate(karate, [0, 33])
    counts = [len(step) for step in cascades.steps]
    panels = [marks(ax) for ax in drawn(cascades.plot.steps()).axes]
    assert [panel["newly reached"] for panel in panels] == [0, *counts[1:]]
    assert [panel["not reached"] for panel in panels] == list(34 - np.cumsum(counts))
    assert marks(drawn(cascades.plot.step(1)).axes[0])["newly reached"] == counts[1]
    with pytest.raises(ValueError, match=f"from 0 to {len(counts) - 1}"):
        cascades.plot.step(len(counts))


def test_a_long_cascade_takes_nine_panels_and_says_what_is_left_out():
    figure = drawn(imnb.simulate([(v, v + 1, 1.0) for v in range(999)], [0], simulations=1).plot.steps())
    assert len(figure.axes) == 9 and figure.axes[-1].get_title().endswith("1,000 in all")
    assert "of the 1,000 vertices" in figure.legends[0].get_title().get_text()


@pytest.mark.parametrize("options", [{}, {"simulations": 1}, {"audience": {1: 0.5, 2: 0.25}}])
def test_the_histogram_holds_every_cascade(karate, options):
    cascades = imnb.simulate(karate, [[0], [0, 33]], **options)
    ax = drawn(cascades.plot.sizes()).axes[0]
    assert sum(bar.get_height() for bar in ax.containers[0]) == pytest.approx(1)
    assert ax.lines[0].get_xdata()[0] == cascades.spread
    assert marks(cascades.plot.reach().axes[0])["seed"] == 2


def test_a_sweep_shows_quality_and_cost_against_each_option(karate):
    points = imnb.sweep(karate, 4, epsilon=[0.1, 0.3], alpha=[0.25, 0.5, 1])
    frame, figure = points.to_frame(), drawn(points.plot())
    for column in ("spread", "certified", "guarantee", "samples"):
        table = frame[column].to_numpy().reshape(2, 3)
        assert lines(figure, column) == [*table.T.tolist(), *table.tolist()]
    assert "parts = 4" in figure.get_supxlabel()
    assert len(lines(points.plot("alpha"), "spread")) == 2
    with pytest.raises(ValueError, match="Choose from epsilon, alpha"):
        points.plot("k")


def test_a_method_without_the_option_is_a_level_line(karate):
    points = imnb.sweep(karate, 2, algorithm=["imm", "random"], epsilon=[0.5, 0.3])
    assert lines(drawn(points.plot()), "spread")[1] == [points[2].spread] * 2


@pytest.mark.parametrize(
    "options",
    [
        {"k": [3]},
        {"k": 2, "algorithm": ["degree", "random"]},
        {"k": 2, "selector": ["greedy", "greediris"], "algorithm": ["imm", "degree"]},
        {"k": [1, 2, 3, 4], "delta": [0.05, 0.2], "parts": [1, 2, 4, 8], "epsilon": 0.5},
    ],
)
def test_any_grid_draws(karate, options):
    points = imnb.sweep(karate, **options)
    assert points[0].spread in np.concatenate(lines(drawn(points.plot()), "spread"))


def test_a_comparison_is_sorted_by_spread_and_names_stay_text(karate):
    comparison = imnb.compare(karate, {"$a_$": [11], "imm": imnb.maximize(karate, 1)})
    for figure in (comparison.plot(), comparison.plot(ax=Figure().subplots())):
        ax = drawn(figure).axes[0]
        assert [tick.get_text() for tick in ax.get_yticklabels()] == ["imm", "$a_$"]
        assert [bar.get_width() for bar in ax.patches] == sorted(comparison.to_frame()["spread"])[::-1]
