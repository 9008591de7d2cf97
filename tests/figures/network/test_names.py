import itertools

import numpy as np
import pytest
from figures.reading import marks

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("size", [(7.2, 5.2), (5, 3.4)])
def test_a_name_covers_no_dot_and_is_nearest_to_its_own_or_joined_to_it(size):
    figure = imnb.maximize(imnb.datasets.les_miserables(), 5).plot.seeds()
    figure.set_size_inches(size)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    dots = ax.transData.transform([name.xy for name in ax.texts])
    leaders = [ax.transData.transform(line) for line in marks(ax)["leaders"].get_segments()]
    boxes = {place: name.get_window_extent() for place, name in enumerate(ax.texts) if name.get_visible()}
    assert len(dots) == 77 and len(boxes) >= (70 if size[0] > 7 else 20)
    for place, box in boxes.items():
        distances = np.hypot(*np.maximum(np.maximum(box.min - dots, dots - box.max), 0).T)
        is_joined = any(
            np.hypot(*(dots - start).T).argmin() == place and box.padded(4).contains(*end)
            for start, end in leaders
        )
        assert distances.min() > 3 and (distances.argmin() == place or is_joined), ax.texts[place]
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes.values(), 2))
