import itertools

import numpy as np
import pytest
from figures.reading import cells, drawn, lines

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def points(karate):
    return imnb.sweep(karate, 4, epsilon=[0.1, 0.3], alpha=[0.25, 0.5, 1])


def test_a_grid_is_heat_maps_of_quality_and_of_cost(points):
    frame, figure = points.to_frame(), drawn(points.plot())
    places = list(itertools.product(["0.1", "0.3"], ["0.25", "0.5", "1"]))
    frame["received"] = [result.details["buckets"]["arrivals"][-1] for result in points]
    columns = ["spread", "certified", "guarantee", "received", "samples", "seconds"]
    for ax, column in zip(figure.axes, columns, strict=True):
        assert cells(ax) == dict(zip(places, frame[column], strict=True))
    assert "parts = 16" in figure.get_supxlabel()


def test_lines_along_an_option_come_on_request(points):
    frame, figure = points.to_frame(), drawn(points.plot("alpha"))
    for column in ("spread", "certified", "samples"):
        assert lines(figure, column) == frame[column].to_numpy().reshape(2, 3).tolist()
    assert all(ax.lines for ax in figure.axes)
    with pytest.raises(ValueError, match="Choose from epsilon, alpha"):
        points.plot("k")


def test_a_method_without_the_option_is_a_level_line(karate):
    points = imnb.sweep(karate, 2, algorithm=["imm", "random"], epsilon=[0.5, 0.3])
    assert lines(drawn(points.plot("epsilon")), "spread")[1] == [points[2].spread] * 2
    assert cells(points.plot().axes[0])["random", "n/a"] == points[2].spread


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
    figure = drawn(points.plot())
    spreads = lines(figure, "spread") or [list(cells(figure.axes[0]).values())]
    assert points[0].spread in np.concatenate(spreads)
