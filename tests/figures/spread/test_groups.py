import pytest
from figures.reading import texts

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_of_a_thousand_groups_the_ends_are_drawn_and_the_rest_counted():
    result = imnb.evaluate([(0, v, v / 1000) for v in range(1, 1000)], [0])
    groups = {v: v for v in range(1000)}
    shares = sorted(result.by_group(groups)["share"], reverse=True)
    figure = result.plot.by_group(groups)
    assert [bar.get_width() for bar in figure.axes[0].patches] == shares[:10] + shares[-10:]
    assert f"980 more groups, from {shares[10]:.1%} to {shares[-11]:.1%}" in texts(figure)
