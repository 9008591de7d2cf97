import pytest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_gains_show_the_results_numbers(result):
    above, below = result.plot.gains().axes
    assert above.lines[0].get_ydata()[-1] == pytest.approx(result.spread)
    assert [bar.get_height() for bar in below.patches] == result.gains
    assert [tick.get_text() for tick in below.get_xticklabels()] == list(map(str, result.seeds))
