"""Several choices of seeds, side by side."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks

_MOST_ROWS = 40


def draw_comparison(
    frame: pd.DataFrame, wording: canvas.Wording, unit: str, title: str, notes: Sequence[str], ax: Axes | None
) -> Figure:
    """The largest spread comes first. Given one panel, it shows the spreads alone."""
    rows = frame.sort_values("spread", ascending=False, kind="stable").head(_MOST_ROWS)
    if len(rows) < len(frame):
        title += f": the best {len(rows)} of {len(frame):,}"
    if ax is not None:
        _spreads(canvas.one_panel(ax, "", 0), rows, wording, unit)
        canvas.title(ax, title)
        return canvas.finished(ax)
    others = [
        ("certified", "Certified share\nof the best", canvas.GREEN),
        ("overlap", "Overlap with\nthe top row", canvas.PINK),
        *([("seconds", "Time to\nchoose (s)", canvas.ORANGE)] if rows["seconds"].notna().any() else []),
    ]
    figure = canvas.new_figure("comparison", 1.7 + 0.3 * len(rows), 9.0)
    first, *panels = figure.subplots(1, 1 + len(others), sharey=True, width_ratios=[2.2] + [1] * len(others))
    _spreads(first, rows, wording, unit)
    for panel, (column, name, colour) in zip(panels, others, strict=True):
        _bars(panel, rows[column], rows[column], wording[column], colour, name)
        panel.tick_params(left=False)
    for panel in panels[:2]:
        panel.set(xlim=(0, 1.5), xticks=[0, 1])
    panels[0].xaxis.set_major_formatter(PercentFormatter(1))
    canvas.heading(figure, title)
    canvas.caption(figure, notes)
    return canvas.finished(figure)


def _spreads(ax: Axes, rows: pd.DataFrame, wording: canvas.Wording, unit: str) -> None:
    name = f"Spread ({unit})\nwith its 95% interval"
    _bars(ax, rows["spread"], rows["high"], wording["spread"], canvas.SKY, name)
    errors = (rows[["low", "high"]].T - rows["spread"]).abs().to_numpy()
    ax.errorbar(
        rows["spread"], range(len(rows)), xerr=errors, fmt="none", color=canvas.ink(), lw=1, capsize=2
    )
    ax.set(xlim=(0, 1.25 * rows["high"].max() or 1), ylim=(len(rows) - 0.4, -0.6))
    name_ticks(ax.yaxis, range(len(rows)), rows.index, 40)


def _bars(
    ax: Axes, values: pd.Series, ends: pd.Series, word: Callable[[Any], str], colour: str, name: str
) -> None:
    ax.barh(range(len(values)), values.fillna(0), 0.68, color=colour)
    for place, (value, end) in enumerate(zip(values, ends.fillna(0), strict=True)):
        text = "–" if pd.isna(value) else word(value)
        ax.annotate(
            text, (end, place), (4, 0), textcoords="offset points", va="center", fontsize=canvas.SMALL
        )
    ax.set_xlim(0, 1.6 * ends.max() or 1)
    canvas.style(ax, name, grid="x")
    canvas.count_ticks(ax.xaxis, most=3)
