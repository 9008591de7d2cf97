"""Which column of a source, if any, holds probabilities or strengths."""

import numpy as np
from imnb_adapters import Column, EdgeList
from imnb_adapters.columns import find_column, folded, is_blank
from imnb_adapters.errors import listed, shown
from imnb_adapters.headers import PROBABILITY_NAMES, WEIGHT_NAMES, suggests_probabilities
from imnb_adapters.notes import Note, NoteKind

from imnb._graph.rows import edge_keys, sort_with_values
from imnb._graph.schemes import WEIGHTED_CASCADE, Scheme

Weighting = tuple[Scheme, np.ndarray | None]  # with a value for each row, if the scheme reads a column


def choose_weighting(edges: EdgeList, scheme: Scheme | None, notes: list[str]) -> Weighting:
    if scheme is None:
        return _default_weighting(edges, notes)
    if scheme.reads_column:
        column = find_column(edges.columns, scheme.column, edges.name)
        return _read(edges, column, scheme.kind)
    if unused := _sure_probabilities(edges):
        text = f"The probabilities in column {unused[0].title} were replaced, as weights= asks."
        notes.append(Note(text, NoteKind.ROUTINE))
    return scheme, None


def _sure_probabilities(edges: EdgeList) -> list[Column]:
    if edges.triples:
        return edges.columns
    return [column for column in edges.columns if folded(column.name) in PROBABILITY_NAMES]


def _default_weighting(edges: EdgeList, notes: list[str]) -> Weighting:
    sure = _sure_probabilities(edges)
    if len(sure) > 1:
        raise _several(edges, sure)
    if sure:
        return _read(edges, sure[0], "column")
    passed_over = list(edges.columns) if len(edges.sources) else []
    if edges.layout == "matrix" and passed_over and (passed_over[0].values == 1).all():
        passed_over = []
    candidates = [(column, column.numbers()) for column in passed_over if _may_be_probabilities(column)]
    fitting = [(column, values) for column, values in candidates if not _doubt(edges, column, values)]
    if fitting:
        usual = [pair for pair in fitting if not suggests_probabilities(pair[0].name)]
        if not usual and len(fitting) > 1:
            raise _several(edges, [column for column, _ in fitting])
        column, values = (usual or fitting)[0]
        notes.append(f"Column {column.title} was taken for probabilities, as its values lie in [0, 1].")
        others = (other for other in passed_over if other is not column and _starts_with_number(other, 1))
        if rival := next((other for other in others if not _doubt(edges, other, other.numbers())), None):
            notes.append(f"Column {rival.title} could be the probabilities too.{_usage(edges, rival)}")
        return Scheme("column", column=column.title), values
    for column, values in candidates[:1]:
        doubt = _doubt(edges, column, values)
        notes.append(
            f"Column {column.title} was not taken for probabilities: {doubt}.{_usage(edges, column, values)}"
        )
        passed_over = [other for other in passed_over if other is not column]
    if passed_over:
        usages = (_usage(edges, column) for column in reversed(passed_over) if _starts_with_number(column))
        titles = listed(column.title for column in passed_over)
        notes.append(
            f"Passed over column{'s' * (len(passed_over) > 1)} {titles}.{next(filter(None, usages), '')}"
        )
    text = (
        "No probabilities were given, so each edge has 1 / in-degree of its target (weighted cascade). "
        "In Python, imnb.learn fits them to a log of what spread; without one, sweep(weights=[...]).regret() "
        "shows how much they matter."
    )
    notes.append(Note(text, NoteKind.PROBABILITIES))
    return WEIGHTED_CASCADE, None


def _several(edges: EdgeList, columns: list[Column]) -> ValueError:
    return ValueError(
        f"{edges.name} has several columns of probabilities: {listed(column.title for column in columns)}. "
        f'Pick one, as in weights="column:{_key(edges, columns[0])}".'
    )


def _key(edges: EdgeList, column: Column) -> str:
    is_repeated = sum(other.name == column.name for other in edges.columns) > 1
    return str(column.position) if is_repeated and column.position else column.key


def _may_be_probabilities(column: Column) -> bool:
    if column.name is None:
        return column.position == 3
    return folded(column.name) in WEIGHT_NAMES or suggests_probabilities(column.name)


def _starts_with_number(column: Column, most: float = np.inf) -> bool:
    return bool(column.at(slice(1)).numbers()[0] <= most)


def _usage(edges: EdgeList, column: Column, values: np.ndarray | None = None) -> str:
    """A sentence that offers only the weights that this column can give."""
    values = column.numbers() if values is None else values
    key = _key(edges, column)
    if not 0 <= values.min() <= values.max() < np.inf:
        return ""
    usage = f' To use {column.title if column.name else "it"}, pass weights="share:{key}" for strengths'
    if values.max() <= 1 and (values.min() == values.max() or _repeats_agree(edges, values)):
        usage += f' or weights="column:{key}" for probabilities'
    return usage + "."


def _repeats_agree(edges: EdgeList, values: np.ndarray) -> bool:
    ends = edges.sources, edges.targets
    keys = edge_keys(np.minimum(*ends), np.maximum(*ends)) if edges.directed is False else edge_keys(*ends)
    values = sort_with_values(keys, values)
    return not ((np.diff(keys) == 0) & (np.diff(values) != 0)).any()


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
        if kind == "column" and 0 <= values.min() <= values.max() < np.inf:
            cure = f'If these are counts or strengths, pass weights="share:{column.key}".'
        raise ValueError(
            f"{edges.where(row)}: column {column.title} holds {_cell(column, row)}, not {need}. {cure}"
        )
    return Scheme(kind, column=column.title), values
