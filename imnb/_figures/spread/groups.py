"""Who is reached and who is left out, group by group."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks

_MOST_ROWS = 40
_AT_EACH_END = 10  # of more groups


def draw_groups(
    frame: pd.DataFrame, plain: pd.DataFrame | None, unit: str, title: str, ax: Axes | None
) -> Figure:
    """Bars by falling share. Of too many groups, it keeps the most and the least reached.

    `plain` is the same table for the seeds with the largest total, if these are fair ones.
    """
    frame = frame.assign(plain=np.nan if plain is None else plain["share"].to_numpy())
    frame = frame[frame["size"] > 0].sort_values("share", ascending=False, kind="stable")
    overall = frame["reached"].sum() / frame["size"].sum()
    rows = frame
    places = np.arange(len(frame))
    if len(frame) > _MOST_ROWS:
        rows = frame.iloc[np.r_[:_AT_EACH_END, -_AT_EACH_END:0]]
        places = np.delete(np.arange(len(rows) + 1), _AT_EACH_END)
    ax = canvas.one_panel(ax, "reach by group", 1.76 + 0.26 * places[-1] + 0.3 * (plain is not None))
    if len(rows) < len(frame):
        _count_the_rest(ax, frame["share"].iloc[_AT_EACH_END:-_AT_EACH_END])
    colours = np.where(rows["high"] < 0.95 * overall, canvas.ORANGE, canvas.SKY)
    if plain is None:
        ax.barh(places, rows["share"], 0.68, color=colours)
        centres = places + 0.0
    else:
        centres = places - 0.15
        ax.barh(centres, rows["share"], 0.44, color=colours)
        ax.barh(places + 0.24, rows["plain"], 0.28, color=canvas.GREY, alpha=0.6)
    errors = (rows[["low", "high"]].T - rows["share"]).abs().to_numpy()
    ax.errorbar(rows["share"], centres, xerr=errors, fmt="none", color=canvas.ink(), lw=1, capsize=2)
    ax.axvline(overall, color=canvas.ink(), lw=1, ls="--")
    ax.set(xlim=(0, 1.04 * rows[["high", "plain"]].max().max() or 1), ylim=(places[-1] + 0.6, -0.6))
    name_ticks(ax.yaxis, places, rows.index, 30)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    for place, size, seeds, share in zip(places, rows["size"], rows["seeds"], rows["share"], strict=True):
        words = f"{share:.1%} of {size:,.10g}; {seeds:,} seed{'' if seeds == 1 else 's'}"
        where = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        ax.annotate(words, (1, place), (6, 0), va="center", fontsize=canvas.SMALL, **where)  # type: ignore[arg-type]
    meaning = f"Share of its {unit} reached, with the 95% interval\n"
    meaning += f"Orange is well below the {overall:.1%} of all (dashed)"
    if plain is not None:
        meaning += "\nGrey is for the seeds with the largest total, in place of the fair ones"
    canvas.style(ax, meaning, grid="x")
    canvas.title(ax, title)
    return canvas.finished(ax)


def _count_the_rest(ax: Axes, shares: pd.Series) -> None:
    words = f"{len(shares):,} more groups, from {shares.max():.1%} to {shares.min():.1%}"
    look = {"va": "center", "style": "italic", "fontsize": canvas.SMALL, "backgroundcolor": canvas.paper()}
    ax.text(0.02, _AT_EACH_END, words, transform=ax.get_yaxis_transform()).set(**look)
