"""From text with one edge a row to edges, with what the file says of itself."""

import ast
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.arrays import attribute_columns
from imnb_adapters.columns import Column, is_text
from imnb_adapters.edge_list import EdgeList, Locator
from imnb_adapters.errors import shown
from imnb_adapters.headers import named_ends
from imnb_adapters.numbering import number_labels
from imnb_adapters.readings.ends import Pair
from imnb_adapters.request import Request
from imnb_adapters.table import Table
from imnb_adapters.tables import pair_edges, read_direction_column
from imnb_adapters.text import declarations
from imnb_adapters.text.body import Lines
from imnb_adapters.text.decoding import Block
from imnb_adapters.text.heading import Heading, quoted_line
from imnb_adapters.text.lookalikes import SPACED_NAMES, check_stray_rows
from imnb_adapters.text.rows import Row
from imnb_adapters.text.spelling import drop_missing_ends, settle_labels

_NUMPY_SCALAR = r"np\.\w+\(([^()]*)\)"


def text_edges(
    table: Table, pair: Pair, heading: Heading, lines: Lines, first: Block, request: Request
) -> EdgeList:
    is_bipartite = declarations.is_bipartite(heading.comments)
    notes = []
    if heading.header is not None and not named_ends(heading.header.cells):
        notes.append(f"Took {quoted_line(heading.header)} for a header.")
    counts = heading.counts
    if is_bipartite:
        table, pair = _with_sides_apart(
            *(_with_first_row(counts, table, pair, heading, lines) if counts else (table, pair))
        )
        notes.append("The graph is bipartite, so the ids of its two sides are labelled L1… and R1….")
    edges = pair_edges(table, pair, request)
    if counts and not is_bipartite:
        if declarations.are_counts(counts, edges.labels, len(table), len(table.columns)):
            declarations.apply_counts(edges, counts)
        else:
            notes += declarations.doubt_first_edge(counts, edges.labels, len(table))
            edges = _with_first_edge(edges, *_with_first_row(counts, table, pair, heading, lines))
    edges.notes[:0] = notes
    check_stray_rows(edges, heading, pair, request.leaves_open)
    drop_missing_ends(edges, _quotes_names(first, pair))
    if heading.lone_counts:
        settle_labels(edges)
        declarations.apply_lone_counts(edges, heading.lone_counts)
    if _holds_dicts(edges.columns):
        edges.columns = _dict_columns(edges.columns[0], edges.where)
        read_direction_column(edges)
    declarations.read_comments(edges, heading.comments)
    return edges


def _quotes_names(block: Block, pair: Pair) -> bool:
    """R quotes every name, and not the NA that stands for none."""
    if b'"' not in block.text or b'"NA"' in block.text:
        return False
    names = [
        name for end in (pair.source, pair.target) for name in end.values[:5].to_pylist() if name != "NA"
    ]
    return all(f'"{name}"'.encode() in block.text for name in names)


def _with_values(table: Table, pair: Pair, values: list[Any]) -> tuple[Table, Pair]:
    columns = [replace(column, values=new) for column, new in zip(table.columns, values, strict=True)]
    source, target = (columns[(end.position or 1) - 1] for end in (pair.source, pair.target))
    return replace(table, columns=columns), pair._replace(source=source, target=target)


def _with_first_row(row: Row, table: Table, pair: Pair, heading: Heading, lines: Lines) -> tuple[Table, Pair]:
    """Put back a row that was held out in case it gave the counts."""
    if row.filled != len(table.columns):
        raise ValueError(
            f"{lines.place(row.line)} has {row.filled} columns, where {lines.unit} {heading.sample[0].line} "
            f'has {len(table.columns)}. Nor does it fit the rest as an "n m" line. Give every row the same '
            "columns."
        )
    lines.add_first(row.line)
    values = [
        pa.chunked_array([pa.array([cell]).cast(column.values.type), *column.values.chunks])
        for column, cell in zip(table.columns, row.cells, strict=False)
    ]
    return _with_values(table, pair, values)


def _with_first_edge(edges: EdgeList, table: Table, pair: Pair) -> EdgeList:
    """The table has gained a first row. This is cheaper than numbering every row again."""
    firsts = (end.values[:1] for end in (pair.source, pair.target))
    kind = pa.string() if is_text(edges.labels) else pa.int64()
    labels, (numbers, source, target) = number_labels(edges.labels, *(first.cast(kind) for first in firsts))
    has_grown = len(labels) > len(numbers)
    sources, targets = (
        np.concatenate([first, numbers[rest] if has_grown else rest])
        for first, rest in ((source, edges.sources), (target, edges.targets))
    )
    columns = [table.columns[(column.position or 1) - 1] for column in edges.columns]
    return replace(edges, labels=labels, sources=sources, targets=targets, columns=columns)


def _with_sides_apart(table: Table, pair: Pair) -> tuple[Table, Pair]:
    """KONECT numbers each side of a bipartite graph from 1."""
    values = [column.values for column in table.columns]
    for end in (pair.source, pair.target):
        side = "L" if end.position == 1 else "R"
        values[(end.position or 1) - 1] = pc.binary_join_element_wise(side, end.values.cast(pa.string()), "")
    return _with_values(table, pair, values)


def _holds_dicts(columns: list[Column]) -> bool:
    """As networkx writes an edge's attributes."""
    if len(columns) != 1 or columns[0].name is not None or not is_text(values := columns[0].values):
        return False
    return len(values) > 0 and re.fullmatch(r"\{('.*)?\}", columns[0].value(0)) is not None


def _dict_columns(column: Column, where: Locator) -> list[Column]:
    records = []
    for row, text in enumerate(column.values.to_pylist()):
        try:
            records.append({} if text == "{}" else dict(ast.literal_eval(re.sub(_NUMPY_SCALAR, r"\1", text))))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            problem = f"{shown(text)} is not a dict of plain values."
            raise ValueError(f"{where(row)}: {SPACED_NAMES if text.find('{') > 0 else problem}") from None
    return attribute_columns(records)
