"""Read a graph from delimited text, in whichever shape wins."""

import contextlib
import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import BrokenFile, shown
from imnb_adapters.readings.choice import Form, best_reading
from imnb_adapters.readings.ends import Pair
from imnb_adapters.readings.lists.rows import ListForm
from imnb_adapters.readings.sample import Sample
from imnb_adapters.request import MATRICES, Request
from imnb_adapters.shapes.lists import table_lists
from imnb_adapters.shapes.matrix import table_matrix
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues, Table
from imnb_adapters.text import layouts, notations
from imnb_adapters.text.body import Lines
from imnb_adapters.text.decoding import Block, text_blocks
from imnb_adapters.text.edge_rows import text_edges
from imnb_adapters.text.heading import Heading, read_heading, skipped_titles
from imnb_adapters.text.lookalikes import refuse_other_notations
from imnb_adapters.text.rows import SPACES_AND_BRACKETS, Row, find_separator
from imnb_adapters.text.spelling import settle_labels
from imnb_adapters.text.table import parse_table


def read_text(stream: Stream, request: Request) -> EdgeList:
    with contextlib.closing(text_blocks(stream)) as blocks:
        text = _Text(stream, blocks, request)
        edges = text.in_own_notation() or best_reading(text.sample, request, lambda: text.table, text.read)
    settle_labels(edges)
    return edges


class _Text:
    """A file whose heading has been read, and whose other blocks can be read once."""

    def __init__(self, stream: Stream, blocks: Iterator[Block], request: Request) -> None:
        self.stream = stream
        self.request = request
        self.lines = Lines(stream.name, stream.unit)
        self.first, self.heading = self._find_rows(blocks)
        following = next(blocks, None)
        self.rest = itertools.chain(filter(None, [following]), blocks)
        self.rows = _without_matrix_size(self.heading.rows)
        width = max(row.filled for row in self.rows)
        has_header = self.rows[0] is self.heading.header
        is_whole = self.heading.is_whole and following is None
        self.sample = Sample(stream.name, [row.cells[:width] for row in self.rows], has_header, is_whole)

    def _find_rows(self, blocks: Iterator[Block]) -> tuple[Block, Heading]:
        """The heading, and the block in which the rows begin."""
        keys = (key for key in self.request.ends or () if isinstance(key, str) and not key.isdecimal())
        clues = Clues(tuple(keys))
        heading = None
        name = self.stream.name
        for block in blocks:
            heading = read_heading(block, self.stream.separator or find_separator(block), clues)
            if heading.sample:
                return block, heading
            if heading.open_quote:
                raise ValueError(f"{self.lines.place(heading.open_quote)}: a quotation mark is never closed.")
            if heading.names:
                raise ValueError(f"{name} is empty below its header: it has no edges.")
        if heading is None:
            raise BrokenFile(f"{name} is empty.")
        raise ValueError(f"{name} is empty but for comments and blank lines: it has no edges.")

    def _blocks_from(self, line: int) -> Iterator[Block]:
        return itertools.chain([self.first.from_line(line)], self.rest)

    def in_own_notation(self) -> EdgeList | None:
        """Lines that say by their own marks what they are, and so need no contest."""
        request = self.request
        heading = self.heading
        if heading.separator == SPACES_AND_BRACKETS and request.layout is None:
            return best_reading(self.sample, replace(request, layout="edges"), lambda: self.table, self.read)
        if request.is_edges or request.layout in MATRICES:
            return None
        if notations.are_colon_lists(self.first, heading):
            return notations.colon_lists(self._blocks_from(self.first.first_line), self.lines)
        if notations.is_from_networkx(heading):
            return layouts.ragged_lists(
                heading.separator, self.lines, self._blocks_from(self.first.first_line)
            )
        if request.layout is None and notations.is_sif(heading, self.stream.file_name):
            separator = "\t" if b"\t" in self.first.text else heading.separator
            return notations.sif(self._blocks_from(self.first.first_line), separator, self.lines)
        return None

    @functools.cached_property
    def table(self) -> Table:
        """With one edge a row."""
        heading = self.heading
        first = self.heading.sample[0]
        if self.request.leaves_open:
            refuse_other_notations(heading, self.lines.place(first.line))
        if heading.width < 2:
            raise ValueError(
                f"{self.lines.place(first.line)}: {shown(first.cells[0])} is one column, and an edge needs "
                "two "
                "ends. Separate them with a space, tab, comma or semicolon."
            )
        return parse_table(heading, self.lines, self._blocks_from(first.line), of_edges=True)

    def read(self, form: Form) -> EdgeList:
        if isinstance(form, Pair):
            return text_edges(self.table, form, self.heading, self.lines, self.first, self.request)
        separator = self.heading.separator
        has_header = form.has_header if isinstance(form, ListForm) else form.column_names is not None
        line = self.rows[1].line if has_header and self.rows[1:] else self.rows[0].line + has_header
        if isinstance(form, ListForm) and form.members is None:
            edges = layouts.ragged_lists(separator, self.lines, self._blocks_from(line))
        elif isinstance(form, ListForm):
            edges = table_lists(self._short_table(has_header, line), form)
        elif form.places is not None:
            edges = table_matrix(self._short_table(has_header, line), form, self.request.layout)
        else:
            edges = layouts.matrix(form, separator, self.lines, self.request.layout, self._blocks_from(line))
        edges.notes[:0] = [skipped_titles(self.heading.titles)] if self.heading.titles else []
        return edges

    def _short_table(self, has_header: bool, line: int) -> Table:
        """Its rows may end early."""
        width = max(map(len, self.sample.rows))
        names = [*(self.sample.rows[0] if has_header else ()), *[""] * width][:width]
        heading = Heading(
            self.heading.separator, Clues(), self.rows[has_header:], [name or "?" for name in names]
        )
        table = parse_table(replace(heading, header=self.rows[0]), self.lines, self._blocks_from(line))
        columns = [
            replace(column, name=name or None) for column, name in zip(table.columns, names, strict=True)
        ]
        return replace(table, columns=columns)


def _without_matrix_size(rows: list[Row]) -> list[Row]:
    """A first line that holds only the width of all the others."""
    widths = {str(row.filled) for row in rows[1:]}
    return rows[1:] if len(rows) > 3 and rows[0].filled == 1 and widths == {rows[0].cells[0]} else rows
