"""Rows of any length as one flat array of cells, for matrices and lists of neighbours."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.text.body import Lines, squeezed
from imnb_adapters.text.decoding import Block
from imnb_adapters.text.rows import COMMENT_MARKS, SPACES, OpenQuote, split_rows


class Cells(NamedTuple):
    """The cells of a block that are not empty."""

    texts: pa.Array
    rows: np.ndarray  # counted through the whole table
    places: np.ndarray  # in the row, from 0
    widths: np.ndarray  # of the block's rows, with their empty cells


def read_cells(blocks: Iterable[Block], separator: str, lines: Lines, zero: str = "") -> Iterator[Cells]:
    """Cells that are `zero` are left out too, unless they begin a row."""
    for block in blocks:
        numbers, rows = _split_plain(block, separator) or _split_any(block, separator, lines)
        texts = rows.values
        offsets = rows.offsets.to_numpy()
        if not block.text.isascii() or any(gap in block.text for gap in {b" ", b"\t"} - {separator.encode()}):
            texts = pc.utf8_trim_whitespace(texts)
        if not len(texts):
            continue
        kept = pc.not_equal(texts, "").to_numpy(zero_copy_only=False)
        is_filled = np.logical_or.reduceat(kept, offsets[:-1])
        if zero:
            heads = kept[offsets[:-1]]
            kept &= pc.not_equal(texts, zero).to_numpy(zero_copy_only=False)
            kept[offsets[:-1]] = heads
        found = np.flatnonzero(kept)
        owners = np.searchsorted(offsets, found, "right") - 1
        counted = (np.cumsum(is_filled) - 1 + lines.rows).astype(np.uint32)
        lines.add(numbers[is_filled])
        places = (found - offsets[owners]).astype(np.uint32)
        yield Cells(texts.take(found), counted[owners], places, np.diff(offsets)[is_filled])


def _split_plain(block: Block, separator: str) -> tuple[np.ndarray, pa.ListArray] | None:
    text = block.text
    if any(mark.encode() in text for mark in (*COMMENT_MARKS, "---", "===", '""')):
        return None
    if b'"' in text:
        parts = text.split(b'"')
        quoted = b"".join(parts[1::2])
        if any(mark in quoted for mark in (separator.encode(), b"\n", b"\t")) or not _open_cells(
            parts, separator
        ):
            return None
        text = b"".join(parts)
    lines = (squeezed(text) if separator == SPACES else text).split(b"\n")[:-1]
    return block.first_line + np.arange(len(lines)), pc.split_pattern(pa.array(lines, pa.string()), separator)


def _open_cells(parts: list[bytes], separator: str) -> bool:
    """Whether each pair of quotation marks begins a cell, and is not part of a name."""
    return {part[-1:] for part in parts[:-1:2]} <= {b"", b"\n", separator.encode()}


def _split_any(block: Block, separator: str, lines: Lines) -> tuple[np.ndarray, pa.ListArray]:
    try:
        rows = [
            row
            for row in split_rows(block, separator)
            if row.comment is None or _is_hashtag(row.cells, separator)
        ]
    except OpenQuote as quote:
        raise ValueError(f"{lines.place(quote.line)}: a quotation mark is never closed.") from None
    return np.array([row.line for row in rows], np.int64), pa.array(
        [row.cells for row in rows], pa.list_(pa.string())
    )


def _is_hashtag(cells: list[str], separator: str) -> bool:
    return separator != SPACES and len(cells) > 1 and cells[0][:1] == "#" and cells[0][1:2].isalpha()
