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


def draw_groups(frame: pd.DataFrame, unit: str, title: str, ax: Axes | None) -> Figure:
    """Bars by falling share. Of too many groups, it keeps the best and the worst reached."""
    frame = frame[frame["size"] > 0].sort_values("share", ascending=False, kind="stable")
    overall, rows = frame["reached"].sum() / frame["size"].sum(), frame
    if len(frame) > _MOST_ROWS:
        rows = frame.iloc[np.r_[: _MOST_ROWS // 2, -_MOST_ROWS // 2 : 0]]
        kept = f"The {_MOST_ROWS // 2} best and worst reached of {len(frame):,} groups"
        title = f"{title}. {kept}" if title else kept
    ax, places = canvas.one_panel(ax, "reach by group", height_for(frame)), np.arange(len(rows))
    ax.barh(
        places, rows["share"], 0.68, color=np.where(rows["high"] < 0.95 * overall, canvas.ORANGE, canvas.SKY)
    )
    errors = (rows[["low", "high"]].T - rows["share"]).abs().to_numpy()
    ax.errorbar(rows["share"], places, xerr=errors, fmt="none", color=canvas.ink(), lw=1, capsize=2)
    ax.axvline(overall, color=canvas.ink(), lw=1, ls="--")
    ax.set(xlim=(0, 1.04 * rows["high"].max() or 1), ylim=(len(rows) - 0.4, -0.6))
    name_ticks(ax.yaxis, range(len(rows)), rows.index, 30)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    for place, (size, seeds, share) in enumerate(rows[["size", "seeds", "share"]].itertuples(index=False)):
        words = f"{share:.1%} of {size:,.10g}; {seeds:,} seed{'' if seeds == 1 else 's'}"
        where = {"xycoords": ax.get_yaxis_transform(), "textcoords": "offset points"}
        ax.annotate(words, (1, place), (6, 0), va="center", fontsize=canvas.SMALL, **where)  # type: ignore[arg-type]
    meaning = f"Share of its {unit} reached, with the 95% interval\n"
    meaning += f"Orange is well below the {overall:.1%} of all (dashed)"
    canvas.style(ax, meaning, grid="x")
    canvas.title(ax, title)
    return canvas.finished(ax)
