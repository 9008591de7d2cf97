"""Who is reached and who is left out, group by group."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks

_MOST_ROWS = 40


def height_for(frame: pd.DataFrame) -> float:
    return 1.5 + 0.26 * min(len(frame), _MOST_ROWS)


def draw_groups(
    frame: pd.DataFrame, plain: pd.DataFrame | None, unit: str, title: str, ax: Axes | None
) -> Figure:
    """Bars by falling share. Of too many groups, it keeps the best and the worst reached.

    `plain` is the same table for the seeds with the largest total, if these are fair ones.
    """
    frame = frame.assign(plain=np.nan if plain is None else plain["share"].to_numpy())
    frame = frame[frame["size"] > 0].sort_values("share", ascending=False, kind="stable")
    overall = frame["reached"].sum() / frame["size"].sum()
    rows = frame
    if len(frame) > _MOST_ROWS:
        rows = frame.iloc[np.r_[: _MOST_ROWS // 2, -_MOST_ROWS // 2 : 0]]
        kept = f"The {_MOST_ROWS // 2} best and worst reached of {len(frame):,} groups"
        title = f"{title}. {kept}" if title else kept
    ax = canvas.one_panel(ax, "reach by group", height_for(frame) + 0.3 * (plain is not None))
    places = np.arange(len(rows))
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
    ax.set(xlim=(0, 1.04 * rows[["high", "plain"]].max().max() or 1), ylim=(len(rows) - 0.4, -0.6))
    name_ticks(ax.yaxis, range(len(rows)), rows.index, 30)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    for place, (size, seeds, share) in enumerate(rows[["size", "seeds", "share"]].itertuples(index=False)):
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
