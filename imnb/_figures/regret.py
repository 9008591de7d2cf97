"""The regret of a sweep as a heat map, with each row's worst case beside it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from imnb._figures import canvas
from imnb._figures.heat_map import draw_heat_map

_MOST_POINTS = 60
_LEAST_LOSS = 0.2  # that the scale spans, so that losses which do not matter look small


def draw_regret(
    shares: pd.DataFrame, worst: np.ndarray, safest: Sequence[int], title: str, notes: Sequence[str]
) -> Figure:
    if (count := len(shares)) > _MOST_POINTS:
        raise ValueError(
            f"{count:,} points are too many for one heat map. Read regret(), or pass x= for lines."
        )
    figure = canvas.new_figure("regret", 2.2 + max(count, 3) * (0.34 if count <= 10 else 0.2))
    grid, side = figure.subplots(1, 2, width_ratios=[min(count, 8), 1])
    # The tint grows with what is lost, so that the eye goes to the assumptions that matter.
    scale = Normalize(0, max(_LEAST_LOSS, 1 - worst.min()), clip=True)
    losses = (1 - shares).rename_axis(index="Seeds chosen for", columns="If the truth is")
    for ax, table in ((grid, losses), (side, pd.DataFrame({"worst case": 1 - worst}))):
        draw_heat_map(ax, table, lambda loss: f"{1 - loss:.0%}", canvas.ORANGE, scale)
    side.set_yticks([])
    side.tick_params(axis="x", rotation=0)
    for row in safest:
        side.add_patch(Rectangle((-0.5, row - 0.5), 1, 1, fill=False, ec=canvas.ink(), lw=1.5, clip_on=False))
    canvas.heading(figure, title)
    canvas.caption(figure, notes)
    return canvas.finished(figure)
