"""Seeds that come in a file or a table: a list of labels, or what `Result.to_csv` wrote."""

import os
from typing import Any

import numpy as np
from imnb_adapters import Column, Table, read_table
from imnb_adapters.columns import folded
from imnb_adapters.matching import match_ids, vertex_test
from imnb_adapters.numbering import plain_values

from imnb._graph.entries import Use, file_named, is_table, table_entries
from imnb._graph.graph import Graph
from imnb._graph.labels import not_vertices
from imnb._graph.per_vertex import listed_vertices

_MOST_ROUNDS = 10_000  # more is a column of something else


def seeds_file(graph: Graph, seeds: Any) -> Any:
    """The file or table that `seeds` stands for, or None. A vertex of that name comes first."""
    if isinstance(seeds, str):
        return None if seeds in graph.labels else file_named(seeds)
    return seeds if is_table(seeds) else None


def is_saved_result(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and os.fsdecode(source).lower().endswith(".json")


def seeds_by_round(graph: Graph, source: Any, notes: list[str]) -> list[list[Any]]:
    """Their labels. A column named "round" makes a schedule."""
    table = read_table(source, is_vertex=vertex_test(graph.labels._store))
    columns = {folded(column.name): column for column in table.columns}
    seeds = columns.get("seed") or columns.get("seeds")
    if seeds is None or ("pick" not in columns and len(columns) > 1 and seeds.flags() is not None):
        entries = table_entries(graph, table, Use.SET, "seeds", notes)
        return [graph._labels_of(listed_vertices(graph, entries, "seeds", notes))]
    labels = graph._labels_of(_vertices(graph, seeds))
    if "round" not in columns:
        return [labels]
    rounds = _rounds(table, columns["round"])
    return [
        [labels[row] for row in np.flatnonzero(rounds == one)] for one in range(1, rounds.max(initial=1) + 1)
    ]


def _vertices(graph: Graph, column: Column) -> np.ndarray:
    cells = plain_values(column.values)
    found = match_ids(graph.labels._store, cells)
    if len(rows := np.flatnonzero(found < 0)):
        # An apostrophe keeps a spreadsheet from taking @ann for a formula.
        found[rows] = match_ids(graph.labels._store, [str(cells[row]).removeprefix("'") for row in rows])
    if unknown := [cells[row] for row in np.flatnonzero(found < 0)]:
        raise ValueError(f"seeds: {not_vertices(graph.labels, unknown)}")
    return found


def _rounds(table: Table, column: Column) -> np.ndarray:
    rounds = column.numbers()
    if (bad := ~((rounds >= 1) & (rounds <= _MOST_ROUNDS) & (rounds % 1 == 0))).any():
        raise ValueError(
            f"seeds: {table.where(int(bad.argmax()))}: a round is a whole number from 1 to {_MOST_ROUNDS:,}."
        )
    return rounds.astype(np.int64)
