"""A frame in words: as columns of cells, and as a titled table with notes in text or HTML."""

from __future__ import annotations

import numbers
import textwrap
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from imnb._results import markup
from imnb._results.wording import aligned, amount, duration, exactly, percent, percent_at_least, printable

if TYPE_CHECKING:
    import pandas as pd

WORDING: Mapping[str, Callable[[Any], str]] = {
    "spread": amount,
    "lift": amount,
    "certified": percent_at_least,
    "guarantee": percent_at_least,
    "worst_case": "{:.0%}".format,
    "least_share": percent,
    "overlap": "{:.2f}".format,
    "seconds": duration,
    "samples": "{:,}".format,
    "bytes": "{:,}".format,
    "cost": exactly,
}
_HEADINGS = {
    "worst_case": "worst case",
    "least_share": "least share",
    "seconds": "time",
    "low": "95% interval",
    "lift_low": "its 95% interval",
}
_INTERVALS = {"low": "high", "lift_low": "lift_high"}


class Column(NamedTuple):
    heading: str
    cells: list[str]
    side: str = "right"


def column(heading: Any, values: Any, wording: Callable[[Any], str] | None = None) -> Column:
    """Numbers stand to the right and text to the left. A missing value is a dash."""
    import pandas as pd

    series = pd.Series(list(values), dtype=object)
    is_numeric = all(isinstance(value, numbers.Real) for value in series.dropna())
    cells = [
        "–" if missing else (wording or plain)(value)
        for value, missing in zip(series, series.isna(), strict=True)
    ]
    return Column(str(heading), cells, "right" if is_numeric else "left")


def amount_column(heading: str, values: Any) -> Column:
    return column(heading, values, aligned(values))


def label_column(heading: str, labels: Any) -> Column:
    """Labels are names even when they are numbers, so they are neither rounded nor set to the right."""
    return column(heading, labels, str)._replace(side="left")


def interval_column(heading: str, lows: Any, highs: Any, wording: Callable[[Any], str] = amount) -> Column:
    ends = zip(column("", lows, wording).cells, column("", highs, wording).cells, strict=True)
    return Column(heading, [low if low == "–" else f"{low} to {high}" for low, high in ends])


class Table(NamedTuple):
    title: str
    frame: pd.DataFrame
    notes: list[str]

    def as_text(self) -> str:
        columns = [[printable(cell) for cell in (heading, *cells)] for heading, cells, _ in self._columns()]
        widths = [max(map(len, cells)) for cells in columns]
        lines = ["  " + "  ".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True)]
        for note in self.notes:
            lines += textwrap.wrap(printable(note), 100, initial_indent="  - ", subsequent_indent="    ")
        return "\n".join([printable(self.title), *lines])

    def as_html(self) -> str:
        return str(markup.parts().titled_table(self.title, self._columns(), self.notes))

    def _columns(self) -> list[Column]:
        frame = self.frame
        return [
            interval_column(_HEADINGS[name], frame[name], frame[_INTERVALS[name]])
            if name in _INTERVALS
            else column(_HEADINGS.get(name, name), frame[name], WORDING.get(name))
            for name in frame.columns
            if name not in _INTERVALS.values()
        ]


def plain(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
