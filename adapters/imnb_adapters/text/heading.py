"""What stands above a table's rows: comments, titles, a header, or a line of counts."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from imnb_adapters import headers
from imnb_adapters.columns import folded, is_number
from imnb_adapters.errors import counted, shown
from imnb_adapters.readings.sample import SAMPLE_ROWS
from imnb_adapters.table import Clues
from imnb_adapters.text.decoding import Block
from imnb_adapters.text.rows import SPACES, OpenQuote, Row, split_line, split_rows
from imnb_adapters.text.titles import find_top


@dataclass
class Heading:
    separator: str
    clues: Clues
    sample: list[Row] = field(default_factory=list)  # the first rows of data
    names: list[str] | None = None
    header: Row | None = None  # None also where the names stand in a comment
    titles: list[Row] = field(default_factory=list)
    lone_counts: list[Row] = field(default_factory=list)  # first lines of one number each
    counts: Row | None = None  # a first row that is perhaps "n m"; it is not in the sample
    comments: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_whole: bool = False  # the block has no rows but these
    open_quote: int = 0  # the line of a quotation mark that cut the sample short

    @property
    def rows(self) -> list[Row]:
        """All that stands below the titles."""
        return [*self.lone_counts, *filter(None, [self.header, self.counts]), *self.sample]

    @property
    def width(self) -> int:
        first = Row(0, self.names) if self.names else self.sample[0]
        return max(row.filled for row in [first, *self.sample] if len(row.cells) == len(first.cells))

    @property
    def column_names(self) -> Sequence[str | None]:
        width = self.width
        return [None] * width if self.names is None else [*self.names, *[""] * width][:width]


def read_heading(block: Block, separator: str, clues: Clues) -> Heading:
    rows: list[Row] = []
    comments: list[Row] = []
    heading = Heading(separator, clues)
    try:
        for row in split_rows(block, separator):
            if row.comment is not None and not _is_data(row, bool(rows), separator, clues):
                comments.append(row)
            elif not re.fullmatch("sep=.?", row.cells[0]):
                rows.append(row)
            if len(rows) == SAMPLE_ROWS:
                break
        else:
            heading.is_whole = True
    except OpenQuote as quote:
        heading.open_quote = quote.line
    return _divided(heading, rows, comments) if rows else heading


def _is_data(comment: Row, is_below_a_row: bool, separator: str, clues: Clues) -> bool:
    """Whether a row that begins like a comment begins with a hashtag."""
    if clues.knows(comment.cells[0]):
        return True
    is_hashtag = separator != SPACES and comment.filled > 1 and re.match(r"#[^\W\d]", comment.cells[0])
    return bool(is_hashtag) and (is_below_a_row or any(map(clues.knows, comment.cells)))


def _divided(heading: Heading, rows: list[Row], comments: list[Row]) -> Heading:
    is_graph = heading.clues.is_vertex is None
    lone = _lone_counts(rows) if is_graph else []
    rows = rows[len(lone) :]
    top = find_top(rows, heading.clues, heading.separator == SPACES)
    start = top.titles + top.has_header
    header = rows[top.titles] if top.has_header else None
    heading = replace(
        heading, lone_counts=lone, titles=rows[: top.titles], header=header, sample=rows[start:]
    )
    if is_graph and header is None and not lone and _may_be_counts(heading.sample):
        heading.counts = heading.sample.pop(0)
    above = [row for row in comments if heading.sample and row.line < heading.sample[0].line]
    heading.comments = [row.comment or "" for row in above]
    if above and (header is None or (above[-1].line > header.line and not headers.named_ends(header.cells))):
        heading.names = _commented_header(above[-1].comment or "", heading)
    if header is not None and (heading.names is not None or header.cells[:2] == ["0", "1"]):
        heading.titles.append(header)
        heading.header = None
    elif header is not None:
        heading.names = _with_row_names(header.cells, heading)
    elif above and heading.names is None and may_be_edge(above[-1], heading.width):
        heading.notes.append(skipped_comment(above[-1]))
    if heading.titles:
        heading.notes.append(skipped_titles(heading.titles))
    return heading


def skipped_titles(titles: list[Row]) -> str:
    return f"Skipped {counted(len(titles), 'line')} above the table, from {quoted_line(titles[0])}."


def _lone_counts(rows: list[Row]) -> list[Row]:
    lone = list(itertools.takewhile(lambda row: row.filled == 1 and _is_count(row.cells[0]), rows[:3]))
    return lone if len(lone) < min(3, len(rows)) and rows[len(lone)].filled > 1 else []


def _may_be_counts(rows: list[Row]) -> bool:
    """Whether the first row could be "n m" or "n n m"."""
    cells = rows[0].cells[: rows[0].filled]
    if len(rows) < 2 or not all(map(_is_count, cells)) or int(cells[0]) < 2:
        return False
    return len(cells) == 2 or (len(cells) == 3 and cells[0] == cells[1])


def _is_count(cell: str) -> bool:
    return re.fullmatch("0|[1-9][0-9]{0,17}", cell) is not None


def quoted_line(row: Row) -> str:
    return f"line {row.line:,} ({shown(' '.join(filter(None, row.cells)))})"


def may_be_edge(comment: Row, width: int) -> bool:
    return comment.filled == width and re.match(r"[#%]\w", comment.cells[0]) is not None


def skipped_comment(row: Row) -> str:
    return f"Skipped {quoted_line(row)} as a comment. Put a name that begins with # or % in double quotes."


def _with_row_names(names: list[str], heading: Heading) -> list[str]:
    """R writes a row's name or number first, with no name above it."""
    rows = heading.sample
    if not rows or any(row.filled != len(names) + 1 for row in rows):
        return names
    if heading.clues.is_vertex is not None and heading.separator in (SPACES, "\t"):
        return ["", *names]
    if any(row.cells[0] != str(number) for number, row in enumerate(rows, 1)):
        return names
    if len(names) == 2 and any(is_number(row.cells[2]) and not _is_count(row.cells[2]) for row in rows):
        return names  # edges from 1, 2, 3 with weights that the header does not name
    return ["", *names]


def _commented_header(comment: str, heading: Heading) -> list[str] | None:
    """A header written as a comment, as SNAP and STRING do."""
    for separator in (heading.separator, "\t", ",", SPACES):
        row = Row(0, split_line(comment.lstrip("#% \t")[:10_000], separator))
        cells = row.cells[: row.filled]
        if (
            len(cells) == heading.width > 1
            and not any(map(is_number, cells))
            and _are_names(cells, heading.clues)
        ):
            return cells
    return None


def _are_names(cells: list[str], clues: Clues) -> bool:
    if clues.is_vertex is not None:
        return clues.is_header(cells) or any(map(headers.names_vertices, cells))
    has_values = bool(headers.VALUE_NAMES.intersection(map(folded, cells[2:])))
    return clues.is_header(cells) or has_values or any(headers.pairs_by_name(cells))
