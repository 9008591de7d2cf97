"""A large graph as its communities: discs of shaded dots, with bands for the edges between them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.text import Text

from imnb._figures import canvas
from imnb._figures.lettering import plain
from imnb._figures.network.communities import Communities
from imnb._figures.network.disc_names import DiscNames, disc_names
from imnb._figures.network.discs import Discs, lay_out_discs
from imnb._figures.network.drawing import star_look
from imnb._figures.network.excerpt import places_among
from imnb._figures.network.names import Names
from imnb._figures.network.scene import Scene, worth_naming

_BANDS_PER_COMMUNITY = 1.5
_WIDEST_BAND = 12  # points
_LONGEST_NAME = 14  # letters
_DOT = 0.88  # its diameter, in the layout's units


def draw_community_map(ax: Axes, scene: Scene, most: int) -> tuple[ScalarMappable, str]:
    """Returns the scale of the shades, and how to read the picture."""
    communities = scene.communities()
    discs = lay_out_discs(communities, scene.seeds, scene.reach, most)
    low = (discs.centres - discs.radii[:, None]).min(axis=0)
    high = (discs.centres + discs.radii[:, None]).max(axis=0)
    margin = 0.03 * (high - low).max()
    ax.update_datalim([low - margin, high + margin])
    ax.set(xmargin=0, ymargin=0, xticks=[], yticks=[])
    ax.set_aspect("equal", adjustable="datalim")
    ax.spines[:].set_visible(False)
    unit = 0.85 * (72 * canvas.inches(ax) / (high - low)).min()  # in points, roughly

    has_bands = _bands(ax, communities, discs, unit)
    rims = ["solid"] * (len(discs.radii) - communities.has_rest) + ["dotted"] * communities.has_rest
    look = {"facecolors": [canvas.paper()], "edgecolors": canvas.GREY, "linewidths": 0.8, "linestyles": rims}
    _circles(ax, discs.centres, 2 * discs.radii, label="communities", **look)
    shades = scene.shades(discs.vertices)
    others = ~np.isin(discs.vertices, scene.seeds)
    look = {"cmap": shades.cmap, "norm": shades.norm, "edgecolors": canvas.GREY, "linewidths": unit / 40}
    dots = _circles(ax, discs.positions[others], _DOT, label="vertices", **look)
    dots.set_array(scene.reach[discs.vertices[others]])

    seeds = scene.seeds[np.isin(scene.seeds, discs.vertices)]
    stars = discs.positions[places_among(discs.vertices, seeds)]
    size = float(np.clip(2.6 * unit, 7, 20))
    ax.scatter(stars[:, 0], stars[:, 1], s=size**2, **star_look())
    named = disc_names(scene.graph, communities)
    names = Names(ax, stars, np.full(len(stars), 0.42 * size), _plates(ax, scene, discs, named, unit))
    for place, label in enumerate(scene.graph._labels_of(worth_naming(seeds))):
        names.add(place, label, bold=True)
    return shades, _how_to_read(scene, discs, named, has_bands)


def _circles(ax: Axes, centres: np.ndarray, diameters: np.ndarray | float, **look: Any) -> EllipseCollection:
    sizes = np.broadcast_to(diameters, len(centres))
    where: dict[str, Any] = {"units": "xy", "offsets": centres, "offset_transform": ax.transData, "zorder": 2}
    circles = EllipseCollection(sizes, sizes, 0, **where | look)
    ax.add_collection(circles, autolim=False)
    return circles


def _bands(ax: Axes, communities: Communities, discs: Discs, unit: float) -> bool:
    """The pairs with the most edges between them, on the scale of the edges within communities."""
    between = np.triu(communities.ties + communities.ties.T, 1)
    count = min(np.count_nonzero(between), int(_BANDS_PER_COMMUNITY * len(between)))
    first, second = np.unravel_index(np.argsort(-between, axis=None, kind="stable")[:count], between.shape)
    widest = max(between.max(), 0.25 * np.median(communities.ties.diagonal()), 1)
    widths = between[first, second] / widest * min(_WIDEST_BAND, 0.4 * unit * np.median(discs.radii))
    ends = list(np.stack([discs.centres[first], discs.centres[second]], axis=1))
    look: dict[str, Any] = {"colors": canvas.GREY, "alpha": 0.5, "zorder": 1, "label": "bands"}
    ax.add_collection(LineCollection(ends, linewidths=np.maximum(widths, 0.4), **look), autolim=False)
    return bool(count)


def _plates(ax: Axes, scene: Scene, discs: Discs, named: DiscNames | None, unit: float) -> list[Text]:
    """On each disc's rim, its name and how much of its community is reached."""
    communities = scene.communities()
    shares = np.bincount(communities.of_vertex, scene.reach) / communities.sizes
    plate = {
        "boxstyle": "round,pad=0.2,rounding_size=0.6",
        "fc": canvas.paper(),
        "ec": canvas.GREY,
        "lw": 0.5,
    }
    look: dict[str, Any] = {"fontsize": canvas.SMALL - 1.5, "bbox": plate, "zorder": 2.5, "in_layout": False}
    texts = []
    for disc, ((x, y), radius, share) in enumerate(zip(discs.centres, discs.radii, shares, strict=True)):
        words = f"{share:.0%}" if share >= 0.01 or share == 0 else "<1%"
        name = named.names[disc] if named else None
        if radius * unit > (22 if name is None else 44):
            words += f" of {communities.sizes[disc]:,}"
        text = ax.text(x, y - radius, words, ha="center", va="center_baseline", **look)
        if name is not None:
            lettered = plain(name, int(np.clip(radius * unit / 2, 6, _LONGEST_NAME)))
            text.set(**lettered | {"text": f"{lettered['text']}: {words}"})
        texts.append(text)
    return texts


def _how_to_read(scene: Scene, discs: Discs, named: DiscNames | None, has_bands: bool) -> str:
    communities = scene.communities()
    words = [
        "Each disc is a community, with the share of it that is reached, and its members sorted by shade."
    ]
    if named:
        words.append(f"It is named by its members' usual {named.attribute}, but the share is the disc's own.")
    words += ["The dotted one gathers the smallest."] * communities.has_rest
    words += [f"Bands join those with the most {scene.edge_word} between them."] * has_bands
    if len(discs.vertices) < scene.graph.n:
        words.append(
            f"Showing {len(discs.vertices):,} of {scene.graph.n:,} {scene.vertex_word}: "
            f"{scene.seeds_among(discs.vertices)} and an even sample of the rest."
        )
    return " ".join([*words, scene.who_is_named()]).strip()
