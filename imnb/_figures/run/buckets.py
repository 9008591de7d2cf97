"""The receiver's buckets filling as seeds arrive."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from imnb._figures import canvas

Trace = dict[str, Any]
_MOMENTS = 4


def draw_buckets(trace: Trace, title: str) -> Figure:
    moments = _telling_moments(trace)
    figure = canvas.new_figure("the receiver's buckets", 5.0, max(canvas.WIDTH, 2.2 * len(moments)))
    panels = figure.subplots(2, len(moments), sharex=True, sharey="row", squeeze=False)
    for moment, (above, below) in zip(moments, panels.T, strict=True):
        _held(above, trace, moment)
        _bars(below, trace, "covers", moment)
        canvas.style(below, "Gain demanded (samples)")
        above.set_title(_when(trace, moment), fontsize=canvas.LABEL)
    panels[0, 0].set_ylabel("Seeds held")
    panels[1, 0].set_ylabel("Samples covered")
    canvas.heading(figure, f"The receiver's buckets: {title}")
    canvas.legend(panels[0, 0], _entries(), loc="upper right", bbox_to_anchor=(1, 0.9))
    story = (
        "Each bar is a bucket. It takes an arriving seed if it has room and the seed adds at least the gain "
        "that it demands. Buckets that demand little fill early; those that demand much stay short of seeds."
    )
    canvas.caption(figure, [story])
    return canvas.finished(figure)


def draw_buckets_after(trace: Trace, arrivals: int, ax: Axes | None) -> Figure:
    ax = canvas.one_panel(ax, "the receiver's buckets", 3.4)
    moment = int(np.searchsorted(trace["arrivals"], arrivals, side="right")) - 1
    _held(ax, trace, moment)
    canvas.style(ax, "Gain that a bucket demands (samples)", "Seeds held")
    canvas.title(ax, _when(trace, moment))
    ax.set_ylim(top=1.2 * trace["room"])
    canvas.legend(ax, _entries(), loc="upper right", ncols=3)
    return canvas.finished(ax)


def _telling_moments(trace: Trace) -> list[int]:
    """The first and last arrivals, and those by which a third and two thirds of the filling is done."""
    held = np.sum(trace["sizes"], axis=0)
    between = np.searchsorted(held, np.linspace(held[0], held[-1], _MOMENTS)[:-1])
    # Where a few arrivals do most of the filling, those that follow them are shown too.
    between = np.maximum.accumulate(between - np.arange(len(between))) + np.arange(len(between))
    return sorted({*between.clip(max=len(held) - 1).tolist(), len(held) - 1})


def _when(trace: Trace, moment: int) -> str:
    return f"After {trace['arrivals'][moment]:,} of {trace['arrivals'][-1]:,} arrivals"


def _held(ax: Axes, trace: Trace, moment: int) -> None:
    _bars(ax, trace, "sizes", moment)
    ax.axhline(trace["room"], color=canvas.ink(), ls=":", lw=1)
    ax.set_ylim(0, 1.08 * trace["room"])
    canvas.style(ax)


def _bars(ax: Axes, trace: Trace, measure: str, moment: int) -> None:
    heights, sizes, covers = (np.array(trace[name])[:, moment] for name in (measure, "sizes", "covers"))
    colours = [canvas.BLUE if size == trace["room"] else canvas.SKY for size in sizes]
    colours[covers.argmax()] = canvas.ORANGE
    ax.bar(range(len(heights)), heights, color=colours, width=0.8 if len(heights) < 30 else 1)
    places = np.unique(np.linspace(0, len(heights) - 1, 4).round().astype(int))
    ax.set_xticks(places, [canvas.short_number(trace["thresholds"][place]) for place in places])
    canvas.count_ticks(ax.yaxis, whole=True)


def _entries() -> list[Patch]:
    kinds = {"has room": canvas.SKY, "full": canvas.BLUE, "covers most": canvas.ORANGE}
    return [Patch(color=colour, label=name) for name, colour in kinds.items()]
