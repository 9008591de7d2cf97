"""What the panel's tabs show of a finished run, as HTML. A slow page first yields what it has so far."""

import base64
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from markupsafe import Markup

from imnb._api.compare import compare
from imnb._notebook.attribute_choices import attribute_choices
from imnb._notebook.card import figure_html
from imnb._notebook.errors import sentence
from imnb._notebook.labels import for_the_panel
from imnb._notebook.report_form import ReportChoices
from imnb._notebook.runs import Run
from imnb._results import markup, spreadsheet, summary
from imnb._results.attributes import attribute_named
from imnb._results.card import card_html
from imnb._results.field_list import field_list
from imnb._results.report import breakdowns
from imnb._results.report.page import Report
from imnb._results.result import Result
from imnb._results.table import column
from imnb._results.wording import amount, duration, percent, percent_at_least
from imnb._runtime.progress import bar_html
from imnb._settings.campaign_options import MEASURE

_COMPARED_RUNS = 8
_WIDTH = 5.7  # inches, which is what the page has in a window of 1280 pixels with the file browser open


class Subject(NamedTuple):
    run: Run
    names: Mapping[Run, str]  # of all the runs
    report: ReportChoices


def paragraph(text: str) -> Markup:
    return Markup("<p>{}</p>").format(text)


def wait_for(words: str) -> Markup:
    return paragraph(Markup(bar_html(words)))


def breakdown_choices(result: Result) -> tuple[list[str], list[str]]:
    """The attributes that a report can be broken down by, and those that it is unless asked."""
    graph = result._graph_or(None)
    usual = [name for groups in breakdowns.usual(result, graph) if (name := attribute_named(graph, groups))]
    return list(dict.fromkeys([*usual, *attribute_choices(graph)["groups"]])), usual


def _seeds(subject: Subject) -> Iterator[Markup]:
    result = subject.run.result
    card = card_html(result, reword=for_the_panel)
    yield wait_for("finding substitutes for the list") + card
    try:
        text = spreadsheet.write_csv(field_list(result), None)
        contents = "with the seeds' substitutes" + " and attributes" * bool(
            result._graph_or(None)._attributes
        )
    except Exception as error:  # the substitutes must never cost the user the seeds
        text = result.to_csv()
        contents = f"without substitutes: {for_the_panel(sentence(error))}"
    csv = str(text).encode(spreadsheet.ENCODING, "backslashreplace")
    yield _download("the list as CSV", "seeds.csv", "text/csv", csv, contents) + card


def _network(subject: Subject) -> Iterator[Markup]:
    yield figure_html(subject.run.result.plot.seeds, (_WIDTH, 3.9))


def _gains(subject: Subject) -> Iterator[Markup]:
    yield figure_html(subject.run.result.plot.gains, (_WIDTH, 3.6))


def _proof(subject: Subject) -> Iterator[Markup]:
    yield figure_html(subject.run.result.plot.convergence, (_WIDTH, 3.6))


def _time(subject: Subject) -> Iterator[Markup]:
    """The figure begins when the ranks do. The sentence also counts the wait for them."""
    result = subject.run.result
    yield paragraph(f"{dict(summary.details(result))['Time']}.") + figure_html(result.plot.breakdown)


def _compare(subject: Subject) -> Iterator[Markup]:
    run, names, _ = subject
    results = [other.result for other in names]
    least = [result.least_share for result in results]
    fairness = [] if set(least) == {None} else [column("least-reached group", least, percent)]
    table = markup.parts().table(
        [
            column("run", names.values()),
            column("seeds", [len(result.seeds) for result in results]),
            column("spread", [result.spread for result in results], amount),
            *fairness,
            column("certified", [result.certified for result in results], percent_at_least),
            column("time", [result.seconds for result in results], duration),
        ]
    )
    alike = [other for other in names if _question(other.result) == _question(run.result)][-_COMPARED_RUNS:]
    rule = (
        f"The chart takes the last {_COMPARED_RUNS} runs that share this one's graph, probabilities, model, "
    )
    rule += "audience, steps, uptake and rounds."
    if len(alike) < 2:
        yield table + paragraph(f"{rule} There is no other yet.")
        return
    yield table + wait_for("measuring them again")

    def draw(ax: Any) -> Any:
        named = {names[other]: other.result for other in alike}
        return compare(run.result._graph, named, progress=False).plot(ax=ax)

    page = table + figure_html(draw, (_WIDTH, 1.0 + 0.3 * len(alike)))
    page += paragraph(
        "The chart measures them again, on the same fresh samples, so rank them by it. "
        "A certified share is a floor, and no ranking."
    )
    left_out = [name for other, name in names.items() if other not in alike]
    yield page + paragraph(f"{rule} It leaves out: {'; '.join(left_out)}.") if left_out else page


def _report(subject: Subject) -> Iterator[Markup]:
    result = subject.run.result
    title, unit, groups = subject.report
    yield wait_for("writing the report")
    report = Report(result, result._graph, groups, unit)
    findings = report.findings()
    yield wait_for("drawing the report's figures") + findings
    page = report.page(title).encode()
    yield _download("the whole report", "report.html", "text/html", page, "one page to pass on") + findings


def _code(subject: Subject) -> Iterator[Markup]:
    yield Markup(
        "<p>This cell repeats the run, after <code>%load_ext imnb</code>. Click it to select it.</p>"
        "<pre>{}</pre>"
        "<p>To use this result in Python, open the panel with <code>panel = imnb.explore(…)</code> and read "
        "<code>panel.result</code>. With <code>--widget</code>, add <code>--out result</code>.</p>"
    ).format(subject.run.cell)


def _question(result: Result) -> list[Any]:
    """Spreads can be set side by side only where all of these agree."""
    terms = (result.settings.get(name) for name in MEASURE)
    return [result.source["fingerprint"], result.settings.get("rounds", 1), *terms]


def _download(what: str, name: str, kind: str, content: bytes, remark: str) -> Markup:
    link = Markup('<p><a download="{}" href="data:{};base64,{}">Download {}</a>, {}</p>')
    return link.format(name, kind, base64.b64encode(content).decode(), what, remark)


PAGES: dict[str, Callable[[Subject], Iterator[Markup]]] = {
    "Seeds": _seeds,
    "Network": _network,
    "Gains": _gains,
    "Proof": _proof,
    "Time": _time,
    "Compare": _compare,
    "Report": _report,
    "Code": _code,
}
