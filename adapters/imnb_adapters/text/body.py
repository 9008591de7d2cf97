"""The rows below the heading, as columns of text. Arrow parses each regular block, and Python the others."""

import bisect
import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from imnb_adapters.columns import is_number
from imnb_adapters.errors import counted, shown
from imnb_adapters.limits import MAX_LINE_BYTES
from imnb_adapters.text.decoding import Block, count_lines
from imnb_adapters.text.heading import Heading, may_be_edge, skipped_comment
from imnb_adapters.text.rows import (
    COMMENT_MARKS,
    SPACES,
    SPACES_AND_BRACKETS,
    OpenQuote,
    Row,
    split_rows,
)

_FEED = ord("\n")
_SPACE = ord(" ")
_NOT_PLAIN = [*(mark.encode() for mark in COMMENT_MARKS), b"---", b"==="]


class Lines:
    """The line of each row, for messages."""

    def __init__(self, name: str, unit: str) -> None:
        self.name = name
        self.unit = unit
        self.rows = 0
        self._starts: list[int] = []
        self._lines: list[range | np.ndarray] = []

    def add(self, lines: range | np.ndarray) -> None:
        self._starts.append(self.rows)
        self._lines.append(lines)
        self.rows += len(lines)

    def add_first(self, line: int) -> None:
        self._starts = [0, *(start + 1 for start in self._starts)]
        self._lines.insert(0, range(line, line + 1))
        self.rows += 1

    def place(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line:,}"

    def where(self, row: int) -> str:
        part = bisect.bisect_right(self._starts, row) - 1
        return self.place(int(self._lines[part][row - self._starts[part]]))


class Body:
    def __init__(self, heading: Heading, lines: Lines, short_rows: bool = False) -> None:
        self._heading = heading
        self._lines = lines
        self._short_rows = short_rows
        self._separator = heading.separator
        self._width = heading.width
        self._cells = max(len(heading.sample[0].cells), self._width)  # with the empty ones at the end
        # A spreadsheet writes no comments, and does not quote a hashtag.
        self._has_hashtags = self._separator != SPACES and not is_number(heading.sample[0].cells[0])
        self.notes: list[str] = []

    def batches(self, blocks: Iterable[Block]) -> Iterator[list[pa.Array]]:
        """For each block, an array of text for each column."""
        unfinished = None
        for block in blocks:
            if unfinished:
                block = Block(unfinished.first_line, unfinished.text + block.text)
            columns = self._parse_regular(block)
            unfinished = None
            if columns is None:
                columns, unfinished = self._parse_any(block)
            yield columns
            if unfinished and len(unfinished.text) > MAX_LINE_BYTES:
                break
        if unfinished:
            raise ValueError(f"{self._lines.place(unfinished.first_line)}: a quotation mark is never closed.")

    def _parse_regular(self, block: Block) -> list[pa.Array] | None:
        text = block.text
        separator = self._separator
        if separator == SPACES_AND_BRACKETS or (b'"' in text and not _has_plain_quotes(text, separator)):
            return None
        if separator == SPACES:
            text = squeezed(text)
        if (columns := _read_csv(text, separator, self._cells)) is None:
            return None
        if not text.isascii() or any(gap in text for gap in {b" ", b"\t"} - {separator.encode()}):
            columns = [pc.utf8_trim_whitespace(column) for column in columns]
        lines = _filled_lines(Block(block.first_line, text), len(columns[0]))
        if len(lines) != len(columns[0]) or not self._are_plain(columns, text):
            return None
        self._lines.add(lines)
        return columns[: self._width]

    def _are_plain(self, columns: list[pa.Array], text: bytes) -> bool:
        """Whether no row is blank, a comment, or wider than the table."""
        if any(pc.max(pc.binary_length(column)).as_py() for column in columns[self._width :]):
            return False
        if self._separator == SPACES and b" # " in text:
            return False
        marks = [mark.decode().strip() for mark in _NOT_PLAIN if mark[:1] in text]
        if any(pc.any(pc.starts_with(columns[0], mark)).as_py() for mark in marks):
            return False
        shortest = (pc.min(pc.binary_length(column)).as_py() for column in columns)
        return any(shortest)

    def _parse_any(self, block: Block) -> tuple[list[pa.Array], Block | None]:
        rows = []
        unfinished = None
        try:
            for row in split_rows(block, self._separator):
                if row.comment is None or self._is_edge(row):
                    if len(row.cells) != self._width:
                        self._check_width(row)
                    rows.append(row)
        except OpenQuote as quote:
            unfinished = block.from_line(quote.line)
        self._lines.add(np.array([row.line for row in rows], dtype=np.int64))
        columns = [pa.array([row.cells[place] for row in rows], pa.string()) for place in range(self._width)]
        return columns, unfinished

    def _is_edge(self, comment: Row) -> bool:
        if self._heading.clues.knows(comment.cells[0]):
            return True
        if not may_be_edge(comment, self._width):
            return False
        if not self.notes:
            kept = f"Rows that begin with # or % were read as data ({self._lines.place(comment.line)})."
            self.notes.append(kept if self._has_hashtags else skipped_comment(comment))
        return self._has_hashtags

    def _check_width(self, row: Row) -> None:
        if self._short_rows:
            row.cells.extend([""] * (self._width - len(row.cells)))
        if row.filled <= self._width <= len(row.cells):
            return
        heading = self._heading
        model = f"{self._lines.unit} {(heading.header or heading.sample[0]).line:,}"
        cure = "Give every row the same columns."
        if row.filled > self._width:
            cure = "Give every row the same columns, and put double quotes round a name that has "
            cure += "a space." if self._separator == SPACES else f"{self._separator!r} in it."
        found = row.filled if row.filled > self._width else len(row.cells)
        raise ValueError(
            f"{self._lines.place(row.line)}: {shown(row.cells[:found])} has {counted(found, 'column')}, "
            f"where {model} has {self._width}. {cure}"
        )


def _has_plain_quotes(text: bytes, separator: str) -> bool:
    """Whether Arrow reads the quotation marks as `split_line` does."""
    return separator != SPACES and b' "' not in text and text.count(b'"') % 2 == 0


def squeezed(text: bytes) -> bytes:
    """One space between cells, and none around them."""
    text = text.replace(b"\t", b" ")
    codes = np.frombuffer(text, np.uint8)
    gaps = codes <= _SPACE
    if not gaps[0] and not (gaps[1:] & gaps[:-1]).any():
        return text
    spaces = codes == _SPACE
    spare = spaces[:-1] & (spaces[1:] | (codes[1:] == _FEED))
    if spare.any():
        codes = codes[np.append(~spare, True)]
    leading = (codes == _SPACE) & np.insert(codes[:-1] == _FEED, 0, True)
    return (codes[~leading] if leading.any() else codes).tobytes()


def _read_csv(text: bytes, separator: str, width: int) -> list[Any] | None:
    names = [str(place) for place in range(width)]
    with contextlib.suppress(pa.ArrowInvalid):
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
        return [column.chunk(0) for column in table.combine_chunks().columns] if len(table) else None
    return None


def _filled_lines(block: Block, rows: int) -> range | np.ndarray:
    if count_lines(block.text) == rows:
        return range(block.first_line, block.first_line + rows)
    feeds = np.flatnonzero(np.frombuffer(block.text, np.uint8) == _FEED)
    return np.flatnonzero(np.diff(feeds, prepend=-1) > 1) + block.first_line
