"""One cascade, step by step."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from imnb._figures import canvas
from imnb._figures.lettering import paragraph
from imnb._figures.network.drawing import MOST_ALL_NAMED, Drawing
from imnb._figures.network.excerpt import Excerpt, along_cascade
from imnb._figures.network.scene import checked_size
from imnb._graph.graph import Graph

_MOST_PANELS = 9
_MOST_NAMED = 16  # vertices, in panels that small
_UNREACHED = "#EEEEEE"


@dataclass(frozen=True)
class Cascade:
    """`causes[i][j]` reached `steps[i + 1][j]`."""

    graph: Graph
    steps: list[np.ndarray]
    causes: list[np.ndarray]

    def excerpt(self, max_vertices: int) -> Excerpt:
        return along_cascade(self.graph._network, self.steps, self.causes, checked_size(max_vertices))

    def what_is_shown(self, excerpt: Excerpt) -> str:
        shown = len(excerpt.vertices)
        reached = sum(map(len, self.steps))
        if shown == self.graph.n:
            return ""
        which = f"the {reached:,}" if shown == reached else f"{shown:,} of the {reached:,}"
        return f"Showing {which} vertices that it reaches, in a graph of {self.graph.n:,}."


def draw_steps(cascade: Cascade, max_vertices: int, title: str) -> Figure:
    excerpt = cascade.excerpt(max_vertices)
    last = len(cascade.steps) - 1
    # Most happens early, so a long cascade is shown at ever longer intervals.
    count = min(last + 1, _MOST_PANELS)
    shown = (np.arange(count) + (last + 1 - count) * np.linspace(0, 1, count) ** 4).round().astype(int)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    width = 9.0 if columns == 3 else canvas.WIDTH
    figure = canvas.new_figure(
        "one cascade, step by step", 0.9 + rows * min(0.85 * width / columns, 4), width
    )
    for panel, (before, step) in enumerate(zip([-1, *shown], shown, strict=False), 1):
        ax = figure.add_subplot(rows, columns, panel)
        _draw_step(ax, cascade, excerpt, range(before + 1, step + 1), len(excerpt.vertices) <= _MOST_NAMED)
    canvas.heading(figure, title)
    words = cascade.what_is_shown(excerpt)
    canvas.legend(figure, _entries(), loc="outside lower center", ncols=4, title=words or None,
                  title_fontsize=canvas.SMALL)  # fmt: skip
    return canvas.finished(figure)


def draw_step(cascade: Cascade, step: int, max_vertices: int, ax: Axes | None) -> Figure:
    ax = canvas.one_panel(ax, f"step {step} of a cascade", 5.0)
    excerpt = cascade.excerpt(max_vertices)
    _draw_step(ax, cascade, excerpt, range(step, step + 1), len(excerpt.vertices) <= MOST_ALL_NAMED)
    width = canvas.inches(ax)[0]
    words = paragraph(cascade.what_is_shown(excerpt), width, canvas.SMALL)["text"]
    canvas.legend(ax, _entries(), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4 if width > 5 else 2,
                  title=words or None, title_fontsize=canvas.SMALL)  # fmt: skip
    return canvas.finished(ax)


def _draw_step(ax: Axes, cascade: Cascade, excerpt: Excerpt, new: range, named: bool) -> None:
    """The cascade after the steps in `new`, which stand out."""
    steps = cascade.steps
    targets = excerpt.places_of(np.concatenate(steps))
    sources = excerpt.places_of(np.concatenate([steps[0], *cascade.causes]))
    when = np.repeat(np.arange(len(steps)), list(map(len, steps)))
    passed = (targets >= 0) & (when > 0) & (when < new.stop)
    seeds = targets[(targets >= 0) & (when == 0)]
    places = list(dict.fromkeys([*seeds, *range(len(excerpt.vertices))])) if named else []
    labels = cascade.graph._labels_of(excerpt.vertices[places])
    drawing = Drawing(ax, excerpt, dict(zip(places, labels, strict=True)))
    drawing.graph_edges(faintness=3)
    drawing.vertices(np.setdiff1d(np.arange(len(excerpt.vertices)), targets[when < new.stop]),
                     color=_UNREACHED, edgecolors=canvas.GREY, label="not reached")  # fmt: skip
    for chosen, colour, name in (
        (passed & (when < new.start), canvas.BLUE, "reached earlier"),
        (passed & (when >= new.start), canvas.ORANGE, "newly reached"),
    ):
        edges = np.column_stack([sources[chosen], targets[chosen]])
        drawing.arrows(edges, [colour] * len(edges), 0.5 + drawing.diameter / 15)
        drawing.vertices(targets[chosen], color=colour, label=name)
    drawing.seeds(seeds)
    drawing.names()
    added = sum(len(steps[step]) for step in new)
    total = sum(map(len, steps[: new.stop]))
    name = f"Step {new.start}" if len(new) == 1 else f"Steps {new.start} to {new[-1]}"
    news = f"{added:,} new, {total:,} in all" if new.start else f"{total:,} seed{'s' * (total != 1)}"
    ax.set_title(f"{name}: {news}", fontsize=canvas.LABEL)


def _entries() -> list[Line2D]:
    kinds = (
        ("seed", "*", canvas.RED, 12),
        ("newly reached", "o", canvas.ORANGE, 7),
        ("reached earlier", "o", canvas.BLUE, 7),
        ("not reached", "o", _UNREACHED, 7),
    )
    return [
        Line2D([], [], ls="", marker=marker, mfc=colour, ms=size, mec="#555555", mew=0.5, label=name)
        for name, marker, colour, size in kinds
    ]
