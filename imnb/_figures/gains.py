"""Spread against the number of seeds, and what each seed adds."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks

_MOST_NAMED, _MOST_BARS = 25, 150


def draw_gains(picks: pd.DataFrame, unit: str, title: str, ax: Axes | None) -> Figure:
    """`picks` is a result's frame. The gains get a panel of their own unless the caller gives just one."""
    if ax is None:
        figure = canvas.new_figure("spread and gains", 4.4)
        above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
        canvas.style(below, y=f"Gain\n({unit})")
    else:
        above = below = canvas.one_panel(ax, "", 0)
    canvas.style(above, y=f"Spread ({unit})")
    canvas.title(above, title)
    entries = [*_curve(above, picks), _bars(below, picks["gain"].to_numpy())]
    for panel in (above, below):
        panel.set_ylim(0, 1.06 * panel.dataLim.ymax or 1)
        canvas.count_ticks(panel.yaxis)
    names = picks["seed"].tolist()
    if "round" in picks:
        names = [f"{name} ({round_})" for name, round_ in zip(names, picks["round"], strict=True)]
    _name_seeds(below, names, "Seeds (and their rounds)" if "round" in picks else "Seeds")
    canvas.legend(above, entries, loc="lower right" if ax is None else "best")
    return canvas.finished(above)


def _curve(ax: Axes, picks: pd.DataFrame) -> list:
    marker = "o" if len(picks) <= _MOST_NAMED else ""
    (line,) = ax.plot(
        picks.index,
        picks["spread"],
        color=canvas.BLUE,
        marker=marker,
        ms=4,
        label="spread of the seeds so far",
    )
    # One seed's band would have no width.
    x, rows = (picks.index, picks) if len(picks) > 1 else ([0.9, 1.1], picks.iloc[[0, 0]])
    band = ax.fill_between(
        x, rows["low"], rows["high"], color=canvas.SKY, alpha=0.4, lw=0, label="95% interval"
    )
    return [line, band]


def _bars(ax: Axes, gains: np.ndarray) -> Any:
    look: dict = {"color": canvas.ORANGE, "label": "gain of each seed"}
    ax.set_xlim(0.4 - len(gains) / 100, 1.01 * len(gains) + 0.6)
    if len(gains) <= _MOST_BARS:
        return ax.bar(np.arange(len(gains)) + 1, gains, **look)
    return ax.stairs(
        gains, np.arange(len(gains) + 1) + 0.5, fill=True, linewidth=0.8, ec=canvas.ORANGE, **look
    )


def _name_seeds(ax: Axes, seeds: Sequence[Hashable], what: str) -> None:
    room = 72 * canvas.inches(ax)[0] / len(seeds)
    if len(seeds) > _MOST_NAMED or room < 1.5 * canvas.SMALL:
        ax.set_xlabel("Number of seeds", fontsize=canvas.LABEL)
        canvas.count_ticks(ax.xaxis, whole=True)
        return
    ax.set_xlabel(f"{what}, in the order picked", fontsize=canvas.LABEL)
    name_ticks(ax.xaxis, range(1, len(seeds) + 1), seeds, 18, room)
