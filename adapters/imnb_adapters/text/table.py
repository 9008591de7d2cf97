"""Read delimited text as a table: of edges, of vertices, or of a log's acts."""

import contextlib
import itertools
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from imnb_adapters.columns import Column, as_integers
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues, Table
from imnb_adapters.text.body import Body, Lines
from imnb_adapters.text.decoding import Block, text_blocks
from imnb_adapters.text.heading import Heading, read_heading
from imnb_adapters.text.rows import SPACES, find_separator, split_line

_FIRST_LINES = 20
_WHOLE_LINES = "\x1f"  # a separator that no text holds


def parse_table(heading: Heading, lines: Lines, blocks: Iterable[Block], of_edges: bool = False) -> Table:
    """`blocks` begin at the first row of data.

    Rows of edges must be whole. Their ids become integers block by block, so that the text of a large file
    is never held at once.
    """
    names = heading.column_names
    chunks: list[list[Any]] = [[] for _ in names]
    body = Body(heading, lines, short_rows=not of_edges) if heading.sample else None
    for batch in body.batches(blocks) if body else ():
        for kept, texts in zip(chunks, batch, strict=True):
            kept.append(as_integers(texts) if of_edges else texts)
    columns = [
        Column(name, place, _joined(kept), decimal_comma=heading.separator == ";")
        for place, (name, kept) in enumerate(zip(names, chunks, strict=True), 1)
    ]
    notes = [*heading.notes, *(body.notes if body else ())]
    return Table(lines.name, columns, lines.where, is_text=True, notes=notes)


def _joined(chunks: list[pa.Array]) -> pa.ChunkedArray:
    kind = pa.int64() if chunks and all(chunk.type == pa.int64() for chunk in chunks) else pa.string()
    return pa.chunked_array([chunk.cast(kind) for chunk in chunks], kind)


def read_text_table(stream: Stream, clues: Clues) -> Table:
    lines = Lines(stream.name, stream.unit)
    blocks = text_blocks(stream)
    with contextlib.closing(blocks):
        for block in blocks:
            heading = read_heading(block, stream.separator or _separator(block, clues), clues)
            if heading.sample:
                return parse_table(
                    heading, lines, itertools.chain([block.from_line(heading.sample[0].line)], blocks)
                )
            if heading.open_quote:
                raise ValueError(f"{lines.place(heading.open_quote)}: a quotation mark is never closed.")
            if heading.names:
                return parse_table(heading, lines, [])
    return Table(stream.name, [], lines.where, is_text=True)


def _separator(block: Block, clues: Clues) -> str:
    """In a list of names, spaces and even commas are part of the names."""
    separator = find_separator(block)
    lines = [line.strip() for line in block.text.decode().split("\n", _FIRST_LINES)[:-1]]
    if any(separator in line and clues.knows(line) for line in lines):
        return _WHOLE_LINES
    if separator != SPACES:
        return separator
    rows = [split_line(line, SPACES) for line in lines if line and line[0] not in "#%"]
    rows = rows[len(rows) // 2 :]  # below any title
    if len({len(cells) for cells in rows}) != 1 or len(rows[0]) == 1:
        return ","
    is_table = clues.is_vertex is None or any(clues.knows(cell) for cells in rows for cell in cells)
    return SPACES if is_table else ","
