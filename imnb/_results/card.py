"""A result as HTML, answer first. It needs no kernel, script or style sheet, so it outlives its notebook."""

import pyarrow as pa
from markupsafe import Markup

from imnb._graph.graph import Graph
from imnb._results import markup, summary
from imnb._results.result_data import ResultData
from imnb._results.table import Column, amount_column, column, label_column, plain
from imnb._results.wording import exactly

_LISTED_SEEDS = 200
_LISTED_ATTRIBUTES = 30
_LONGEST_ATTRIBUTE = 60  # characters


def card_html(result: ResultData, picture: Markup | None = None) -> Markup:
    return markup.render(
        "card.html",
        question=summary.question(result),
        answer=summary.answer(result),
        notes=summary.notes_that_matter(result),
        seeds=seed_columns(result, result._graph, _LISTED_SEEDS),
        count=len(result.seeds),
        picture=picture,
        details=[*summary.details(result), *summary.probabilities(result, result._graph)],
    )


def seed_columns(result: ResultData, graph: Graph | None, most: int | None = None) -> list[Column]:
    """The first `most` seeds, with their attributes if the graph has any."""
    frame, seeds = result.to_frame()[:most], result.seeds[:most]
    costs = result.settings.get("costs")
    fee = costs.removeprefix("column:") if isinstance(costs, str) else ""
    return [
        column("#", frame.index),
        label_column("seed", seeds),
        *(column(name, frame[name], exactly) for name in ("round", "cost") if name in frame),
        amount_column("adds", frame["gain"]),
        amount_column("total", frame["spread"]),
        *_attribute_columns(graph, seeds, {"cost", fee} if "cost" in frame else set()),
    ]


def _attribute_columns(graph: Graph | None, seeds: list, taken: set[str]) -> list[Column]:
    if graph is None or not graph._attributes:
        return []
    vertices = graph._numbers(seeds, "the result's seeds").tolist()
    names = [name for name in graph._attributes if name not in taken][:_LISTED_ATTRIBUTES]
    columns = {name: [graph._attributes[name][vertex] for vertex in vertices] for name in names}
    return [
        column(name, [value.as_py() if isinstance(value, pa.Scalar) else value for value in values], _short)
        for name, values in columns.items()
    ]


def _short(value: object) -> str:
    text = f"{value:.6g}" if isinstance(value, float) and abs(value) < 1e6 else plain(value)
    return text if len(text) <= _LONGEST_ATTRIBUTE else text[: _LONGEST_ATTRIBUTE - 1] + "…"
