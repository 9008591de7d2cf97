"""Where the time went: by phase and by rank, and along a timeline."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from imnb._figures import canvas
from imnb._runtime.timeline import slowest_by_phase

_COLOURS = {
    "compiling": "#808080",
    "partitioning": canvas.YELLOW,
    "sampling": canvas.BLUE,
    "all-to-all": canvas.ORANGE,
    "sender selection": canvas.GREEN,
    "receiver waiting": "#C4C4C4",
    "bucket work": canvas.RED,
    "selection": canvas.PINK,
    "certificate": canvas.SKY,
}
_SPARE_COLOURS = ("#6644CC", "#999900", "#AA0066", "#00AAAA")
_SELECTING = ("all-to-all", "sender selection", "receiver waiting", "bucket work", "selection")
_MOST_RANKS = 10


def _last_selection(spans: pd.DataFrame) -> pd.DataFrame:
    """Of one rank. On a first run, compiling cuts its phases into pieces."""
    phase = spans["phase"]
    start = spans["start"]
    exchanging = phase == "all-to-all"
    selecting = phase.isin(_SELECTING)
    compiling = phase == "compiling"
    stretch = (~exchanging & ~compiling).cumsum()
    first = start[exchanging & (stretch == stretch[exchanging].max())].min()
    return spans[(selecting | compiling) & start.between(first, start[selecting].max())]


class Lanes:
    """A run's spans, in a lane for each rank and one for the threads that work beside a rank's own."""

    def __init__(self, timeline: list[dict[str, Any]]) -> None:
        spans = pd.DataFrame(timeline).assign(beside=lambda rows: rows["thread"] > 0)
        self._slowest = slowest_by_phase(timeline)
        # Among hundreds of lanes, the receiver's would be too thin to see.
        ranks = spans["rank"].max() + 1
        self.note = f"; {_MOST_RANKS} of {ranks:,} ranks shown" if ranks > _MOST_RANKS else ""
        spans = spans[spans["rank"].isin(np.linspace(0, ranks - 1, _MOST_RANKS).round())]
        lanes = spans.groupby(["rank", "beside"])
        self.spans = spans.assign(lane=lanes.ngroup()).sort_values("start")
        phases = list(self._slowest)
        self.colours = {phase: colour for phase, colour in _COLOURS.items() if phase in phases}
        self.colours |= zip([p for p in phases if p not in _COLOURS], itertools.cycle(_SPARE_COLOURS))
        self.names = [self._name(rank, set(rows["phase"]), beside) for (rank, beside), rows in lanes]

    @property
    def height(self) -> float:
        return 1.05 + 0.24 * len(self.names)

    def last_selection(self) -> pd.DataFrame | None:
        """The spans from the start of the last all-to-all, if there was one."""
        ranks = [_last_selection(spans) for _, spans in self.spans.groupby("rank")]
        found = pd.concat(ranks).sort_values("start")
        return None if found.empty else found

    def label(self, ax: Axes, x: str) -> None:
        ax.set_yticks(range(len(self.names)), self.names)
        ax.set_ylim(len(self.names) - 0.4, -0.6)
        canvas.style(ax, x, grid="x")

    def entries(self, duration: Callable[[float], str]) -> list[Patch]:
        """Each phase, with its time on the rank where it took longest."""
        return [
            Patch(color=colour, label=f"{phase}, {duration(self._slowest[phase])}")
            for phase, colour in self.colours.items()
        ]

    def _name(self, rank: int, phases: set[str], beside: bool) -> str:
        if beside:
            return "its bucket threads" if "bucket work" in phases else "its other threads"
        if not self.spans["rank"].any():
            return "this process"
        sends = "sender selection" in phases and "receiver waiting" in self.colours
        return f"rank {rank}" + (", receiver" if "receiver waiting" in phases else ", sender" * sends)


def draw_breakdown(
    timeline: list[dict[str, Any]], duration: Callable[[float], str], title: str, ax: Axes | None
) -> Figure:
    lanes = Lanes(timeline)
    if ax is not None:
        _totals(canvas.one_panel(ax, "", 0), lanes)
        return _alone(ax, lanes, title)
    last = lanes.last_selection()
    count = 2 if last is None else 3
    figure = canvas.new_figure("time by phase and rank", 0.8 + count * lanes.height)
    panels = figure.subplots(count)
    _totals(panels[0], lanes)
    _timeline(panels[1], lanes, lanes.spans)
    if last is not None:
        _timeline(panels[2], lanes, last)
    by_rank = " (the legend has the slowest rank's)" if lanes.spans["rank"].any() else ""
    names = (f"Time by phase{by_rank}", "The whole run", "The last selection, enlarged")
    for panel, name in zip(panels, names, strict=False):
        panel.set_title(name, loc="left", fontsize=canvas.LABEL)
    canvas.heading(figure, title + lanes.note)
    entries = lanes.entries(duration)
    canvas.legend(figure, entries, loc="outside lower center", ncols=4 if len(entries) < 5 else 3)
    return canvas.finished(figure)


def draw_timeline(timeline: list[dict[str, Any]], zoom: bool, title: str, ax: Axes | None) -> Figure:
    lanes = Lanes(timeline)
    ax = canvas.one_panel(ax, "timeline", 0.9 + lanes.height)
    last = lanes.last_selection() if zoom else None
    _timeline(ax, lanes, lanes.spans if last is None else last)
    if last is None:
        return _alone(ax, lanes, title)
    return _alone(ax, lanes, f"Last selection: {title}", set(last["phase"]))


def _alone(ax: Axes, lanes: Lanes, title: str, phases: set[str] | None = None) -> Figure:
    canvas.title(ax, title + lanes.note)
    entries = [Patch(color=c, label=p) for p, c in lanes.colours.items() if phases is None or p in phases]
    below_label = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)
    where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below_label}
    canvas.legend(ax, entries, ncols=max(1, int(canvas.inches(ax)[0] / 1.35)), **where)
    return canvas.finished(ax)


def _totals(ax: Axes, lanes: Lanes) -> None:
    scale, unit = canvas.time_unit(lanes.spans["end"].max())
    totals = lanes.spans.pivot_table("seconds", "lane", "phase", "sum")
    totals = totals.reindex(columns=list(lanes.colours)).fillna(0)
    ends = totals.cumsum(axis=1) * scale
    for phase, colour in lanes.colours.items():
        _blocks(ax, totals.index, ends[phase] - totals[phase] * scale, ends[phase], colour, phase)
    ax.set_xlim(0, 1.01 * max(ends.max(axis=None), lanes.spans["end"].max() * scale))
    lanes.label(ax, f"Time ({unit})")


def _timeline(ax: Axes, lanes: Lanes, spans: pd.DataFrame) -> None:
    enlarged = spans is not lanes.spans
    origin = spans["start"].min() if enlarged else 0
    scale, unit = canvas.time_unit(spans["end"].max() - origin)
    starts = (spans["start"] - origin) * scale
    ends = (spans["end"] - origin) * scale
    _blocks(ax, spans["lane"], starts, ends, spans["phase"].map(lanes.colours).tolist(), "timeline")
    ax.set_xlim(0, 1.01 * ends.max())
    lanes.label(ax, f"Time since the {'selection' if enlarged else 'run'} began ({unit})")


def _blocks(ax: Axes, lanes: Any, starts: Any, ends: Any, colours: Any, name: str) -> None:
    corners = [
        [(start, lane - 0.36), (end, lane - 0.36), (end, lane + 0.36), (start, lane + 0.36)]
        for lane, start, end in zip(lanes, starts, ends, strict=True)
    ]
    ax.add_collection(PolyCollection(corners, facecolors=colours, linewidths=0, snap=False, label=name))
