"""The regret of a sweep as a heat map, with each row's worst case beside it."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from imnb._figures import canvas
from imnb._figures.lettering import width_in_points
from imnb._figures.sweep.heat_map import draw_heat_map

_MOST_POINTS = 40
_LEAST_LOSS = 0.2  # that the scale spans, so that losses which do not matter look small
_CELL = 0.45, 0.32  # inches, at least


def draw_regret(blocks: Sequence[pd.DataFrame], title: str, notes: Sequence[str]) -> Figure:
    """Each block holds the shares of the points that answer one question, which its index's name gives."""
    sizes = [len(block) for block in blocks]
    if sum(sizes) > _MOST_POINTS:
        raise ValueError(f"{sum(sizes):,} points are too many to draw. Read regret(), or pass x= for lines.")
    names = 0.5 + max(width_in_points(name[:32], canvas.SMALL) for b in blocks for name in b.index) / 72
    width = max(canvas.WIDTH, names + _CELL[0] * (max(sizes) + 2))
    height = 0.9 + sum(0.6 + 0.4 * names + _CELL[1] * size for size in sizes)
    figure = canvas.new_figure("regret", height, width)
    # The cells' type is sized before the layout is settled, so the panels start near their final size.
    room = {"left": names / width, "right": 0.99, "wspace": 0.05}
    ratios = {"width_ratios": [max(sizes), max(1, max(sizes) / 6)], "height_ratios": sizes}
    panels = figure.subplots(len(blocks), 2, squeeze=False, gridspec_kw=room | ratios)
    # The tint grows with what is lost, so that the eye goes to the assumptions that matter.
    scale = Normalize(0, max(_LEAST_LOSS, *(1 - block.to_numpy().min() for block in blocks)), clip=True)
    for shares, (grid, side) in zip(blocks, panels, strict=True):
        losses = (1 - shares).rename_axis(index="Seeds chosen for", columns="If the truth is")
        worst = losses.to_numpy().max(axis=1)
        for ax, table in ((grid, losses), (side, pd.DataFrame(worst))):
            draw_heat_map(ax, table, lambda loss: f"{1 - loss:.0%}", canvas.ORANGE, scale)
        grid.set_title(str(shares.index.name or ""), fontsize=canvas.LABEL, fontweight="bold")
        side.set(xticks=[], yticks=[])
        side.set_xlabel("Worst case", fontsize=canvas.LABEL)
        corner = -0.5, worst.argmin() - 0.5
        side.add_patch(Rectangle(corner, 1, 1, fill=False, ec=canvas.ink(), lw=1.5, clip_on=False))
    canvas.heading(figure, title)
    canvas.caption(figure, notes)
    return canvas.finished(figure)
