"""The lesson's pictures of a small network: its names, and a reverse sample growing on it."""

from collections.abc import Hashable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from imnb._figures import canvas
from imnb._figures.network.drawing import MOST_ALL_NAMED, Drawing
from imnb._figures.network.excerpt import Excerpt, around_seeds
from imnb._graph.graph import Graph

_MOST_STEPS = 6


def draw_network(graph: Graph) -> Figure:
    excerpt = _whole(graph)
    ax = canvas.one_panel(None, "the network", 4.2)
    drawing = _named(ax, graph, excerpt)
    drawing.graph_edges()
    drawing.vertices(np.arange(graph.n), color=canvas.tints(canvas.BLUE)(0.2))
    return canvas.finished(ax)


def draw_sample(graph: Graph, reached_from: Mapping[Hashable, Hashable | None]) -> Figure:
    excerpt = _whole(graph)
    steps = _steps(graph, reached_from)
    edges = np.column_stack([graph._network.sources, graph._network.targets()])
    live = _live_edges(graph, reached_from, edges)
    source_steps, target_steps = steps[edges.T]
    # The search ends with a step that finds no one. Of a long one, the first steps and that one are shown.
    last = steps.max() + 1
    shown = [*range(1, min(last, _MOST_STEPS)), last]
    figure, panels = canvas.panels_in_rows("one reverse sample growing", len(shown), 2.7, most_rows=3)
    old = canvas.tints(canvas.BLUE)(0.5)
    new = canvas.tints(canvas.ORANGE)(0.55)
    for ax, step in zip(panels, shown, strict=True):
        is_old = (steps >= 0) & (steps < step)
        is_new = steps == step
        drawing = _named(ax, graph, excerpt)
        drawing.graph_edges(faintness=3)
        failed = (target_steps == step - 1) & ((source_steps < 0) | (source_steps > step))
        drawing.lines(edges[failed], canvas.ink(), 0.9, linestyles=":", label="failed")
        for chosen, colour in ((is_old, canvas.BLUE), (is_new, canvas.ORANGE)):
            arrows = live[chosen[live[:, 0]]]
            drawing.arrows(arrows, [colour] * len(arrows), 1.8)
        drawing.vertices(np.flatnonzero(~is_old & ~is_new), color=canvas.paper(), edgecolors=canvas.GREY)
        drawing.vertices(np.flatnonzero(is_old), color=old, label="in the sample")
        drawing.vertices(np.flatnonzero(is_new), color=new, label="just found")
        drawing.vertices(
            np.flatnonzero(steps == 0), 1.35, facecolors="none", edgecolors=canvas.RED, linewidths=2
        )
        news = f"{is_new.sum()} found" if is_new.any() else f"none found; the sample has {is_old.sum()}"
        ax.set_title(f"Step {step}: {news}", fontsize=canvas.LABEL)
    entries = [
        Line2D([], [], ls="", marker="o", ms=9, mfc="none", mec=canvas.RED, mew=2, label="picked at random"),
        Line2D([], [], ls=":", color=canvas.ink(), label="tried, and failed"),
        Line2D([], [], ls="", marker="o", ms=9, color=new, label="just found"),
        Line2D([], [], ls="", marker="o", ms=9, color=old, label="in the sample"),
    ]
    canvas.legend(figure, entries, loc="outside lower center", ncols=len(entries))
    canvas.heading(figure, f"Who would have reached {next(iter(reached_from))}?")
    return canvas.finished(figure)


def _whole(graph: Graph) -> Excerpt:
    if not isinstance(graph, Graph) or graph.n > MOST_ALL_NAMED:
        raise ValueError(f"graph must come from imnb.load, and have {MOST_ALL_NAMED} vertices at most.")
    return around_seeds(graph._network, np.array([], int), graph.n)


def _named(ax: Axes, graph: Graph, excerpt: Excerpt) -> Drawing:
    drawing = Drawing(ax, excerpt, dict(enumerate(graph._labels_of(excerpt.vertices))))
    drawing.names()
    return drawing


def _steps(graph: Graph, reached_from: Mapping[Hashable, Hashable | None]) -> np.ndarray:
    """By vertex number, the step that found it: 0 for the root, and −1 outside the sample."""
    depths: dict[Hashable, int] = {}
    for member, source in reached_from.items() if isinstance(reached_from, Mapping) else ():
        if source in depths if depths else source is None:
            depths[member] = depths.get(source, -1) + 1
    if not depths or len(depths) < len(reached_from):
        raise ValueError("reached_from must map the root to None, and each later member to an earlier one.")
    steps = np.full(graph.n, -1)
    steps[graph._numbers(list(depths), "the sample")] = list(depths.values())
    return steps


def _live_edges(
    graph: Graph, reached_from: Mapping[Hashable, Hashable | None], edges: np.ndarray
) -> np.ndarray:
    """The edges along which the search found each member, as pairs of vertex numbers."""
    found = list(reached_from.items())[1:]
    live = graph._numbers([label for edge in found for label in edge], "the sample").reshape(-1, 2)
    for (member, finder), edge in zip(found, live, strict=True):
        if not (edges == edge).all(axis=1).any():
            raise ValueError(
                f"The graph has no edge {member!r} → {finder!r}. Samples follow edges backwards."
            )
    return live
