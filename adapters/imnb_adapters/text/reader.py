"""Read a text edge list."""

import ast
import contextlib
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.arrays import attribute_columns
from imnb_adapters.columns import Column, as_integers
from imnb_adapters.edge_list import EdgeList, Locator
from imnb_adapters.errors import BrokenFile, shown
from imnb_adapters.numbering import number_labels
from imnb_adapters.request import Ends, Request
from imnb_adapters.streams import Stream
from imnb_adapters.tables import choose_ends, guessed_ends, read_direction_column, refuse_gaps
from imnb_adapters.text import declarations
from imnb_adapters.text.body import Body, Lines
from imnb_adapters.text.decoding import Block, text_blocks
from imnb_adapters.text.heading import Heading, read_heading
from imnb_adapters.text.layouts import read_other_layout
from imnb_adapters.text.lookalikes import SPACED_NAMES, check_stray_rows, refuse_other_tables
from imnb_adapters.text.rows import SPACES_AND_DICT, Row, find_separator
from imnb_adapters.text.spelling import drop_missing_ends, settle_labels

_NUMPY_SCALAR = r"np\.\w+\(([^()]*)\)"


def read_text(stream: Stream, request: Request, separator: str | None = None, unit: str = "line") -> EdgeList:
    lines, ends = Lines(stream.name, unit), request.ends
    blocks = text_blocks(stream)
    with contextlib.closing(blocks):
        first, heading = _find_edges(blocks, lines, separator, ends)
        heading.is_whole &= (following := next(blocks, None)) is None
        rest = itertools.chain(filter(None, [following]), blocks)
        if (edges := read_other_layout(first, rest, heading, lines, request, stream.file_name)) is not None:
            settle_labels(edges)
            return edges
        if request.leaves_open:
            refuse_other_tables(heading, lines.place(heading.sample[0].line))
        columns = _sample_columns(heading, lines)
        pair = choose_ends(columns, ends, stream.name, heading.notes)
        quotes_names = _quotes_names(first, pair)
        body = itertools.chain([first.from_line(heading.sample[0].line)], rest)
        _fill(columns, pair, Body(heading, lines).batches(body))
    edges = _numbered(columns, pair, heading, lines)
    edges.layout, edges.guessed_ends = "edges", guessed_ends(columns, pair)
    check_stray_rows(edges, heading, [end.name for end in pair], request.leaves_open)
    drop_missing_ends(edges, quotes_names)
    settle_labels(edges)
    if heading.lone_counts:
        declarations.apply_lone_counts(edges, heading.lone_counts)
    if heading.separator == SPACES_AND_DICT or _holds_dicts(edges.columns):
        edges.columns = _dict_columns(edges.columns[0], edges.where)
    read_direction_column(edges)
    declarations.read_comments(edges, heading.comments)
    return edges


def _quotes_names(block: Block, pair: tuple[Column, Column]) -> bool:
    """R quotes every name, and not the NA that stands for none."""
    names = [name for end in pair for name in end.values[:5] if name != "NA"]
    return (
        b'"' in block.text
        and b'"NA"' not in block.text
        and all(f'"{name}"'.encode() in block.text for name in names)
    )


def _holds_dicts(columns: list[Column]) -> bool:
    """As networkx writes them with another delimiter than a space."""
    if len(columns) != 1 or columns[0].name is not None:
        return False
    first = columns[0].value(0) if len(columns[0].values) else ""
    return first[:1] == "{" and pc.all(pc.match_substring_regex(columns[0].values, r"^\{('.*)?\}$")).as_py()


def _find_edges(
    blocks: Iterator[Block], lines: Lines, separator: str | None, ends: Ends
) -> tuple[Block, Heading]:
    """The heading, and the block in which the edges begin."""
    heading = None
    for block in blocks:
        heading = read_heading(block, separator or find_separator(block), ends)
        if heading.sample:
            return block, heading
        if heading.open_quote:
            raise ValueError(f"{lines.place(heading.open_quote)}: a quotation mark is never closed.")
        if heading.names:
            raise ValueError(f"{lines.name} is empty below its header: it has no edges.")
    if heading is None:
        raise BrokenFile(f"{lines.name} is empty.")
    raise ValueError(f"{lines.name} is empty but for comments and blank lines: it has no edges.")


def _sample_columns(heading: Heading, lines: Lines) -> list[Column]:
    width, first = heading.width, heading.sample[0]
    if width < 2:
        raise ValueError(
            f"{lines.place(first.line)}: {shown(first.cells[0])} is one column, and an edge needs two ends. "
            "Separate them with a space, tab, comma or semicolon."
        )
    names = heading.column_names
    rows = [row.cells for row in heading.sample if len(row.cells) >= width]
    return [
        Column(names[place], place + 1, [row[place] for row in rows], heading.separator == ";")
        for place in range(width)
    ]


def _fill(columns: list[Column], pair: tuple[Column, Column], batches: Iterator[list[pa.Array]]) -> None:
    """Ends become integers block by block, so that the text of a large file is never held whole."""
    for column in columns:
        column.values = []
    for batch in batches:
        for column, texts in zip(columns, batch, strict=True):
            column.values.append(as_integers(texts) if column is pair[0] or column is pair[1] else texts)
    integers = all(chunk.type == pa.int64() for end in pair for chunk in end.values)
    for column in columns:
        kind = pa.int64() if integers and (column is pair[0] or column is pair[1]) else pa.string()
        column.values = pa.chunked_array([chunk.cast(kind) for chunk in column.values], kind)


def _numbered(columns: list[Column], pair: tuple[Column, Column], heading: Heading, lines: Lines) -> EdgeList:
    for end in pair:
        refuse_gaps(end, lines.where, end is pair[1] and len(columns) == 2)
    if declarations.is_bipartite(heading.comments):
        _keep_sides_apart(columns, pair, heading, lines)
    labels, (sources, targets) = number_labels(*(end.values for end in pair))
    counts, rows = heading.counts, lines.rows
    if counts and not declarations.are_counts(counts, labels, rows, len(columns)):
        _restore(counts, columns, heading, lines)
        heading.notes += declarations.doubt_first_edge(counts, labels, rows)
        labels, (sources, targets) = _with_first_edge(labels, sources, targets, pair)
    rest = [column for column in columns if column is not pair[0] and column is not pair[1]]
    edges = EdgeList(lines.name, labels, sources, targets, lines.where, rest, notes=heading.notes)
    if heading.counts:
        declarations.apply_counts(edges, heading.counts)
    for end in pair:
        end.values = None
    pa.default_memory_pool().release_unused()
    return edges


def _restore(row: Row, columns: list[Column], heading: Heading, lines: Lines) -> None:
    """Put back, as the first edge, a row that was held out in case it gave the counts."""
    if row.filled != len(columns):
        raise ValueError(
            f"{lines.place(row.line)} has {row.filled} columns, where {lines.unit} {heading.sample[0].line} "
            f'has {len(columns)}. Nor does it fit the rest as an "n m" line. Give every row the same columns.'
        )
    for column, cell in zip(columns, row.cells, strict=False):
        column.values = pa.chunked_array([pa.array([cell]).cast(column.values.type), *column.values.chunks])
    lines.add_first(row.line)
    heading.counts = None


def _with_first_edge(labels: Any, sources: Any, targets: Any, pair: tuple[Column, Column]) -> Any:
    """Cheaper than numbering every row again."""
    labels, (numbers, *firsts) = number_labels(labels, *(end.values[:1] for end in pair))
    moved = len(labels) > len(numbers)
    ends = zip(firsts, (sources, targets), strict=True)
    return labels, [np.concatenate([first, numbers[rest] if moved else rest]) for first, rest in ends]


def _keep_sides_apart(
    columns: list[Column], pair: tuple[Column, Column], heading: Heading, lines: Lines
) -> None:
    """KONECT numbers each side of a bipartite graph from 1."""
    if heading.counts:
        _restore(heading.counts, columns, heading, lines)
    for end in pair:
        side = "L" if end is columns[0] else "R"
        end.values = pc.binary_join_element_wise(side, end.values.cast(pa.string()), "")
    heading.notes.append("The graph is bipartite, so the ids of its two sides are labelled L1… and R1….")


def _dict_columns(column: Column, where: Locator) -> list[Column]:
    records = []
    for row, text in enumerate(column.values.to_pylist()):
        try:
            records.append({} if text == "{}" else dict(ast.literal_eval(re.sub(_NUMPY_SCALAR, r"\1", text))))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            problem = f"{shown(text)} is not a dict of plain values."
            raise ValueError(f"{where(row)}: {SPACED_NAMES if text.find('{') > 0 else problem}") from None
    return attribute_columns(records)
