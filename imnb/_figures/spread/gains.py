"""Spread against the number of seeds, and what each seed adds."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks, plain

_MOST_NAMED = 25  # seeds. More have no gaps between their bars either.
_MOST_TIMES = 10  # one length may be another before that other is a sliver
_BARS_HEIGHT = 0.45  # of a panel that they share with the curve


def draw_gains(picks: pd.DataFrame, unit: str, title: str, ax: Axes | None) -> Figure:
    """`picks` is a result's frame. The gains get a panel of their own unless the caller gives just one."""
    gains = picks["gain"].to_numpy()
    if ax is None:
        figure = canvas.new_figure("spread and gains", 4.4)
        above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
        canvas.style(below, y=f"Gain\n({unit})")
        bars = below
    else:
        above = below = canvas.one_panel(ax, "", 0)
        has_slivers = gains.sum() > _MOST_TIMES * np.median(gains) > 0
        bars = _second_scale(above, f"Gain ({unit})") if has_slivers else above
    canvas.style(above, y=f"Spread ({unit})")
    canvas.title(above, title)
    entries = [*_curve(above, picks), _bars(bars, gains)]
    above.set_ylim(0, 1.06 * above.dataLim.ymax or 1)
    canvas.count_ticks(above.yaxis)
    if bars is not above:
        off_scale = _scale_to_the_usual(bars, gains, 1 if ax is None else _BARS_HEIGHT)
        entries[-1].set_label(f"{entries[-1].get_label()}{'' if ax is None else ' (right)'}{off_scale}")
    names = picks["seed"].tolist()
    if "round" in picks:
        names = [f"{name} ({round_})" for name, round_ in zip(names, picks["round"], strict=True)]
    _name_seeds(below, names, "Seeds (and their rounds)" if "round" in picks else "Seeds")
    canvas.legend(above, entries, loc="lower right" if ax is None else _free_corner(picks, bars is above))
    return canvas.finished(above)


def _second_scale(ax: Axes, name: str) -> Axes:
    """On the right, for bars behind the curve."""
    twin: Any = ax.twinx()
    twin.yaxis.label.set(**plain(name), fontsize=canvas.LABEL)
    twin.tick_params(labelsize=canvas.SMALL)
    twin.spines[["top", "left", "bottom"]].set_visible(False)
    twin.spines["right"].set_color(canvas.ORANGE)
    twin.set_zorder(ax.get_zorder() - 1)
    ax.patch.set_visible(False)
    return twin


def _scale_to_the_usual(ax: Axes, gains: np.ndarray, height: float) -> str:
    """A few giant gains run off the top, so that the others can be seen. Returns the words that say so.

    The bars take this `height` of the panel, or more if the usual one would be a sliver.
    """
    usual = np.median(gains)
    is_giant = gains > 2 * _MOST_TIMES * usual
    if not usual or is_giant.sum() > len(gains) / 4:
        is_giant[:] = False
    tallest = 1.06 * gains[~is_giant].max() or 1
    ax.set_ylim(0, max(tallest, min(tallest / height, _MOST_TIMES * usual)))
    canvas.count_ticks(ax.yaxis)
    if not (count := np.count_nonzero(gains > ax.get_ylim()[1])):
        return ""
    largest = f"{float(f'{gains.max():.3g}'):,.10g}"
    return f"\none, of {largest}, is off the scale" if count == 1 else f"\n{count:,} are off the scale"


def _free_corner(picks: pd.DataFrame, is_one_scale: bool) -> str:
    """matplotlib's "best" does not see the bars of a second scale."""
    if is_one_scale:
        return "best"
    halfway = picks["spread"].iloc[len(picks) // 2] / picks["spread"].iloc[-1]
    return "center right" if halfway > 0.72 else "upper left"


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
    if len(gains) <= _MOST_NAMED:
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
