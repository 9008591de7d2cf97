"""A result in words, as text and as HTML."""

from __future__ import annotations

import math
import textwrap
from html import escape

from imnb._results.result_data import ResultData
from imnb._settings.option import EXACT_SELECTORS

_SHOWN_SEEDS = 10


def amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.3g}"


def duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{amount(seconds)} s"
    return f"{seconds * 1000:.0f} ms" if seconds >= 0.001 else f"{seconds * 1000:.1f} ms"


def percent_at_least(share: float) -> str:
    """Rounded down, so that the words never claim more than was proved."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def title(result: ResultData) -> str:
    settings, count = result.settings, len(result.seeds)
    rounds = f" over {settings['rounds']} rounds" if settings.get("rounds", 1) > 1 else ""
    method = settings.get("algorithm", "your own choice")
    if settings.get("selector", "greedy") != "greedy":
        method += f" with {settings['selector']}"
    return (
        f"{count:,} seed{'s' * (count != 1)}{rounds} in {result.source['name']} "
        f"({settings['model'].upper()}, {method})"
    )


def rows(result: ResultData) -> list[tuple[str, str]]:
    """(heading, sentence) pairs of plain text."""
    lines = [("Spread", _spread(result)), ("Certified", _certified(result))]
    if result.guarantee == 0:
        lines.append(("Guarantee", "none in advance at these settings; the certified share still holds"))
    elif result.guarantee is not None:
        average = "" if result.settings.get("selector", "greedy") in EXACT_SELECTORS else " on average"
        promise = f"{percent_at_least(result.guarantee)}{average} is all that theory promises in advance"
        lines.append(("Guarantee", f"{promise}, for any graph at these settings"))
    if len(schedule := result.schedule) == 1:
        lines.append(("Seeds", _listed(result.seeds)))
    else:
        lines += [
            (f"Round {number}", _listed(seeds)) for number, seeds in enumerate(schedule[:_SHOWN_SEEDS], 1)
        ]
    if result.edge_cut is not None:
        lines.append(("Edge cut", f"{result.edge_cut:.1%} of the edges run between parts"))
    return [*lines, ("Time", _time(result)), *(("Note", note) for note in result.notes)]


def as_text(result: ResultData) -> str:
    return text_table(title(result), rows(result))


def as_html(result: ResultData) -> str:
    return html_table(title(result), rows(result))


def text_table(caption: str, pairs: list[tuple[str, str]]) -> str:
    lines = [caption]
    for heading, sentence in pairs:
        lines += textwrap.wrap(
            sentence,
            100,
            initial_indent=f"  {heading:<10}",
            subsequent_indent=" " * 12,
            break_on_hyphens=False,
        )
    return "\n".join(map(printable, lines))


def printable(text: str) -> str:
    """A label could hold a terminal's control codes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def html_table(caption: str, pairs: list[tuple[str, str]]) -> str:
    cell = 'style="text-align:left;vertical-align:top;padding:2px 12px 2px 0"'
    body = "".join(
        f'<tr style="background:none"><th {cell}>{escape(heading)}</th>'
        f"<td {cell}>{escape(sentence)}</td></tr>"
        for heading, sentence in pairs
    )
    # The classes keep MathJax from reading a label with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(caption)}</b>'
        f'<table style="margin-left:0;table-layout:auto">{body}</table></div>'
    )


def _spread(result: ResultData) -> str:
    low, high = result.spread_interval
    audience = result.settings.get("audience")
    whole = (
        "vertices" if audience is None else "in value" if isinstance(audience, dict) else "in the audience"
    )
    return (
        f"{amount(result.spread)} of {amount(result.details['audience_value'])} {whole}, on average "
        f"(95% interval {amount(low)} to {amount(high)})"
    )


def _certified(result: ResultData) -> str:
    return (
        f"at least {percent_at_least(result.certified)} of the best possible spread; the chance that this "
        f"is wrong is at most {_chance(result.settings['failure'])}"
    )


def _chance(failure: float) -> str:
    return f"1 in {math.floor(1 / failure + 1e-6):,}" if 1e-10 < failure <= 0.05 else f"{failure:.2g}"


def _listed(seeds: list) -> str:
    more = len(seeds) - _SHOWN_SEEDS
    return ", ".join(map(str, seeds[:_SHOWN_SEEDS])) + (f" and {more:,} more" if more > 0 else "") or "none"


def _time(result: ResultData) -> str:
    phases = ", ".join(f"{phase} {duration(seconds)}" for phase, seconds in result.timings.items())
    if (rest := result.seconds - sum(result.timings.values())) > max(0.5, result.seconds / 4):
        phases += f", starting up and waiting {duration(rest)}"
    ranks, threads = result.details["ranks"], result.details["threads"]
    where = f"{threads} thread{'s' * (threads != 1)}"
    where = f"{ranks} ranks of {where}" if ranks > 1 else where
    samples = f" for {result.samples:,} samples" if result.samples else ""
    return f"{duration(result.seconds)} on {where}{samples}: {phases}"
