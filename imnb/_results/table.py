"""A titled table with notes, as text and as HTML."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from imnb._results.summary import amount, duration, percent_at_least, printable

if TYPE_CHECKING:
    import pandas as pd

WORDING: Mapping[str, Callable[[Any], str]] = {
    "spread": amount,
    "certified": percent_at_least,
    "guarantee": percent_at_least,
    "overlap": "{:.2f}".format,
    "seconds": duration,
    "samples": "{:,}".format,
    "bytes": "{:,}".format,
}
_HEADINGS = {"seconds": "time", "low": "95% interval"}


class Table(NamedTuple):
    title: str
    frame: pd.DataFrame
    notes: list[str]

    def as_text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in self._cells()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
        for note in self.notes:
            lines += textwrap.wrap(printable(note), 100, initial_indent="  - ", subsequent_indent="    ")
        return "\n".join([printable(self.title), *lines])

    def as_html(self) -> str:
        headings, *rows = self._cells()
        head = "".join(f"<th>{escape(cell)}</th>" for cell in headings)
        body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        # The classes keep MathJax from reading a name with dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self.title)}</b>'
            f'<table style="margin-left:0;table-layout:auto"><thead><tr>{head}</tr></thead>'
            f'<tbody>{body}</tbody></table><ul style="font-size:smaller">{notes}</ul></div>'
        )

    def _cells(self) -> list[list[str]]:
        frame = self.frame.astype(object).where(self.frame.notna(), None)
        names = [name for name in frame.columns if name != "high"]
        rows = [[_cell(row, name) for name in names] for row in frame.to_dict("records")]
        return [[_HEADINGS.get(name, name) for name in names], *rows]


def _cell(row: Mapping[Any, Any], name: str) -> str:
    if (value := row[name]) is None:
        return "–"
    if name == "low":
        return f"{amount(value)} to {amount(row['high'])}"
    return WORDING.get(name, "{:g}".format if isinstance(value, float) else str)(value)
