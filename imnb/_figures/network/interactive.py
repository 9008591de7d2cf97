"""Seeds on the network, to zoom, hover and search."""

from typing import Any

import networkx
import numpy as np
from IPython.display import display

from imnb._figures import canvas
from imnb._figures.network.discs import lay_out_discs
from imnb._figures.network.excerpt import Excerpt, at_positions
from imnb._figures.network.scene import Scene, checked_size

_WHOLE_GRAPH = 2000  # vertices
_PART_OF_A_GRAPH = 1000
# ipysigma's controls are black on white whatever the theme.
STYLE = """<style>
.ipysigma-widget.imnb-network { color: inherit; border: 1px solid #8886; }
.ipysigma-widget.imnb-network :is(.ipysigma-button, .ipysigma-graph-description,
  .ipysigma-information-display, .choices__inner, .choices__list--dropdown, .choices__input) {
  background: var(--jp-layout-color1, white); color: var(--jp-ui-font-color1, black); border-color: #8886;
}
.ipysigma-widget.imnb-network .choices__list--dropdown .is-highlighted { background: #8884; }
.ipysigma-widget.imnb-network .ipysigma-button svg { fill: currentColor; }
.ipysigma-widget.imnb-network .ipysigma-button.disabled { opacity: 0.3; }
.ipysigma-widget.imnb-network :is(.ipysigma-keyword, .ipysigma-number, .ipysigma-string) { color: inherit; }
.ipysigma-widget.imnb-network .ipysigma-right-panel { width: 180px; }
[data-jp-theme-light=true] .imnb-network .sigma-labels { filter: brightness(0.2) drop-shadow(0 0 1px #fff); }
[data-jp-theme-light=false] .imnb-network .sigma-labels { filter: brightness(2) drop-shadow(0 0 1px #000); }
</style>"""
# The graph is painted on a canvas, so its colours must suit a light page and a dark one alike.
_LABEL_GREY = "#7a7a7a"
_EDGE_GREY = "#20202040"  # WebGL takes these as multiplied by their opacity
_FAINT_EDGE_GREY = "#07070710"
_SHADES = ("#9aa0a6", "#7fa9cc", "#489be0", "#0070f0")


def sigma_view(scene: Scene, max_vertices: int | None) -> Any:
    try:
        from ipysigma import Sigma
    except ImportError:
        raise ImportError(
            "The interactive view needs ipysigma, in the kernel and in the Jupyter server: "
            "pip install ipysigma, then restart Jupyter. The other figures work without it."
        ) from None
    excerpt = _excerpt(scene, max_vertices)
    graph, palette = _as_networkx(scene, excerpt)
    view = Sigma(
        graph,
        name=_what_is_shown(scene, excerpt),
        height=460,
        layout={key: {"x": x, "y": y} for key, (x, y) in zip(graph, excerpt.positions.tolist(), strict=True)},
        node_color="reached",
        node_color_palette=palette,
        node_size_range=(6, 11) if len(graph) < 200 else (2.5, 8),
        node_zindex="size",
        label_density=6,
        raw_edge_color=None,
        raw_edge_label=None,
        edge_size=None,
        default_edge_size=0.5,
        default_node_label_color=_LABEL_GREY,
        default_edge_color=_EDGE_GREY if len(excerpt.edges) < 1000 else _FAINT_EDGE_GREY,
        background_color="transparent",
        hide_info_panel=True,
        camera_state={"x": 0.5, "y": 0.5, "ratio": 1.1, "angle": 0},
    )
    view.add_class("imnb-network")
    view._ipython_display_ = lambda: display({"text/html": STYLE}, view._repr_mimebundle_(), raw=True)
    return view


def _excerpt(scene: Scene, max_vertices: int | None) -> Excerpt:
    """An even sample of communities would have few edges to follow, so they are for whole graphs only."""
    usual_size = _WHOLE_GRAPH if scene.graph.n <= _WHOLE_GRAPH else _PART_OF_A_GRAPH
    most = usual_size if max_vertices is None else checked_size(max_vertices)
    if scene.graph.n > most or not scene.suits_communities():
        return scene.excerpt(most)
    discs = lay_out_discs(scene.communities(), scene.seeds, scene.reach, most)
    return at_positions(scene.graph._network, discs.vertices, discs.positions)


def _what_is_shown(scene: Scene, excerpt: Excerpt) -> str:
    """The widget counts what it was given, so its title must say when that is only a part."""
    if len(excerpt.vertices) < scene.graph.n:
        return "A part, around the seeds"
    return "Likeliest edges only" if excerpt.edges_left_out else "Seeds are red"


def _as_networkx(scene: Scene, excerpt: Excerpt) -> tuple[networkx.Graph, dict[str, str]]:
    """The graph, whose attributes' names are the words of the legend; and the colours of `reached`."""
    graph = networkx.DiGraph() if scene.graph._directed else networkx.Graph()
    # The widget shows and searches keys too, so they are the labels, unless two read alike, as 1 and "1" do.
    keys = [str(label) for label in scene.graph._labels_of(excerpt.vertices)]
    keys = keys if len(set(keys)) == len(keys) else [f"{key} (#{place})" for place, key in enumerate(keys)]
    picks = {vertex: pick for pick, vertex in enumerate(scene.seeds.tolist(), 1)}
    limits = np.linspace(0, scene.shades(excerpt.vertices).get_clim()[1], len(_SHADES) + 1)[:-1]
    bands = [
        f"{100 * low:.3g} to {100 * high:.3g}%" for low, high in zip(limits, [*limits[1:], 1], strict=True)
    ]
    for key, vertex in zip(keys, excerpt.vertices.tolist(), strict=True):
        chance = float(scene.reach[vertex])
        band = bands[np.searchsorted(limits, chance, "right") - 1]
        graph.add_node(key, label=key, chance=round(chance, 3), reached=band, size=1)
        if vertex in picks:
            graph.nodes[key].update(pick=picks[vertex], reached="seed", size=2)
    for (source, target), chance in zip(excerpt.edges.tolist(), excerpt.probabilities.tolist(), strict=True):
        # An undirected edge is listed from its earlier vertex, and has a probability each way.
        name = "p" if graph.is_directed() or source < target else "p back"
        graph.add_edge(keys[source], keys[target], **{name: float(f"{chance:.3g}")})
    return graph, {"seed": canvas.RED, **dict(zip(bands, _SHADES, strict=True))}
