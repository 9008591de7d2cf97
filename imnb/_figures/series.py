"""A sweep's points as lines: one option along the axis, and a line for each setting of the others."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks
from imnb._figures.sweep_words import axis_name, described, value_name

_COLOURS = (canvas.BLUE, canvas.ORANGE, canvas.GREEN, canvas.PINK, canvas.RED, canvas.SKY, canvas.GREY)
_MARKERS = "os^Dv<>PXh"
_MOST_LINES, _MOST_TICKS = 12, 7


class Series:
    """A point to which the axis's option does not apply, such as `degree` over ε, is a level line."""

    def __init__(self, frame: pd.DataFrame, x: str, varied: Sequence[str]) -> None:
        self.x, self.numeric = x, pd.api.types.is_numeric_dtype(frame[x])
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
            places, values = self._places(rows[self.x], shift), rows[column] * scale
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
        places, low, high = values.to_numpy(float), self.ticks[0], self.ticks[-1]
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
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.std() / ratios.mean() < steps.std() / steps.mean())
