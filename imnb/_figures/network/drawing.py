"""The marks of a network picture: edges, vertices and names."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import FancyArrowPatch

from imnb._figures import canvas
from imnb._figures.lettering import plain
from imnb._figures.network.excerpt import Excerpt
from imnb._figures.network.names import Names

MOST_ALL_NAMED = 80  # vertices
_MOST_ARROWS = 150
_MARGIN = 0.06
_LEAST_DOT_FOR_A_NUMBER = 11  # points


def star_look() -> dict[str, Any]:
    look = {"marker": "*", "color": canvas.RED, "edgecolors": canvas.ink(), "linewidths": 0.5}
    return look | {"zorder": 3, "label": "seed"}


class Drawing:
    """An excerpt, laid out in the unit square, on one panel.

    `labels` are by place, with the first choice of room first. `diameter` is that of a dot, in points.
    """

    def __init__(self, ax: Axes, excerpt: Excerpt, labels: Mapping[int, Any]) -> None:
        self.ax = ax
        self.excerpt = excerpt
        self._labels = labels
        spacing = 72 * np.sqrt(canvas.inches(ax).prod() / max(len(excerpt.vertices), 1)) / (1 + 2 * _MARGIN)
        self._has_names_inside = (
            len(labels) == len(excerpt.vertices)
            and 0.45 * spacing >= _LEAST_DOT_FOR_A_NUMBER
            and all(len(str(label)) <= 2 and str(label).isascii() for label in labels.values())
        )
        size, largest = (0.45, 18) if self._has_names_inside else (0.34, 10 if len(labels) > 40 else 15)
        self.diameter = float(np.clip(size * spacing, 2.5, largest))
        self._radii = np.full(len(excerpt.vertices), self.diameter / 2)
        self._is_seed = np.zeros(len(excerpt.vertices), bool)
        ax.set(xlim=(-_MARGIN, 1 + _MARGIN), ylim=(-_MARGIN, 1 + _MARGIN), xticks=[], yticks=[])
        ax.spines[:].set_visible(False)

    def graph_edges(self, faintness: float = 1.0) -> None:
        """Likelier edges are darker. Where there are few, those that run one way only are arrows."""
        edges = self.excerpt.edges
        chances = self.excerpt.probabilities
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

    def lines(self, edges: np.ndarray, colours: Any, width: float, **look: Any) -> None:
        segments = list(self.excerpt.positions[edges])
        self.ax.add_collection(LineCollection(segments, colors=colours, linewidths=width, zorder=1, **look))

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
        scale = max(1.4, min(2.8 - len(places) / 60, 22 / self.diameter))
        self._is_seed[places] = True
        self._radii[places] = 0.42 * scale * self.diameter
        return self.vertices(places, scale, **star_look())

    def names(self) -> None:
        """Short names go inside their dots, and others beside them. Call it after `seeds`."""
        # Where only seeds are named, no one takes a name for a dot's.
        is_named = np.isin(np.arange(len(self._radii)), list(self._labels))
        rivals = np.flatnonzero(self._is_seed if self._is_seed[is_named].all() else is_named)
        beside = Names(self.ax, self.excerpt.positions[rivals], self._radii[rivals])
        for place, label in self._labels.items():
            if self._has_names_inside and not self._is_seed[place]:
                note = self.ax.annotate("", self.excerpt.positions[place], ha="center", va="center_baseline")
                note.set(**plain(label), fontsize=min(canvas.SMALL, 0.58 * self.diameter), in_layout=False)
            else:
                beside.add(int(np.searchsorted(rivals, place)), label, bold=self._is_seed[place])
