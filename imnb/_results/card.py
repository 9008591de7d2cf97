"""A result as HTML, answer first. It needs no kernel, script or style sheet, so it outlives its notebook."""

from collections.abc import Callable, Hashable

import pandas as pd
from imnb_adapters.notes import NoteKind
from markupsafe import Markup

from imnb._graph.graph import Graph
from imnb._results import markup, summary
from imnb._results.attributes import seed_attributes
from imnb._results.result_data import ResultData
from imnb._results.table import Column, amount_column, column, label_column, plain
from imnb._results.wording import exactly

_LISTED_SEEDS = 200
_LISTED_ATTRIBUTES = 30
_LONGEST_ATTRIBUTE = 60  # characters


def card_html(
    result: ResultData, picture: Markup | None = None, reword: Callable[[str], str] = str
) -> Markup:
    """`reword` fits the advice in a note to the place where the card is shown."""
    barred = result._notes_of(NoteKind.BARRED)  # under a long table it would be out of sight
    return markup.render(
        "card.html",
        question=summary.question(result),
        answer=summary.answer(result),
        shortfalls=[reword(note) for note in [*summary.shortfalls(result), *barred]],
        notes=[reword(note) for note in summary.notes_that_matter(result) if note not in barred],
        seeds=seed_columns(result, result._graph, _LISTED_SEEDS),
        count=len(result.seeds),
        picture=picture,
        details=[*summary.details(result), *summary.probabilities(result, result._graph)],
    )


def seed_columns(result: ResultData, graph: Graph | None, most: int | None = None) -> list[Column]:
    """The first `most` seeds, with their attributes if the graph has any."""
    frame = result._seed_frame()[:most]
    attributes = [] if graph is None else attribute_columns(seed_attributes(result, graph)[:most])
    return [
        *opening_columns(frame, result.seeds[:most]),
        amount_column("adds", frame["gain"]),
        amount_column("total", frame["spread"]),
        *attributes[:_LISTED_ATTRIBUTES],
    ]


def opening_columns(frame: pd.DataFrame, seeds: list[Hashable]) -> list[Column]:
    """The pick, the seed, and its round and cost where there are such."""
    terms = [column(name, frame[name], exactly) for name in ("round", "cost") if name in frame]
    return [column("#", frame.index), label_column("seed", seeds), *terms]


def attribute_columns(attributes: pd.DataFrame) -> list[Column]:
    return [column(name, values, _short) for name, values in attributes.items()]


def _short(value: object) -> str:
    text = f"{value:.6g}" if isinstance(value, float) and abs(value) < 1e6 else plain(value)
    return text if len(text) <= _LONGEST_ATTRIBUTE else text[: _LONGEST_ATTRIBUTE - 1] + "…"
