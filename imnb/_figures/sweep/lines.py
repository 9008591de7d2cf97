"""A sweep along one option: a panel of lines for each measure of quality or cost."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks, plain, width_in_points
from imnb._figures.sweep.words import COSTS, TITLES, axis_name, described, value_name

_COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.PINK, canvas.RED, canvas.SKY, canvas.GREY)
_MARKERS = "os^Dv<>PXh"
_MOST_LINES = 12
_MOST_TICKS = 7
_LEGEND_KEY = 36  # points


class _Series:
    """A point to which the axis's option does not apply, such as `degree` over ε, is a level line."""

    def __init__(self, frame: pd.DataFrame, x: str, varied: Sequence[str]) -> None:
        self.x = x
        self.numeric = pd.api.types.is_numeric_dtype(frame[x])
        values = frame[x].dropna().unique().tolist()
        self.ticks = sorted(values) if self.numeric else values
        self.logarithmic = self.numeric and _more_even_by_ratio(self.ticks)
        # Diminishing returns show only on a linear axis.
        self.logarithmic &= x != "k" or self.ticks[-1] >= 50 * self.ticks[0]
        others = [name for name in varied if name != x]
        names = [described(row, others) for row in frame.to_dict("records")]
        lines = [(name, rows) for name, rows in frame.groupby(np.array(names), sort=False)]
        kept = np.unique(np.linspace(0, len(lines) - 1, _MOST_LINES).round().astype(int))
        self.lines = [lines[place] for place in kept]
        self.left_out = len(lines) - len(kept)
        self.looks: list[dict[str, Any]] = [
            {"color": colour, "marker": marker, "ms": 4.5, "lw": 1.3}
            for colour, marker, _ in zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS), kept)
        ]

    def entries(self) -> list[Line2D]:
        named = zip(self.lines, self.looks, strict=True)
        return [Line2D([], [], label=name, **look) for (name, _), look in named if name]

    def draw(self, ax: Axes, column: str, scale: float = 1, bars: bool = False) -> None:
        for turn, ((_, rows), usual) in enumerate(zip(self.lines, self.looks, strict=True)):
            look: dict[str, Any] = usual | ({} if self.numeric else {"ls": ""})
            for level in rows.loc[rows[self.x].isna(), column].dropna():
                ends = self._places(pd.Series(self.ticks), 0)[[0, -1]]
                ax.plot(ends, [level * scale] * 2, **usual, label=column)
            rows = rows.dropna(subset=self.x)
            rows = rows.sort_values(self.x) if self.numeric else rows
            # Side by side, so that lines with equal values do not hide each other.
            shift = (turn - (len(self.lines) - 1) / 2) / max(len(self.lines), 4)
            places = self._places(rows[self.x], shift)
            values = rows[column] * scale
            ax.plot(places, values, **look, label=column)
            if bars:
                errors = (rows[["low", "high"]].T - values).abs().to_numpy()
                ax.errorbar(places, values, errors, fmt="none", color=look["color"], lw=1, capsize=2)

    def label(self, ax: Axes, y: str) -> None:
        canvas.style(ax, axis_name(self.x), y)
        if not self.numeric:
            room = 60 * canvas.inches(ax)[0] / len(self.ticks)
            name_ticks(ax.xaxis, range(len(self.ticks)), map(value_name, self.ticks), 24, room)
            ax.set_xlim(-0.5, len(self.ticks) - 0.5)
            return
        ax.set_xscale("log" if self.logarithmic else "linear")
        ticks = self._spaced_ticks()
        ax.set_xticks(ticks, map(value_name, ticks))
        ax.set_xticks([], minor=True)

    def _places(self, values: pd.Series, shift: float) -> np.ndarray:
        if not self.numeric:
            return np.array([self.ticks.index(value) + 0.6 * shift for value in values])
        places = values.to_numpy(float)
        low = self.ticks[0]
        high = self.ticks[-1]
        return (
            places * (high / low) ** (0.04 * shift)
            if self.logarithmic
            else places + 0.04 * shift * (high - low)
        )

    def _spaced_ticks(self) -> list[float]:
        places = np.log(self.ticks) if self.logarithmic else np.array(self.ticks)
        kept = [0]
        for at, place in enumerate(places):
            if place - places[kept[-1]] > np.ptp(places) / _MOST_TICKS:
                kept.append(at)
        return [self.ticks[at] for at in kept]


def _more_even_by_ratio(values: list[float]) -> bool:
    if len(values) < 3:
        return False
    steps = np.diff(values)
    ratios = np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())


def draw_lines(
    frame: pd.DataFrame, x: str, varied: Sequence[str], measures: Sequence[str], unit: str
) -> tuple[Figure, int]:
    """The figure, and how many lines it has no room for."""
    series = _Series(frame, x, varied)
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


def _spread(ax: Axes, series: _Series, unit: str) -> None:
    series.draw(ax, "spread", bars=True)
    series.label(ax, f"{TITLES['spread'].format(unit=unit)},\nwith its 95% interval")
    # Equal spreads should look equal, not be magnified until their error bars fill the panel.
    low, high = ax.get_ylim()
    ax.set_ylim(max(0, min(low, 0.95 * high)), high + max(0, low - 0.95 * high) / 2)
    canvas.count_ticks(ax.yaxis)


def _share(ax: Axes, series: _Series, column: str) -> None:
    series.draw(ax, column)
    series.label(ax, TITLES[column])
    ax.set_ylim(max(0, min(ax.get_ylim()[0], 0.9)), 1)
    canvas.count_ticks(ax.yaxis)
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))


def _speed_up(ax: Axes, series: _Series) -> None:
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


def _cost(ax: Axes, series: _Series, column: str) -> None:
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
