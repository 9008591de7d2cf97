import numpy as np
import pandas as pd
import pytest
from figures.reading import cells, drawn

from imnb._figures import canvas
from imnb._figures.sweep.heat_map import draw_heat_map

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_names_stay_text_and_a_missing_value_is_a_dash():
    ax = canvas.one_panel(None, "", 2)
    draw_heat_map(ax, pd.DataFrame({"$a_$": [0.5, None], "b": [0.25, 1]}, ["x", "y"]), "{:.0%}".format)
    assert cells(drawn(ax.figure).axes[0]) == {("x", "$a_$"): 0.5, ("x", "b"): 0.25, ("y", "b"): 1}
    assert {text.get_position(): text.get_text() for text in ax.texts} == {
        (0, 0): "50%",
        (1, 0): "25%",
        (0, 1): "–",
        (1, 1): "100%",
    }


def test_cells_too_small_for_numbers_get_a_scale():
    ax = canvas.one_panel(None, "", 3)
    draw_heat_map(ax, pd.DataFrame(np.eye(40)), "{:.1%}".format)
    assert not ax.texts and len(ax.figure.axes) == 2
