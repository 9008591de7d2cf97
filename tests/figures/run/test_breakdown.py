import dataclasses

import numpy as np
import pytest
from figures.reading import texts

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_breakdowns_bars_are_the_timings(result):
    ax = result.plot.breakdown().axes[0]
    scale = 1000 if "(ms)" in ax.get_xlabel() else 1
    bars = {bars.get_label(): np.ptp(bars.get_paths()[0].vertices[:, 0]) for bars in ax.collections}
    for phase in ("sampling", "all-to-all", "certificate"):
        assert bars[phase] == pytest.approx(scale * result.timings[phase])


def test_of_many_ranks_some_are_drawn_and_the_slowest_is_counted(result):
    spans = [
        {"rank": rank, "thread": 0, "phase": "sampling", "start": 0, "end": seconds, "seconds": seconds}
        for rank, seconds in enumerate([2, 7] + [2] * 510)
    ]
    figure = dataclasses.replace(result, timeline=spans).plot.breakdown()
    assert len(figure.axes[0].get_yticks()) == 10
    assert "10 of 512 ranks" in figure.get_suptitle() and "sampling, 7 s" in texts(figure)


def test_compiling_is_a_phase_of_its_own_and_no_time_is_made_up(result):
    spans = [
        {"rank": 0, "thread": 0, "phase": phase, "start": start, "end": end, "seconds": end - start}
        for phase, start, end in [("compiling", 1, 9), ("sampling", 9, 9.015)]
    ]
    (legend,) = dataclasses.replace(result, timeline=spans).plot.breakdown().legends
    assert [text.get_text() for text in legend.texts] == ["compiling, 8 s", "sampling, 15 ms"]


def test_the_last_selection_is_whole_where_compiling_cuts_into_it(result):
    earlier = ["all-to-all", "sender selection", "sampling", "compiling"]
    last = ["all-to-all", "compiling", "all-to-all", "sender selection"]
    spans = [
        {"rank": 0, "thread": 0, "phase": phase, "start": at, "end": at + 1, "seconds": 1}
        for at, phase in enumerate([*earlier, *last, "compiling", "certificate"])
    ]
    ax = dataclasses.replace(result, timeline=spans).plot.breakdown().axes[-1]
    (bars,) = ax.collections
    assert sorted(path.vertices[:, 0].min() for path in bars.get_paths()) == [0, 1, 2, 3]
