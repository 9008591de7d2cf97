"""The marks of a network picture: edges, vertices and names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke

from imnb._figures import canvas
from imnb._figures.excerpt import Excerpt
from imnb._figures.lettering import plain, width_in_points

_MOST_ARROWS = 150
_MARGIN = 0.06
_LONGEST_NAME = 22
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


class Drawing:
    """An excerpt on one panel. `diameter` is that of an ordinary vertex, in points."""

    def __init__(self, ax: Axes, excerpt: Excerpt) -> None:
        self.ax, self.excerpt = ax, excerpt
        self._points = 72 * canvas.inches(ax) / (1 + 2 * _MARGIN)
        self.diameter = float(np.clip(0.34 * np.sqrt(self._points.prod() / len(excerpt.vertices)), 2.5, 15))
        ax.set(xlim=(-_MARGIN, 1 + _MARGIN), ylim=(-_MARGIN, 1 + _MARGIN), xticks=[], yticks=[])
        ax.spines[:].set_visible(False)

    def graph_edges(self, faintness: float = 1.0) -> None:
        """Likelier edges are darker. Where there are few, those that run one way only are arrows."""
        edges, chances = self.excerpt.edges, self.excerpt.probabilities
        if not len(edges):
            return
        # Long edges fade as they grow many, or they would bury the rest.
        lengths = np.hypot(*np.subtract(*self.excerpt.positions[edges.T]).T)
        crowding = np.maximum(1, np.sqrt(lengths.sum() / 40) * np.minimum(lengths / 0.1, 1.5))
        opacity = (0.3 + 0.5 * np.sqrt(chances / max(chances.max(), 1e-30))) / (faintness * crowding)
        colours = np.column_stack([np.tile(to_rgb("#808080"), (len(edges), 1)), opacity])
        pairs = set(map(tuple, edges.tolist()))
        one_way = np.array([(target, source) not in pairs for source, target in edges.tolist()])
        one_way &= len(edges) <= _MOST_ARROWS
        self.lines(edges[~one_way], colours[~one_way], 0.7)
        self.arrows(edges[one_way], colours[one_way], 0.9)

    def lines(self, edges: np.ndarray, colours: Any, width: float) -> None:
        segments = list(self.excerpt.positions[edges])
        self.ax.add_collection(LineCollection(segments, colors=colours, linewidths=width, zorder=1))

    def arrows(self, edges: np.ndarray, colours: Any, width: float) -> None:
        if len(edges) > _MOST_ARROWS or self.diameter < 5:
            self.lines(edges, colours, width)
            return
        gap = 0.55 * self.diameter
        for (start, end), colour in zip(self.excerpt.positions[edges], colours, strict=True):
            look = {"color": colour, "lw": width, "mutation_scale": 4 + 0.4 * self.diameter, "zorder": 1.5}
            self.ax.add_artist(FancyArrowPatch(start, end, arrowstyle="-|>", shrinkB=gap, **look))

    def vertices(self, places: np.ndarray, scale: float = 1.0, **look: Any) -> PathCollection:
        x, y = self.excerpt.positions[places].T
        look = {"edgecolors": "#555555", "linewidths": min(0.5, self.diameter / 16), "zorder": 2, **look}
        return self.ax.scatter(x, y, s=(scale * self.diameter) ** 2, **look)

    def seeds(self, places: np.ndarray) -> PathCollection:
        scale = max(1.6, min(2.8 - len(places) / 60, 22 / self.diameter))
        look = {"marker": "*", "color": canvas.RED, "edgecolors": canvas.ink(), "zorder": 3}
        return self.vertices(places, scale, label="seed", **look)

    def names(self, places: Sequence[int], labels: Sequence[Any], bold: int) -> None:
        """Name each vertex beside which there is room. The first `bold` are seeds, and get first choice."""
        centres = self.excerpt.positions * self._points
        radius = 0.5 * self.diameter
        seeds = centres[list(places[:bold])]
        boxes = np.column_stack([seeds - radius, seeds + radius])
        for turn, (place, label) in enumerate(zip(places, labels, strict=True)):
            name, is_seed = plain(label, _LONGEST_NAME), turn < bold
            size = canvas.SMALL if is_seed else canvas.SMALL - 1.5
            half = np.array([width_in_points(name["text"], size) * (1.1 if is_seed else 1), 1.1 * size]) / 2
            offsets = np.array(_SIDES) * (half + (max(1.5 * radius, 6) if is_seed else radius + 1))
            # At a corner, a long name would seem to be another vertex's.
            offsets[4:, 0] = np.array(_SIDES[4:])[:, 0] * min(half[0] + 0.6 * radius, 3 * radius)
            least, most = half[0] - _MARGIN * self._points[0], (1 + _MARGIN) * self._points[0] - half[0]
            offsets[:2, 0] = np.clip(centres[place, 0], least + 1, most - 1) - centres[place, 0]
            options = np.column_stack([centres[place] + offsets - half, centres[place] + offsets + half])
            if (best := self._clearest(options, boxes, centres)) is None:
                continue
            boxes = np.vstack([boxes, options[best]])
            halo = [withStroke(linewidth=2.2, foreground=to_rgb(self.ax.get_facecolor()))]
            note = self.ax.annotate(
                "", self.excerpt.positions[place], offsets[best], textcoords="offset points"
            )
            note.set(**name, ha="center", va="center", fontsize=size, path_effects=halo, zorder=4)
            note.set(fontweight="bold" if is_seed and name["text"].isascii() else "normal", in_layout=False)

    def _clearest(self, options: np.ndarray, boxes: np.ndarray, centres: np.ndarray) -> int | None:
        """Of the boxes on the panel and clear of the others, the one that hides the fewest vertices."""
        low, high = options[:, None, :2], options[:, None, 2:]
        clashes = np.any(np.all((low < boxes[:, 2:]) & (high > boxes[:, :2]), axis=2), axis=1)
        outside = (low < -_MARGIN * self._points) | (high > (1 + _MARGIN) * self._points)
        radius = 0.4 * self.diameter
        hidden = ((low - radius < centres) & (high + radius > centres)).all(axis=2).sum(axis=1)
        costs = np.where(clashes | outside.any(axis=(1, 2)), np.inf, hidden)
        return int(costs.argmin()) if np.isfinite(costs.min()) else None
