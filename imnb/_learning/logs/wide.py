"""A log with a row for each vertex and a column for each cascade, or the other way round.

A cell holds the time of the act, and an empty one means never.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from imnb_adapters import Column, Table
from imnb_adapters.columns import folded, is_text, take
from imnb_adapters.errors import listed
from imnb_adapters.headers import ROW_NUMBER_NAMES, is_attribute, is_measure, names_vertices
from imnb_adapters.matching import vertex_test
from imnb_adapters.numbering import plain_values
from imnb_adapters.readings.contest import Candidate
from imnb_adapters.readings.traits import Kind, traits_of

from imnb._graph.graph import Graph
from imnb._learning.logs.acts import Acts, are_distinct
from imnb._learning.logs.judging import matched_share
from imnb._learning.logs.times import are_endless

_FEWEST_VERTICES = 4  # in a header; fewer numbers there are more likely the cascades'


def wide_candidate(table: Table, graph: Graph) -> Candidate | None:
    """It is decisive if every cascade has gaps. Without them, the columns could hold any facts."""
    named = [column for column in table.columns if names_vertices(column.name)]
    is_vertex = vertex_test(graph._labels._store)
    across = [column for column in table.columns if column.name and is_vertex(column.name)]
    is_across = not named and len(across) >= max(_FEWEST_VERTICES, len(table.columns) - 2)
    if is_across:
        heads = None
        columns = across
        description = "a row for each cascade and a column for each vertex"
    else:
        heads = max(named or table.columns[:2], key=lambda column: matched_share(column, graph))
        columns = [column for column in table.columns if column is not heads and _holds_times(column)]
        if len(columns) < 2 or not are_distinct(heads):
            return None
        titles = listed((column.title for column in columns), 5)
        description = f"a row for each vertex, and the times of a cascade in each of {titles}"
    never = [column.blanks() | are_endless(column) for column in columns]
    has_gaps = np.mean([marks.any() for marks in never]) > (0.5 if len(columns) > 3 else 0.99)
    acts = replace(
        _melted(table, heads, columns, never), notes=[*table.notes, f"The log was read as {description}."]
    )
    return Candidate({"log_layout": "wide"}, description, form=lambda: acts, is_decisive=bool(has_gaps))


def _holds_times(column: Column) -> bool:
    name = column.name
    if is_attribute(name) or is_measure(name) or (name is not None and folded(name) in ROW_NUMBER_NAMES):
        return False
    is_full = not column.blanks().any()
    timed = column.at(np.flatnonzero(~are_endless(column)))
    traits = traits_of([timed])[0]
    is_fact = is_full and len(timed.values) == len(column.values) and traits.is_flag
    return traits.kind not in (Kind.NAMES, Kind.NOTHING) and not is_fact


def _melted(table: Table, heads: Column | None, columns: list[Column], never: list[np.ndarray]) -> Acts:
    """`heads` are the vertices, or None where the columns' names are."""
    acted = [np.flatnonzero(~marks) for marks in never]
    rows = np.concatenate(acted)
    places = np.repeat(np.arange(len(columns)), list(map(len, acted)))
    cells = _joined(
        [take(column.values, some) for column, some in zip(columns, acted, strict=True) if len(some)]
    )
    time = Column("time", None, cells, columns[0].decimal_comma)
    if heads is None:
        cascades = rows
        vertex = Column("vertex", None, pa.array([column.name for column in columns]).take(places))
    else:
        cascades = places
        vertex = replace(heads, values=take(heads.values, rows))
    return Acts(
        table.name, lambda act: table.where(int(rows[act])), Column(None, None, cascades), vertex, time
    )


def _joined(parts: Sequence[Any]) -> Any:
    if parts and all(map(is_text, parts)):
        chunks = (chunk for part in parts for chunk in getattr(part, "chunks", [part]))
        return pa.chunked_array([chunk.cast(pa.large_string()) for chunk in chunks])
    if parts and all(isinstance(part, np.ndarray) and part.dtype.kind in "iuf" for part in parts):
        return np.concatenate(parts)
    return [value for part in parts for value in plain_values(part)]
