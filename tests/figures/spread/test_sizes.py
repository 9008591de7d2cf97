import pytest
from figures.reading import drawn, marks

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("options", [{}, {"simulations": 1}, {"audience": {1: 0.5, 2: 0.25}}])
def test_the_histogram_holds_every_cascade(karate, options):
    cascades = imnb.simulate(karate, [[0], [0, 33]], **options)
    ax = drawn(cascades.plot.sizes()).axes[0]
    assert sum(bar.get_height() for bar in ax.containers[0]) == pytest.approx(1)
    assert ax.lines[0].get_xdata()[0] == cascades.spread
    assert len(marks(cascades.plot.reach().axes[0])["seed"].get_offsets()) == 2
