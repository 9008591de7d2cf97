import numpy as np
import pytest
from figures.reading import drawn, marks

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def counted(ax):
    return {name: len(dots.get_offsets()) for name, dots in marks(ax).items()}


def test_each_panel_marks_the_vertices_of_its_step(karate):
    cascades = imnb.simulate(karate, [0, 33])
    counts = [len(step) for step in cascades.steps]
    panels = [counted(ax) for ax in drawn(cascades.plot.steps()).axes]
    assert [panel["newly reached"] for panel in panels] == [0, *counts[1:]]
    assert [panel["not reached"] for panel in panels] == list(34 - np.cumsum(counts))
    assert counted(drawn(cascades.plot.step(1)).axes[0])["newly reached"] == counts[1]
    with pytest.raises(ValueError, match=f"from 0 to {len(counts) - 1}"):
        cascades.plot.step(len(counts))


def test_a_long_cascade_takes_nine_panels_and_says_what_is_left_out():
    figure = drawn(imnb.simulate([(v, v + 1, 1.0) for v in range(999)], [0], simulations=1).plot.steps())
    assert len(figure.axes) == 9 and figure.axes[-1].get_title().endswith("1,000 in all")
    assert "of the 1,000 vertices" in figure.legends[0].get_title().get_text()
