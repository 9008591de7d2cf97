import dataclasses

import pytest
from figures.reading import lines, texts

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_curve_ends_at_the_certified_share(result):
    assert lines(result.plot.convergence(), "proved")[0][-1] == pytest.approx(result.certified)


def test_a_round_without_a_proved_share_has_the_ratio_of_its_bounds(result):
    history = [
        {"round": 1, "samples": 100, "lower": 6, "upper": 10, "seconds": 1},
        {"round": 2, "samples": 200, "lower": 8, "upper": 10, "seconds": 2, "certified": 0.9759},
    ]
    figure = dataclasses.replace(
        result, history=history, settings=result.settings | {"certify": 0.97}
    ).plot.convergence()
    assert lines(figure, "proved") == [[0.6, 0.9759]]
    assert {"97.5%", "goal, 97%"} <= set(texts(figure))
