"""A table of numbers as a heat map, with each number written in its cell."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks, plain, width_in_points

_STRONGEST = 0.6  # ink stays legible on this tint
_SMALLEST_TYPE = 6.0


def draw_heat_map(
    ax: Axes,
    table: pd.DataFrame,
    word: Callable[[float], str],
    colour: str = canvas.BLUE,
    scale: Normalize | None = None,
) -> None:
    """The table as it prints: first row on top, and the names of its index and columns on the axes.

    Args:
        word: Writes a cell's number. A missing one is a dash.
        scale: From the palest tint to the strongest; by default, from the least value to the greatest.
    """
    values = table.to_numpy(float, na_value=np.nan)
    rows, columns = values.shape
    scale = scale or Normalize()
    shown = np.ma.masked_invalid(values)
    if isinstance(scale, LogNorm):
        shown = np.ma.masked_less_equal(shown, 0)
    cells = ax.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        shown,
        cmap=canvas.tints(colour, _STRONGEST),
        norm=scale,
        edgecolors=canvas.paper(),
        linewidth=1,
    )
    ax.set_ylim(rows - 0.5, -0.5)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labelsize=canvas.SMALL)
    name_ticks(ax.xaxis, range(columns), table.columns, 24, room=60 * canvas.inches(ax)[0] / columns)
    name_ticks(ax.yaxis, range(rows), table.index, 32)
    for axis, name in ((ax.xaxis, table.columns.name), (ax.yaxis, table.index.name)):
        axis.label.set(**plain(name or ""), fontsize=canvas.LABEL)

    words = {place: "–" if np.isnan(value) else word(value) for place, value in np.ndenumerate(values)}
    width, height = 72 * canvas.inches(ax) / (columns, rows)
    size = min(canvas.LABEL, 0.8 * height, 0.9 * width / max(width_in_points(w, 1) for w in words.values()))
    if size < _SMALLEST_TYPE:
        bar = ax.figure.colorbar(cells, ax=ax, format=lambda value, _: word(value))
        bar.ax.tick_params(labelsize=canvas.SMALL)
        bar.minorticks_off()
        return
    for (row, column), text in words.items():
        ax.text(column, row, text, ha="center", va="center_baseline", fontsize=size, in_layout=False)
