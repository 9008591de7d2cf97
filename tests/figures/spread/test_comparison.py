import pytest
from figures.reading import drawn
from matplotlib.figure import Figure

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_comparison_is_sorted_by_spread_and_names_stay_text(karate):
    comparison = imnb.compare(karate, {"$a_$": [11], "imm": imnb.maximize(karate, 1)})
    for figure in (comparison.plot(), comparison.plot(ax=Figure().subplots())):
        ax = drawn(figure).axes[0]
        assert [tick.get_text() for tick in ax.get_yticklabels()] == ["imm", "$a_$"]
        assert [bar.get_width() for bar in ax.patches] == sorted(comparison.to_frame()["spread"])[::-1]
