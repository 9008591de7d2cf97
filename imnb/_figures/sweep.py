"""A sweep's quality with its cost beside it, and strong scaling."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import width_in_points
from imnb._figures.series import Series

_WIDTH, _BLOCK_HEIGHT = 10.0, 3.9
_MOST_BLOCKS = 2


def draw_sweep(
    frame: pd.DataFrame, varied: Sequence[str], x: str | None, unit: str, title: str, notes: Sequence[str]
) -> Figure:
    blocks = [Series(frame, name, varied) for name in _along_axes(frame, varied, x)]
    figure = canvas.new_figure("sweep", 0.8 + _BLOCK_HEIGHT * len(blocks), _WIDTH)
    for series, block in zip(blocks, figure.subfigures(len(blocks), squeeze=False).flat, strict=True):
        keys = _scaling(block, series) if series.x == "engines" else _quality_and_cost(block, series, unit)
        entries = [*series.entries(), *keys]
        canvas.legend(block, entries, loc="outside upper center", ncols=_legend_columns(entries))
        if series.left_out:
            notes = [*notes, f"Over {series.x}, {series.left_out:,} more lines are left out."]
    canvas.heading(figure, title)
    canvas.caption(figure, notes)
    return canvas.finished(figure)


def _legend_columns(entries: list[Line2D]) -> int:
    widths = [width_in_points(str(entry.get_label()), canvas.SMALL) + 36 for entry in entries]
    return len(entries) if sum(widths) < 72 * _WIDTH else max(1, int(72 * _WIDTH / max(widths)))


def _along_axes(frame: pd.DataFrame, varied: Sequence[str], x: str | None) -> list[str]:
    present = [name for name in varied if frame[name].notna().any()]
    if x is not None:
        if x not in present:
            raise ValueError(f"x is {x!r}, which this sweep did not vary. Choose from {', '.join(present)}.")
        return [x]
    moving = [name for name in present if frame[name].nunique() > 1] or present[:1]
    numbers = [name for name in moving if pd.api.types.is_numeric_dtype(frame[name])]
    return ["engines"] if "engines" in moving else numbers[:_MOST_BLOCKS] or moving[:1]


def _quality_and_cost(block: SubFigure, series: Series, unit: str) -> list[Line2D]:
    grid = block.add_gridspec(3, 3)
    spread, shares = block.add_subplot(grid[:, 0]), block.add_subplot(grid[:, 1])
    series.draw(spread, "spread", bars=True)
    series.label(spread, f"Spread ({unit}), with 95% interval")
    # Equal spreads should look equal, not be magnified until their error bars fill the panel.
    low, high = spread.get_ylim()
    spread.set_ylim(max(0, min(low, 0.95 * high)), high + max(0, low - 0.95 * high) / 2)
    canvas.count_ticks(spread.yaxis)
    series.draw(shares, "certified")
    series.draw(shares, "guarantee", ls="--", mfc="none", lw=1)
    series.label(shares, "Share of the best possible spread")
    shares.set_ylim(-0.02, 1.02)
    shares.yaxis.set_major_formatter(PercentFormatter(1))
    for row, column in enumerate(("seconds", "samples", "bytes")):
        panel = block.add_subplot(grid[row, 2])
        _cost(panel, series, column)
        if column != "bytes":
            panel.set_xlabel("")
            panel.tick_params(labelbottom=False)
    look = {"color": canvas.ink(), "marker": "o", "ms": 4.5, "lw": 1}
    return [
        Line2D([], [], **look, label="certified"),
        Line2D([], [], **look, ls="--", mfc="none", label="worst-case guarantee"),
    ]


def _scaling(block: SubFigure, series: Series) -> list[Line2D]:
    time, speed_up, traffic = block.subplots(1, 3)
    _cost(time, series, "seconds")
    _cost(traffic, series, "bytes")
    fewest = series.ticks[0]
    for _, rows in series.lines:
        first = rows.loc[rows["engines"] == fewest, "seconds"]
        rows["speed-up"] = first.mean() / rows["seconds"]
    series.draw(speed_up, "speed-up")
    ideal = [count / fewest for count in series.ticks]
    key = speed_up.plot(series.ticks, ideal, color=canvas.ink(), ls=":", lw=1, label="ideal speed-up")
    series.label(speed_up, f"Speed-up over {fewest} engine{'s' * (fewest != 1)}")
    if series.logarithmic:
        speed_up.set_yscale("log")
        canvas.log_ticks(speed_up.yaxis, *speed_up.get_ylim())
    else:
        speed_up.set_ylim(bottom=0)
    return key


def _cost(ax: Axes, series: Series, column: str) -> None:
    values = pd.concat([rows[column] for _, rows in series.lines])
    scale, unit = canvas.time_unit(values.max()) if column == "seconds" else (1, "")
    series.draw(ax, column, scale, ms=3.5, visible=values.any())
    series.label(ax, {"seconds": f"Time ({unit})", "samples": "Samples", "bytes": "Bytes sent"}[column])
    if not values.any():
        why = "none in one process;\nuse engines=2 or more" if column == "bytes" else "none"
        ax.text(0.5, 0.5, why, transform=ax.transAxes, ha="center", va="center", fontsize=canvas.SMALL)
        ax.set_yticks([])
    elif values.max() > 20 * values.min() > 0:
        ax.set_yscale("log")
        ax.margins(y=0.12)
        canvas.log_ticks(ax.yaxis, 1, 1000)
    else:
        ax.set_ylim(0, 1.15 * scale * values.max())
        canvas.count_ticks(ax.yaxis, most=7 if series.x == "engines" else 4)
        ax.yaxis.set_major_formatter(lambda value, _: canvas.short_number(value))
