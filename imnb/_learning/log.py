"""Reading a log of who acted in which cascade and when, from any table or file."""

import datetime
import sys
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from imnb_adapters import Column, Table, read_table
from imnb_adapters.edge_list import labels_at
from imnb_adapters.errors import counted, listed, shown
from imnb_adapters.matching import match_ids, vertex_test
from imnb_adapters.numbering import number_labels

from imnb._graph.graph import Graph
from imnb._graph.rows import firsts
from imnb._learning.cascades import ROUNDING, Cascades
from imnb._learning.log_columns import Keys, LogColumns, choose_columns, how_to_pick
from imnb._learning.times import read_times, window_in


class Log(NamedTuple):
    name: str
    cascades: Cascades
    dated: bool  # then its times are seconds
    notes: list[str]


def read_log(
    graph: Graph,
    source: Any,
    keys: Keys | None,
    window: float | datetime.timedelta | None,
    dayfirst: bool | None,
) -> Log:
    table = _table(graph, source, keys)
    notes = list(table.notes)
    columns = choose_columns(table, keys, notes)
    for column in (columns.cascade, columns.time, columns.clock):
        if column is not None:
            _refuse_blanks(table, column, column.blanks())
    vertices = _vertices(graph, table, columns.vertex, notes)
    times = read_times(columns.time, columns.clock, table.where, dayfirst)
    cascades = _cascade_numbers(table, columns, vertices, notes)
    acts = _first_acts(cascades, vertices, times.values, notes)
    longest = min(np.inf if window is None else window_in(times, window) * ROUNDING, sys.float_info.max)
    return Log(table.name, Cascades(*acts, longest), times.dated, notes)


def _table(graph: Graph, source: Any, keys: Keys | None) -> Table:
    wanted = [key for key in keys or () if isinstance(key, str)]
    table = read_table(source, wanted=wanted, is_vertex=vertex_test(graph._labels._store))
    if not len(table):
        raise ValueError(f"The log is too small to learn from: {table.name} has no rows.")
    if table.index is not None and table.index.name not in (None, *(c.name for c in table.columns)):
        return replace(table, columns=[*table.columns, table.index])
    return table


def _refuse_blanks(table: Table, column: Column, blanks: np.ndarray) -> None:
    if blanks.any():
        raise ValueError(
            f"{table.where(int(blanks.argmax()))}: column {column.title} is empty "
            f"({counted(blanks.sum(), 'row')} in all). A log lists only those who acted, each with a time. "
            "Fill it in or remove the row."
        )


def _vertices(graph: Graph, table: Table, column: Column, notes: list[str]) -> np.ndarray:
    """Each row's vertex, or -1."""
    blanks = column.blanks()
    if blanks.any():  # NA can be a name
        _refuse_blanks(table, column, blanks & (match_ids(graph._labels._store, column.values) < 0))
    people, (places,) = number_labels(column.values)
    found = match_ids(graph._labels._store, people)
    strangers = np.flatnonzero(found < 0)
    examples = listed(map(shown, labels_at(people, strangers[:3])))
    if len(strangers) == len(found):
        raise ValueError(
            f"The log shares no label with the graph: column {column.title} of {table.name} holds "
            f"{examples}, and the graph's labels look like {listed(map(shown, graph.labels[:3]))}. Use the "
            "same ids in both, or pick another column with log_columns=."
        )
    vertices = found[places]
    if len(strangers):
        notes.append(
            f"Left out {counted(int((vertices < 0).sum()), 'row')} of "
            f"{counted(len(strangers), 'person who is', 'people who are')} not in the graph, such as "
            f"{examples}."
        )
    return vertices


def _cascade_numbers(table: Table, columns: LogColumns, vertices: np.ndarray, notes: list[str]) -> np.ndarray:
    if columns.cascade is not None:
        return number_labels(table.typed(columns.cascade))[1][0].astype(np.int64)
    if columns.passed_over and np.bincount(vertices[vertices >= 0]).max() > 1:
        raise ValueError(
            f"{table.name} lists some people more than once, but has no column named like a cascade: it has "
            f"{listed(column.title for column in columns.passed_over)}. "
            f"{how_to_pick(columns.vertex.key, columns.time.key, columns.passed_over[0].key)}"
        )
    notes.append("The log has no cascade column, so it was read as one cascade.")
    return np.zeros(len(vertices), np.int64)


def _first_acts(
    cascades: np.ndarray, vertices: np.ndarray, times: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each vertex's earliest act in each cascade, as `Cascades` holds them."""
    rows = np.flatnonzero(vertices >= 0)
    keys = cascades[rows] << 32 | vertices[rows]
    order = keys.argsort()
    rows, kept = rows[order], np.flatnonzero(firsts(keys[order]))
    if repeats := len(rows) - len(kept):
        notes.append(f"Left out {counted(repeats, 'repeat')}: only a person's first act in a cascade counts.")
    starts = np.append(np.flatnonzero(firsts(cascades[rows[kept]])), len(kept))
    return starts, vertices[rows[kept]], np.minimum.reduceat(times[rows], kept)
