"""Which column of a source, if any, holds probabilities or strengths."""

import numpy as np
from imnb_adapters import Column, EdgeList
from imnb_adapters.columns import find_column, folded, is_blank
from imnb_adapters.errors import listed, shown
from imnb_adapters.headers import PROBABILITY_NAMES

from imnb._graph.schemes import WEIGHTED_CASCADE, Scheme

Weighting = tuple[Scheme, np.ndarray | None]  # with a value for each row, if the scheme reads a column


def choose_weighting(edges: EdgeList, scheme: Scheme | None, notes: list[str]) -> Weighting:
    if scheme is None:
        return _default_weighting(edges, notes)
    if scheme.reads_column:
        column = find_column(edges.columns, scheme.column, edges.name)
        return _read(edges, column, scheme.kind)
    if unused := _sure_probabilities(edges):
        notes.append(f"The probabilities in column {unused[0].title} were replaced, as weights= asks.")
    return scheme, None


def _sure_probabilities(edges: EdgeList) -> list[Column]:
    if edges.triples:
        return edges.columns
    return [column for column in edges.columns if folded(column.name) in PROBABILITY_NAMES]


def _default_weighting(edges: EdgeList, notes: list[str]) -> Weighting:
    sure = _sure_probabilities(edges)
    if len(sure) > 1:
        raise ValueError(
            f"{edges.name} has several columns of probabilities: {listed(c.title for c in sure)}. "
            f'Pick one, as in weights="column:{sure[0].position or sure[0].key}".'
        )
    if sure:
        return _read(edges, sure[0], "column")
    passed_over = list(edges.columns) if len(edges.sources) else []
    if candidate := next(filter(_may_be_probabilities, passed_over), None):
        values = candidate.numbers()
        if not (doubt := _doubt(edges, candidate, values)):
            notes.append(
                f"Column {candidate.title} was taken for probabilities, as its values lie in [0, 1]."
            )
            return Scheme("column", column=candidate.title), values
        notes.append(
            f"Column {candidate.title} was not taken for probabilities: {doubt}. {_usage(candidate)}"
        )
        passed_over = [column for column in passed_over if column is not candidate]
    if passed_over:
        example = next((c for c in reversed(passed_over) if _starts_with_number(c)), passed_over[-1])
        titles = listed(column.title for column in passed_over)
        notes.append(f"Passed over column{'s' * (len(passed_over) > 1)} {titles}. {_usage(example)}")
    notes.append(
        "No probabilities were given, so each edge has 1 / in-degree of its target (weighted cascade). "
        "imnb.learn fits them to a log of what spread; without one, sweep(weights=[...]).regret() shows how "
        "much they matter."
    )
    return WEIGHTED_CASCADE, None


def _may_be_probabilities(column: Column) -> bool:
    return folded(column.name) == "weight" or (column.name is None and column.position == 3)


def _starts_with_number(column: Column) -> bool:
    return not np.isnan(Column(None, None, column.values[:1]).numbers()[0])


def _usage(column: Column) -> str:
    return (
        f'To use it, pass weights="share:{column.key}" for strengths or weights="column:{column.key}" '
        "for probabilities."
    )


def _doubt(edges: EdgeList, column: Column, values: np.ndarray) -> str | None:
    """Why the values do not pass for probabilities."""
    outside = ~((values >= 0) & (values <= 1))
    if outside.any():
        row = int(outside.argmax())
        return f"it holds {_cell(column, row)} ({edges.where(row)}), which is not a number in [0, 1]"
    return "its values are all whole numbers" if ((values == 0) | (values == 1)).all() else None


def _cell(column: Column, row: int) -> str:
    value = column.value(row)
    return (
        "nothing" if is_blank(value) and not isinstance(value, float) else shown(value).replace("nan", "NaN")
    )


def _read(edges: EdgeList, column: Column, kind: str) -> Weighting:
    values = column.numbers()
    valid = (values >= 0) & (values <= 1 if kind == "column" else values < np.inf)
    if not valid.all():
        row = int(valid.argmin())
        need = "a probability in [0, 1]" if kind == "column" else "a finite strength of at least 0"
        cure = "Correct it, or choose other weights."
        if kind == "column" and values[row] > 1:
            cure = f'If these are counts or strengths, pass weights="share:{column.key}".'
        raise ValueError(
            f"{edges.where(row)}: column {column.title} holds {_cell(column, row)}, not {need}. {cure}"
        )
    return Scheme(kind, column=column.title), values
