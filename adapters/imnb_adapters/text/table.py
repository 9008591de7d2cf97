"""Read a text table that is not a graph: a list of vertices, their attributes, or a log."""

import contextlib
import itertools
import re
from collections import Counter

import pyarrow as pa

from imnb_adapters.columns import MISSING, Column, is_number
from imnb_adapters.headers import names_vertices
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues, Table
from imnb_adapters.text.body import Body, Lines
from imnb_adapters.text.decoding import Block, text_blocks
from imnb_adapters.text.heading import Heading, holds_numbers, is_set_apart, skipped_titles
from imnb_adapters.text.rows import SPACES, OpenQuote, Row, find_separator, split_line, split_rows

_SAMPLE_ROWS = 300
_MOST_TITLES = 20
_WHOLE_LINES = "\x1f"  # a separator that no text holds


def read_text_table(stream: Stream, clues: Clues, separator: str | None = None, unit: str = "line") -> Table:
    lines, blocks = Lines(stream.name, unit), text_blocks(stream)
    with contextlib.closing(blocks):
        for block in blocks:
            heading = _read_heading(block, separator or _separator(block, clues), clues, lines)
            if heading.sample or heading.names:
                break
        else:
            return Table(stream.name, [], lines.where, is_text=True)
        batches = []
        if heading.sample:
            rest = itertools.chain([block.from_line(heading.sample[0].line)], blocks)
            batches = list(Body(heading, lines, short_rows=True).batches(rest))
    columns = [
        Column(name, place + 1, pa.chunked_array([batch[place] for batch in batches], pa.string()))
        for place, name in enumerate(heading.column_names)
    ]
    for column in columns:
        column.decimal_comma = heading.separator == ";"
    return Table(stream.name, columns, lines.where, is_text=True, notes=heading.notes)


def _separator(block: Block, clues: Clues) -> str:
    """In a list of names, spaces and even commas are part of the names."""
    separator = find_separator(block)
    lines = [line.strip() for line in block.text.decode().split("\n", _MOST_TITLES)[:-1]]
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


def _read_heading(block: Block, separator: str, clues: Clues, lines: Lines) -> Heading:
    rows: list[Row] = []
    comments: list[Row] = []
    try:
        for row in itertools.islice(split_rows(block, separator), _SAMPLE_ROWS):
            if row.comment and not clues.knows(row.cells[0]):
                comments.append(row)
            elif not re.fullmatch("sep=.?", row.cells[0]):
                rows.append(row)
    except OpenQuote as quote:
        if not rows:
            raise ValueError(f"{lines.place(quote.line)}: a quotation mark is never closed.") from None
    heading = Heading(separator, rows, is_vertex=clues.is_vertex)
    if not rows:
        return heading
    if start := _top_of_table(rows, clues):
        heading.notes.append(skipped_titles(rows[:start]))
    top, below = rows[start], rows[start + 1 :]
    if _is_header(top, below, clues):
        heading.names, heading.header_line, heading.sample = top.cells, top.line, below
        if below and all(row.filled == len(top.cells) + 1 for row in below) and separator in (SPACES, "\t"):
            heading.names = ["", *top.cells]  # R writes no name above its row names
        return heading
    heading.sample = rows[start:]
    if above := [row.comment for row in comments if row.comment and row.line < top.line]:
        cells = split_line(above[-1].lstrip("#% \t"), separator)
        if len(cells) == heading.width > 1 and (clues.is_header(cells) or any(map(names_vertices, cells))):
            heading.names = cells
    return heading


def _top_of_table(rows: list[Row], clues: Clues) -> int:
    """The place of the header or the first row, below any titles."""
    top = itertools.takewhile(lambda row: not _starts_as_data(row, clues), rows[:_MOST_TITLES])
    worded = list(top)
    usual = Counter(_written(row) for row in reversed(rows)).most_common(1)[0][0]
    for place, row in enumerate(worded):
        if not row.cells[0] and rows[place + 1 :] and names_vertices(rows[place + 1].cells[0]):
            continue  # NodeXL's row of headings above the header
        is_named = clues.is_header(row.cells) or any(map(names_vertices, row.cells))
        if is_named and row.filled >= usual and not is_set_apart(row, rows[place + 1 :]):
            return place
        if usual > 1 and row.cells[0] and _written(row) >= max(usual, len(rows[-1].cells)) > 2:
            break
    for place, row in enumerate(worded):
        if usual == 1 or (row.filled >= usual and not is_set_apart(row, rows[place + 1 :])):
            return place
    return len(worded) if len(worded) < min(len(rows), _MOST_TITLES) else 0


def _written(row: Row) -> int:
    return sum(map(bool, row.cells))


def _starts_as_data(row: Row, clues: Clues) -> bool:
    return is_number(row.cells[0]) or clues.knows(row.cells[0])


def _is_header(row: Row, below: list[Row], clues: Clues) -> bool:
    cells = row.cells[: row.filled]
    if clues.is_header(cells):
        return True
    if _starts_as_data(row, clues):
        return False
    if cells[0] == "" or any(map(names_vertices, cells)):
        return True
    words = [place for place, cell in enumerate(cells) if cell not in MISSING and not is_number(cell)]
    if any(holds_numbers(below, place) for place in words):
        return True
    recurs = any(other.cells[place : place + 1] == [cells[place]] for place in words for other in below)
    return (
        len(cells) > 1 and not recurs and not any(cell[:1].isdigit() or clues.knows(cell) for cell in cells)
    )
