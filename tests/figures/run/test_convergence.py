import dataclasses

import pytest
from figures.reading import lines, texts

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_curve_ends_at_the_certified_share(karate):
    result = imnb.maximize(karate, 4, algorithm="imm")
    assert lines(result.plot.convergence(), "proved")[0][-1] == pytest.approx(result.certified)


def test_one_stage_is_a_bar_beside_the_goal(karate):
    result = imnb.maximize(karate, 4, certify=0.9999, max_samples=500)
    figure = result.plot.convergence()
    assert [bar.get_width() for bar in figure.axes[0].patches] == pytest.approx([1, 0.9999, result.certified])
    assert "99.99%, not met" in texts(figure)


def test_the_stage_that_is_reported_is_the_one_that_is_labelled(result):
    history = [{"samples": n, "lower": 1, "upper": 2, "certified": c} for n, c in [(10, 0.95), (20, 0.94)]]
    [label] = dataclasses.replace(result, history=history, certified=0.95).plot.convergence().axes[0].texts
    assert (label.get_text(), label.xy) == ("95%", (10, 0.95))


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
