"""Seeds on the network, with the other vertices shaded by their chance of being reached."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import paragraph
from imnb._figures.network.community_map import draw_community_map
from imnb._figures.network.drawing import MOST_ALL_NAMED, Drawing
from imnb._figures.network.excerpt import Excerpt
from imnb._figures.network.scene import Scene, checked_size, worth_naming

_VERTICES_WITH_EDGES = 400
_VERTICES_IN_COMMUNITIES = 2000


def draw_reach(scene: Scene, max_vertices: int | None, communities: bool | None, ax: Axes | None) -> Figure:
    if communities not in (True, False, None):
        raise ValueError(f"communities must be True, False or None, not {communities!r}.")
    if scene.suits_communities() if communities is None else communities:
        draw = draw_community_map
        usual_size = _VERTICES_IN_COMMUNITIES
    else:
        draw = _draw_with_edges
        usual_size = _VERTICES_WITH_EDGES
    most = usual_size if max_vertices is None else checked_size(max_vertices)
    ax = canvas.one_panel(ax, "seeds on the network", 5.2)
    shades, how_to_read = draw(ax, scene, most)
    _key(ax, shades)
    canvas.title(ax, scene.title)
    ax.xaxis.label.set(**paragraph(how_to_read, 1.15 * canvas.inches(ax)[0], canvas.SMALL), alpha=0.8)
    return canvas.finished(ax)


def _draw_with_edges(ax: Axes, scene: Scene, most: int) -> tuple[ScalarMappable, str]:
    excerpt = scene.excerpt(most)
    seeds = excerpt.places_of(scene.seeds)
    seeds = seeds[seeds >= 0]
    chances = scene.reach[excerpt.vertices]
    shades = scene.shades(excerpt.vertices)
    others = np.setdiff1d(np.arange(len(chances)), seeds)
    others = others[chances[others].argsort(kind="stable")]
    small = len(chances) == scene.graph.n <= MOST_ALL_NAMED
    named = [*seeds, *others[::-1]] if small else [*worth_naming(seeds)]
    drawing = Drawing(
        ax, excerpt, dict(zip(named, scene.graph._labels_of(excerpt.vertices[named]), strict=True))
    )
    drawing.graph_edges()
    drawing.vertices(others, c=chances[others], cmap=shades.cmap, norm=shades.norm)
    drawing.seeds(seeds)
    drawing.names()
    return shades, f"{_what_is_shown(scene, excerpt)} {'' if small else scene.who_is_named()}".strip()


def _what_is_shown(scene: Scene, excerpt: Excerpt) -> str:
    """Empty if everything is."""
    words = []
    if len(excerpt.vertices) < scene.graph.n:
        words.append(
            f"Showing {len(excerpt.vertices):,} of {scene.graph.n:,} {scene.vertex_word}: "
            f"{scene.seeds_among(excerpt.vertices)} and a sample of those they influence. "
            "Chances are from the whole network."
        )
    if excerpt.edges_left_out:
        words.append(f"{excerpt.edges_left_out:,} weaker {scene.edge_word} among them are left out.")
    return " ".join(words)


def _key(ax: Axes, shades: ScalarMappable) -> None:
    bar = ax.figure.colorbar(
        shades,
        ax=ax,
        extend="max" if shades.get_clim()[1] < 1 else "neither",
        shrink=0.6,
        fraction=0.04,
        pad=0.02,
        ticks=MaxNLocator(5, steps=[1, 2, 5, 10]),
        format=PercentFormatter(1, 0),
    )
    bar.set_label("Chance of being reached", fontsize=canvas.LABEL)
    bar.ax.tick_params(labelsize=canvas.SMALL)
    bar.outline.set_edgecolor(canvas.GREY)
    star = Line2D([], [], ls="", marker="*", ms=12, mfc=canvas.RED, mec=canvas.ink(), mew=0.5, label="seed")
    canvas.legend(bar.ax, [star], loc="lower left", bbox_to_anchor=(0, 1.08), borderaxespad=0, borderpad=0,
                  handlelength=1, handletextpad=0.5)  # fmt: skip
