"""Seeds on the network, to zoom, hover and search."""

from typing import Any

import networkx
from matplotlib.colors import to_hex

from imnb._figures import canvas
from imnb._figures.reach import SHADES, Scene


def sigma_view(scene: Scene, max_vertices: int) -> Any:
    try:
        from ipysigma import Sigma
    except ImportError:
        raise ImportError(
            "The interactive view needs ipysigma, in the kernel and in the Jupyter server: "
            "pip install ipysigma, then restart Jupyter. The other figures work without it."
        ) from None
    excerpt = scene.excerpt(max_vertices)
    picks = {vertex: pick for pick, vertex in enumerate(scene.seeds.tolist(), 1)}
    graph, colours, sizes, layout = networkx.DiGraph(), {}, {}, {}
    labels = scene.graph._labels_of(excerpt.vertices)
    # The widget shows and searches keys too, so they are the labels, unless two read alike, as 1 and "1" do.
    keys = [str(label) for label in labels]
    keys = keys if len(set(keys)) == len(keys) else [f"{key} (#{place})" for place, key in enumerate(keys)]
    for key, vertex, point in zip(keys, excerpt.vertices.tolist(), excerpt.positions.tolist(), strict=True):
        chance, is_seed = float(scene.reach[vertex]), vertex in picks
        facts = {"pick": picks[vertex]} if is_seed else {}
        graph.add_node(key, label=key, chance=round(chance, 3), **facts)
        colours[key] = canvas.RED if is_seed else to_hex(SHADES(0.15 + 0.85 * chance))
        sizes[key] = 2 if is_seed else 1
        layout[key] = dict(zip("xy", point, strict=True))
    for (source, target), chance in zip(excerpt.edges.tolist(), excerpt.probabilities.tolist(), strict=True):
        graph.add_edge(keys[source], keys[target], p=float(f"{chance:.3g}"))
    # A longer name would cover the picture.
    part = (
        f"A part of {scene.graph.n:,} vertices" if len(keys) < scene.graph.n else "Darker: likelier reached"
    )
    return Sigma(
        graph,
        name=f"Red: seeds. {part}",
        layout=layout,
        raw_node_color=colours,
        node_size=sizes,
        node_size_range=(6, 12) if len(labels) < 200 else (3, 8),
        node_zindex=sizes,
        label_density=3,
        default_edge_color="#d5d5d5",
        background_color="white",
    )
