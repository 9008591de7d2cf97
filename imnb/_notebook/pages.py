"""What the panel's tabs show of a finished run, as HTML."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

from imnb._api.compare import compare
from imnb._notebook.card import figure_html
from imnb._results import spreadsheet, summary
from imnb._results.result import Result
from imnb._results.summary import amount, duration, percent_at_least

_LISTED_SEEDS = 1000
_COMPARED_RUNS = 8


@dataclass(frozen=True, eq=False)
class Run:
    number: int
    options: dict[str, Any]
    result: Result
    cell: str

    @property
    def title(self) -> str:
        return f"Run {self.number}: {summary.title(self.result)}"


def _seeds(run: Run, runs: list[Run]) -> str:
    frame = run.result.to_frame().reset_index()
    names = [name for name in ("pick", "round", "seed") if name in frame]
    rows = [
        [*(str(row[name]) for name in names), amount(row["gain"]), amount(row["spread"])]
        for row in frame.head(_LISTED_SEEDS).to_dict("records")
    ]
    csv = base64.b64encode(str(run.result.to_csv()).encode(spreadsheet.ENCODING, "backslashreplace")).decode()
    cut = f" The table shows the first {_LISTED_SEEDS:,}." if len(frame) > _LISTED_SEEDS else ""
    return (
        f'{run.result._repr_html_()}<p><a download="seeds.csv" href="data:text/csv;base64,{csv}">'
        f"Download the seeds as CSV</a></p>{_table([*names, 'gain', 'spread so far'], rows)}"
        f"<p>A seed's gain is what it adds to the spread of those before it.{cut}</p>"
    )


def _network(run: Run, runs: list[Run]) -> str:
    return figure_html(run.result.plot.seeds)


def _breakdown(run: Run, runs: list[Run]) -> str:
    return figure_html(run.result.plot.breakdown)


def _quality(run: Run, runs: list[Run]) -> str:
    return figure_html(run.result.plot.gains) + figure_html(run.result.plot.convergence)


def _compare(run: Run, runs: list[Run]) -> str:
    rows = [
        [
            str(other.number),
            other.result.source["name"],
            ", ".join(f"{name} = {_brief(value)}" for name, value in other.options.items()),
            amount(other.result.spread),
            percent_at_least(other.result.certified),
            duration(other.result.seconds),
        ]
        for other in runs
    ]
    table = _table(["run", "graph", "settings", "spread", "certified", "time"], rows)
    alike = [other for other in runs if _question(other.result) == _question(run.result)][-_COMPARED_RUNS:]
    if len(alike) < 2:
        return f"{table}<p>Run again with the same graph, weights, model and audience to get a chart.</p>"
    named = {f"run {other.number}": other.result for other in alike}
    return table + figure_html(lambda: compare(run.result._graph, named, progress=False).plot())


def _code(run: Run, runs: list[Run]) -> str:
    return (
        "<p>This cell repeats the run, after <code>%load_ext imnb</code>. Click it to select it.</p>"
        f"<pre>{escape(run.cell)}</pre>"
        "<p>To use this result in Python, open the panel with <code>panel = imnb.explore(…)</code> and read "
        "<code>panel.result</code>. With <code>--widget</code>, add <code>--out result</code>.</p>"
    )


def _question(result: Result) -> tuple[Any, ...]:
    return result.source["fingerprint"], *map(result.settings.get, ("model", "audience", "rounds"))


def _brief(value: Any) -> str:
    if isinstance(value, str | int | float):
        return str(value)
    return f"{len(value):,} given" if hasattr(value, "__len__") else repr(value)


def _table(headings: list[str], rows: list[list[str]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="imnb-table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


PAGES: dict[str, Callable[[Run, list[Run]], str]] = {
    "Seeds": _seeds,
    "Network": _network,
    "Breakdown": _breakdown,
    "Quality": _quality,
    "Compare": _compare,
    "Code": _code,
}
