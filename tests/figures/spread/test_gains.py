import numpy as np
import pytest
from matplotlib.figure import Figure

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_gains_show_the_results_numbers(result):
    above, below = result.plot.gains().axes
    assert above.lines[0].get_ydata()[-1] == pytest.approx(result.spread)
    assert [bar.get_height() for bar in below.patches] == result.gains
    assert [tick.get_text() for tick in below.get_xticklabels()] == list(map(str, result.seeds))


def bars_of(figure):
    """The usual bar's height as a share of its panel, and the words of the legend."""
    [ax] = [ax for ax in figure.axes if ax.patches]
    usual = np.median(ax.patches[0].get_data().values) / ax.get_ylim()[1]
    return usual, " ".join(text.get_text() for text in figure.axes[0].get_legend().texts)


@pytest.mark.parametrize("on_one_panel", [False, True])
@pytest.mark.parametrize("first", [3, 900])
def test_many_gains_are_no_slivers_even_beside_a_giant(on_one_panel, first):
    edges = [(hub, (hub, i), 1.0) for hub in range(60) for i in range(3 if hub else first)]
    result = imnb.evaluate(edges, range(60))
    usual, legend = bars_of(result.plot.gains(ax=Figure().subplots() if on_one_panel else None))
    assert usual > 0.1 and ("off the scale" in legend) == (first == 900)
