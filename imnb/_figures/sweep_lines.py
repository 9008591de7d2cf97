"""A sweep along one option: a panel of lines for each measure of quality or cost."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import plain, width_in_points
from imnb._figures.series import Series
from imnb._figures.sweep_words import COSTS, TITLES

_LEGEND_KEY = 36  # points


def draw_lines(
    frame: pd.DataFrame, x: str, varied: Sequence[str], measures: Sequence[str], unit: str
) -> tuple[Figure, int]:
    """The figure, and how many lines it has no room for."""
    series = Series(frame, x, varied)
    measures = [name for name in measures if name not in COSTS or frame[name].any()]
    entries = series.entries()
    widest = max((width_in_points(str(line.get_label()), canvas.SMALL) for line in entries), default=0)
    key_width = (widest + _LEGEND_KEY) / 72 if entries else 0
    figure, panels = canvas.panels_in_rows("sweep", len(measures), 2.2, canvas.WIDTH + key_width / 2)
    for ax, measure in zip(panels, measures, strict=True):
        if measure == "spread":
            _spread(ax, series, unit)
        elif measure == "speed-up":
            _speed_up(ax, series)
        elif measure in COSTS:
            _cost(ax, series, measure)
        else:
            _share(ax, series, measure)
    if entries:
        canvas.legend(figure, entries, loc="outside right center")
        for text in figure.legends[0].get_texts():
            text.set(**plain(text.get_text()))
    return figure, series.left_out


def _spread(ax: Axes, series: Series, unit: str) -> None:
    series.draw(ax, "spread", bars=True)
    series.label(ax, f"{TITLES['spread'].format(unit=unit)},\nwith its 95% interval")
    # Equal spreads should look equal, not be magnified until their error bars fill the panel.
    low, high = ax.get_ylim()
    ax.set_ylim(max(0, min(low, 0.95 * high)), high + max(0, low - 0.95 * high) / 2)
    canvas.count_ticks(ax.yaxis)


def _share(ax: Axes, series: Series, column: str) -> None:
    series.draw(ax, column)
    series.label(ax, TITLES[column])
    ax.set_ylim(max(0, min(ax.get_ylim()[0], 0.9)), 1)
    canvas.count_ticks(ax.yaxis)
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))


def _speed_up(ax: Axes, series: Series) -> None:
    fewest = series.ticks[0]
    for _, rows in series.lines:
        first = rows.loc[rows["engines"] == fewest, "seconds"]
        rows["speed-up"] = first.mean() / rows["seconds"]
    series.draw(ax, "speed-up")
    ideal = [count / fewest for count in series.ticks]
    canvas.legend(ax, ax.plot(series.ticks, ideal, color=canvas.ink(), ls=":", lw=1, label="ideal"))
    series.label(ax, f"Speed-up over {fewest} engine{'s' * (fewest != 1)}")
    if series.logarithmic:
        ax.set_yscale("log")
        canvas.log_ticks(ax.yaxis, *ax.get_ylim())
    else:
        ax.set_ylim(bottom=0)


def _cost(ax: Axes, series: Series, column: str) -> None:
    values = pd.concat([rows[column] for _, rows in series.lines])
    scale, unit = canvas.time_unit(values.max()) if column == "seconds" else (1, "")
    series.draw(ax, column, scale)
    series.label(ax, TITLES[column] + f" ({unit})" * bool(unit))
    if values.max() > 20 * values.min() > 0:
        ax.set_yscale("log")
        ax.margins(y=0.12)
        canvas.log_ticks(ax.yaxis, 1, 1000)
    else:
        ax.set_ylim(0, 1.15 * scale * values.max() or 1)
        canvas.count_ticks(ax.yaxis)
        ax.yaxis.set_major_formatter(lambda value, _: canvas.short_number(value))
