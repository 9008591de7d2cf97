"""A result as HTML, answer first. It needs no kernel, script or style sheet, so it outlives its notebook."""

from markupsafe import Markup

from imnb._graph.graph import Graph
from imnb._results import markup, summary
from imnb._results.result_data import ResultData
from imnb._results.table import Column, amount_column, column, label_column
from imnb._results.wording import exactly

_LISTED_SEEDS = 200
_LISTED_ATTRIBUTES = 6


def card_html(result: ResultData, picture: Markup | None = None) -> Markup:
    return markup.render(
        "card.html",
        question=summary.question(result),
        answer=summary.answer(result),
        notes=summary.notes_that_matter(result),
        seeds=seed_columns(result, result._graph, _LISTED_SEEDS),
        unlisted=max(len(result.seeds) - _LISTED_SEEDS, 0),
        picture=picture,
        details=summary.details(result),
    )


def seed_columns(result: ResultData, graph: Graph | None, most: int | None = None) -> list[Column]:
    """The first `most` seeds, with their attributes if the graph has any."""
    frame, seeds = result.to_frame()[:most], result.seeds[:most]
    return [
        column("#", frame.index),
        label_column("seed", seeds),
        *(column(name, frame[name], exactly) for name in ("round", "cost") if name in frame),
        *_attribute_columns(graph, seeds),
        amount_column("adds", frame["gain"]),
        amount_column("total", frame["spread"]),
    ]


def _attribute_columns(graph: Graph | None, seeds: list) -> list[Column]:
    return []
