"""Seeds on the network, with the other vertices shaded by their chance of being reached."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.drawing import Drawing
from imnb._figures.excerpt import Excerpt, around_seeds
from imnb._figures.lettering import paragraph
from imnb._graph.graph import Graph
from imnb._settings.checks import whole

SHADES = ListedColormap(colormaps["YlGnBu"](np.linspace(0.02, 0.88, 256)))
MOST_VERTICES = 3000  # the layout takes time and memory with the square of this
MOST_ALL_NAMED = 80
_MOST_NAMED_SEEDS = 15


@dataclass(frozen=True)
class Scene:
    """`seeds` are distinct vertex numbers in the order picked; `reach` is by vertex number."""

    graph: Graph
    seeds: np.ndarray
    reach: np.ndarray
    title: str

    def excerpt(self, max_vertices: int) -> Excerpt:
        return around_seeds(self.graph._network, self.seeds, checked_size(max_vertices))

    def what_is_shown(self, excerpt: Excerpt) -> str:
        """Empty if everything is."""
        words = []
        if len(excerpt.vertices) < self.graph.n:
            shown = np.count_nonzero(excerpt.places_of(self.seeds) >= 0)
            which = "the seeds" if shown == len(self.seeds) else f"the first {shown:,} seeds"
            words.append(
                f"Showing {len(excerpt.vertices):,} of {self.graph.n:,} vertices: {which} and a sample of "
                "those they influence. Chances are from the whole graph."
            )
        if excerpt.edges_left_out:
            words.append(f"{excerpt.edges_left_out:,} weaker edges among these vertices are left out.")
        return " ".join(words)


def checked_size(max_vertices: int) -> int:
    if (size := whole(1)("max_vertices", max_vertices)) > MOST_VERTICES:
        raise ValueError(
            f"max_vertices is {size:,}, but a picture has room for {MOST_VERTICES:,} at most. "
            "For more, export the graph with to_igraph() or to_networkx()."
        )
    return size


def draw_reach(scene: Scene, max_vertices: int, ax: Axes | None) -> Figure:
    ax, excerpt = canvas.one_panel(ax, "seeds on the network", 5.4), scene.excerpt(max_vertices)
    seeds = excerpt.places_of(scene.seeds)
    seeds = seeds[seeds >= 0]
    chances = scene.reach[excerpt.vertices]
    others = np.setdiff1d(np.arange(len(chances)), seeds)
    others = others[chances[others].argsort(kind="stable")]
    drawing = Drawing(ax, excerpt)
    drawing.graph_edges()
    # Where every chance is small, a scale up to 100% would show one colour.
    top = next(top for top in (0.05, 0.1, 0.25, 0.5, 1) if top >= chances[others].max(initial=0))
    dots = drawing.vertices(others, c=chances[others], cmap=SHADES, vmin=0, vmax=top)
    drawing.seeds(seeds)
    small = len(chances) == scene.graph.n <= MOST_ALL_NAMED
    named = [*seeds, *others[::-1]] if small else [*seeds[:_MOST_NAMED_SEEDS]]
    drawing.names(named, scene.graph._labels_of(excerpt.vertices[named]), len(seeds))
    bar = ax.figure.colorbar(dots, ax=ax, shrink=0.6, fraction=0.04, pad=0.02, format=PercentFormatter(1, 0))
    bar.set_label("Chance of being reached", fontsize=canvas.LABEL)
    bar.ax.tick_params(labelsize=canvas.SMALL)
    star = Line2D([], [], ls="", marker="*", ms=12, mfc=canvas.RED, mec=canvas.ink(), mew=0.5, label="seed")
    canvas.legend(bar.ax, [star], loc="lower left", bbox_to_anchor=(0, 1.04), borderaxespad=0, borderpad=0,
                  handlelength=1, handletextpad=0.5)  # fmt: skip
    canvas.title(ax, scene.title)
    words = paragraph(scene.what_is_shown(excerpt), 1.1 * canvas.inches(ax)[0], canvas.SMALL)
    ax.xaxis.label.set(**words, alpha=0.8)
    return canvas.finished(ax)
