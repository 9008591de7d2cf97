"""What the panel's tabs show of a finished run, as HTML."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

from markupsafe import Markup

from imnb._api.compare import compare
from imnb._notebook.card import figure_html
from imnb._notebook.runs import Run
from imnb._results import markup, spreadsheet
from imnb._results.card import card_html
from imnb._results.report.page import Report
from imnb._results.result import Result
from imnb._results.table import column
from imnb._results.wording import amount, duration, percent_at_least

Names = Mapping[Run, str]

_COMPARED_RUNS = 8
_WIDTH = 5.7  # inches, which is what the page has in a window of 1280 pixels with the file browser open
_SHARED_FOR_A_CHART = {"model": None, "audience": None, "steps": None, "rounds": 1}  # and their defaults


def paragraph(text: str) -> Markup:
    return Markup("<p>{}</p>").format(text)


def _seeds(run: Run, names: Names) -> Markup:
    csv = str(run.result.to_csv()).encode(spreadsheet.ENCODING, "backslashreplace")
    return card_html(run.result) + _download("the seeds as CSV", "seeds.csv", "text/csv", csv)


def _network(run: Run, names: Names) -> Markup:
    return figure_html(run.result.plot.seeds, (_WIDTH, 3.9))


def _gains(run: Run, names: Names) -> Markup:
    return figure_html(run.result.plot.gains, (_WIDTH, 3.6))


def _proof(run: Run, names: Names) -> Markup:
    return figure_html(run.result.plot.convergence, (_WIDTH, 3.6))


def _time(run: Run, names: Names) -> Markup:
    return figure_html(run.result.plot.breakdown)


def _compare(run: Run, names: Names) -> Markup:
    results = [other.result for other in names]
    table = markup.parts().table(
        [
            column("run", names.values()),
            column("seeds", [len(result.seeds) for result in results]),
            column("spread", [result.spread for result in results], amount),
            column("certified", [result.certified for result in results], percent_at_least),
            column("time", [result.seconds for result in results], duration),
        ]
    )
    alike = [other for other in names if _question(other.result) == _question(run.result)][-_COMPARED_RUNS:]
    rule = (
        f"The chart takes the last {_COMPARED_RUNS} runs that share this one's graph, probabilities, model, "
    )
    rule += "audience, steps and rounds."
    if len(alike) < 2:
        return table + paragraph(f"{rule} There is no other yet.")

    def draw(ax: Any) -> Any:
        named = {names[other]: other.result for other in alike}
        return compare(run.result._graph, named, progress=False).plot(ax=ax)

    page = table + figure_html(draw, (_WIDTH, 1.0 + 0.3 * len(alike)))
    page += paragraph(
        "The chart measures them again, on the same fresh samples, so rank them by it. "
        "A certified share is a floor, and no ranking."
    )
    left_out = [name for other, name in names.items() if other not in alike]
    return page + paragraph(f"{rule} It leaves out: {'; '.join(left_out)}.") if left_out else page


def _report(run: Run, names: Names) -> Markup:
    report = Report(run.result, run.result._graph)
    link = _download("the whole report", "report.html", "text/html", report.page().encode())
    return link + report.findings()


def _code(run: Run, names: Names) -> Markup:
    return Markup(
        "<p>This cell repeats the run, after <code>%load_ext imnb</code>. Click it to select it.</p>"
        "<pre>{}</pre>"
        "<p>To use this result in Python, open the panel with <code>panel = imnb.explore(…)</code> and read "
        "<code>panel.result</code>. With <code>--widget</code>, add <code>--out result</code>.</p>"
    ).format(run.cell)


def _question(result: Result) -> list[Any]:
    """Spreads can be set side by side only where all of these agree."""
    terms = (result.settings.get(name, default) for name, default in _SHARED_FOR_A_CHART.items())
    return [result.source["fingerprint"], *terms]


def _download(what: str, name: str, kind: str, content: bytes) -> Markup:
    link = Markup('<p><a download="{}" href="data:{};base64,{}">Download {}</a></p>')
    return link.format(name, kind, base64.b64encode(content).decode(), what)


PAGES: dict[str, Callable[[Run, Names], Markup]] = {
    "Seeds": _seeds,
    "Network": _network,
    "Gains": _gains,
    "Proof": _proof,
    "Time": _time,
    "Compare": _compare,
    "Report": _report,
    "Code": _code,
}
