"""Lines of any length and with mixed separators, as one flat array of words."""

import contextlib
import itertools
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.errors import counted
from imnb_adapters.headers import names_vertices
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues
from imnb_adapters.text.decoding import Block, opening_text, text_blocks
from imnb_adapters.text.rows import is_comment
from imnb_adapters.text.titles import MOST_TITLES, is_title

# To try in turn: a comma may be a decimal one, and a space may be part of a name.
SEPARATORS = (";\t", ";\t,|", ";\t,| ")
_OF_A_TABLE = re.compile(r'(^|\n|[,;])[,;]\w|"[^",\n]+,[^"\n]*"[,;]"')


@dataclass(frozen=True)
class Words:
    name: str
    unit: str
    texts: pa.Array
    lengths: np.ndarray  # of each line that holds any
    numbers: np.ndarray  # of those lines in the file
    decimal_comma: bool
    has_mixed_marks: bool  # as "ann,1 bo,2" has
    is_table: bool  # it has empty cells within a line, or commas within its quoted cells
    notes: list[str]
    has_header: bool = False  # the last of the titles looks like a table's header

    @cached_property
    def lines(self) -> np.ndarray:
        """Each word's line, as a place in `lengths`."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def places(self) -> np.ndarray:
        """Each word's place in its line, from 0."""
        return np.arange(len(self.texts)) - (np.cumsum(self.lengths) - self.lengths)[self.lines]

    def where(self, line: int) -> str:
        return f"{self.name}, {self.unit} {self.numbers[line]:,}"

    def of_lines(self, kept: np.ndarray) -> Self:
        texts = self.texts.filter(kept[self.lines])
        return replace(self, texts=texts, lengths=self.lengths[kept], numbers=self.numbers[kept])


def read_words(stream: Stream, separators: str, clues: Clues, most: int | None = None) -> Words:
    """Without comments, or the lines above the first that names a vertex. `most` words are enough."""
    texts = []
    lengths = []
    numbers = []
    with contextlib.closing(text_blocks(stream, long_lines=True)) as blocks:
        for block in blocks:
            if most is not None:  # about as many, in whole lines
                block = Block(block.first_line, block.text[: block.text.find(b"\n", 8 * most) + 1 or None])
            words, counts = _split(block, separators)
            texts.append(words)
            lengths.append(counts[counts > 0])
            numbers.append(block.first_line + np.flatnonzero(counts))
            if most is not None:
                break
    opening = opening_text(stream)
    marks = [mark for mark in separators if re.search(rf"\w{re.escape(mark)}\w", opening[:2_000])]
    found = Words(
        stream.name,
        stream.unit,
        pa.concat_arrays(texts or [pa.array([], pa.large_string())]),
        np.concatenate([np.empty(0, np.int64), *lengths]),
        np.concatenate([np.empty(0, np.int64), *numbers]),
        decimal_comma="," not in separators,
        has_mixed_marks=len(marks) > 1,
        is_table=_OF_A_TABLE.search(opening) is not None,
        notes=[],
    )
    return _below_titles(found, clues)


def _split(block: Block, separators: str) -> tuple[pa.Array, np.ndarray]:
    """The words, and how many each line has."""
    text = block.text.replace(b'"', b"").translate(
        bytes.maketrans(separators.encode(), b"\t" * len(separators))
    )
    lines = text.decode().split("\n")[:-1]
    if b"#" in text or b"%" in text:
        lines = ["" if is_comment(line.lstrip()) and not re.match(r"#\w", line) else line for line in lines]
    cells = pc.split_pattern(pa.array(lines, pa.large_string()), "\t")
    words = pc.utf8_trim_whitespace(cells.values)
    is_filled = pc.not_equal(words, "").to_numpy(zero_copy_only=False)
    return words.filter(is_filled), np.add.reduceat(is_filled, cells.offsets.to_numpy()[:-1], dtype=np.int64)


def _below_titles(words: Words, clues: Clues) -> Words:
    starts = np.cumsum(words.lengths[:MOST_TITLES]) - words.lengths[:MOST_TITLES]
    firsts = (
        words.texts[start : start + min(length, 9)].to_pylist()
        for start, length in zip(starts, words.lengths, strict=False)
    )
    count = len(list(itertools.takewhile(lambda cells: is_title(cells, clues), firsts)))
    if not count or count == len(starts):
        return words
    note = f"Skipped {counted(count, 'line')} above the table, from {words.where(0)}."
    below = words.of_lines(np.arange(len(words.lengths)) >= count)
    last = words.texts.filter(words.lines == count - 1).to_pylist()
    is_header = len(last) > 1 and (len(last) >= below.lengths.max() or any(map(names_vertices, last)))
    return replace(
        below, notes=[note], has_header=is_header and words.numbers[count] == words.numbers[count - 1] + 1
    )
