"""What stands above the edges: comments, a title, a header, or a line of counts."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from imnb_adapters.columns import folded, is_number
from imnb_adapters.errors import counted, shown
from imnb_adapters.headers import VALUE_NAMES, affixed_ends, are_roles, named_ends, paired_ends, surely_paired
from imnb_adapters.request import Ends
from imnb_adapters.text.decoding import Block
from imnb_adapters.text.rows import SPACES, OpenQuote, Row, split_line, split_rows

_SAMPLE_ROWS = 300
_MOST_TITLES = 20
_MISSING = {"", "na", "nan", "null", "none", "inf"}


@dataclass
class Heading:
    separator: str
    sample: list[Row]  # the first edges
    names: list[str] | None = None
    header_line: int = 0
    counts: Row | None = None  # a first row that is perhaps "n m"; it is not in the sample
    open_quote: int = 0  # the line of a quotation mark that cut the sample short
    is_vertex: Callable[[str], bool] | None = None  # where the graph is already known
    comments: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)  # the sample with all that stands above it
    is_whole: bool = False  # the file has no rows but these
    lone_counts: list[Row] = field(default_factory=list)  # first lines of one number each

    @property
    def has_named_ends(self) -> bool:
        return self.names is not None and bool(named_ends(self.names) or paired_ends(self.names))

    @property
    def width(self) -> int:
        first = Row(0, self.names) if self.names else self.sample[0]
        return max(row.filled for row in [first, *self.sample] if len(row.cells) == len(first.cells))

    @property
    def column_names(self) -> Sequence[str | None]:
        width = self.width
        return [None] * width if self.names is None else [*self.names, *[""] * width][:width]


def read_heading(block: Block, separator: str, ends: Ends) -> Heading:
    rows: list[Row] = []
    comments: list[Row] = []
    heading = Heading(separator, rows, rows=rows)
    try:
        for row in split_rows(block, separator):
            if rows and separator != SPACES and row.filled > 1 and re.match(r"#[^\W\d]", row.cells[0]):
                rows.append(row)  # a hashtag
            elif row.comment is None and not re.fullmatch("sep=.?", row.cells[0]):
                rows.append(row)
            elif row.comment:
                comments.append(row)
            if len(rows) == _SAMPLE_ROWS:
                break
        else:
            heading.is_whole = True
    except OpenQuote as quote:
        heading.open_quote = quote.line
    if rows:
        _find_header(heading, comments, [key for key in ends or () if isinstance(key, str)])
    if heading.sample:
        start = heading.sample[0].line
        heading.comments = [row.comment or "" for row in comments if row.line < start]
    return heading


def _find_header(heading: Heading, comments: list[Row], keys: list[str]) -> None:
    rows, wanted = heading.sample, {folded(key) for key in keys if not key.isdecimal()}
    lone = list(itertools.takewhile(lambda row: row.filled == 1 and _is_count(row.cells[0]), rows[:3]))
    if len(lone) < min(3, len(rows)) and rows[len(lone)].filled > 1:
        heading.lone_counts, rows = lone, rows[len(lone) :]
    place = _header_place(rows, wanted, heading.separator)
    start = _first_edge(rows) if place is None else place + 1
    titles, heading.sample = rows[:start], rows[start:]
    if place is None and not heading.lone_counts and _may_be_counts(heading.sample):
        heading.counts = heading.sample.pop(0)
    above = [row for row in comments if heading.sample and row.line < heading.sample[0].line]
    if above and (place is None or (above[-1].line > rows[place].line and not named_ends(rows[place].cells))):
        heading.names = _commented_header(above[-1].comment or "", heading, wanted)
    if place is not None and heading.names is None and rows[place].cells[:2] != ["0", "1"]:
        header = titles.pop()
        heading.names, heading.header_line = header.cells, header.line
        if not named_ends(header.cells):
            heading.notes.append(f"Took {quoted_line(header)} for a header.")
        _name_row_numbers(heading)
    elif above and heading.names is None and may_be_edge(above[-1], heading.width):
        heading.notes.append(skipped_comment(above[-1]))
    if titles:
        heading.notes.append(skipped_titles(titles))


def skipped_titles(titles: list[Row]) -> str:
    return f"Skipped {counted(len(titles), 'line')} above the table, from {quoted_line(titles[0])}."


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


def _has_names(cells: list[str], wanted: set[str]) -> bool:
    return wanted <= set(map(folded, cells)) if wanted else named_ends(cells) is not None


def _header_place(rows: list[Row], wanted: set[str], separator: str) -> int | None:
    for place, row in enumerate(rows[:_MOST_TITLES]):
        # NodeXL puts a row of headings above its header.
        is_second = (
            place > 0
            and not rows[place - 1].cells[0]
            and list(map(folded, row.cells[:2])) == ["vertex1", "vertex2"]
        )
        if (is_second or _has_names(row.cells, wanted)) and _are_titles(rows[:place], rows[place + 1 :]):
            words_of_a_graph = separator == SPACES and not wanted and _recurs(row, rows[place + 1 :])
            if not words_of_a_graph:
                return place
    usual = Counter(row.filled for row in reversed(rows)).most_common(1)[0][0]
    for place, row in enumerate(rows[:_MOST_TITLES]):
        below = rows[place + 1 :]
        if row.filled >= max(usual, 2) and below and _reads_as_header(row, below):
            if row.filled <= len(below[0].cells) and _are_titles(rows[:place], below):
                return place
        elif row.filled == usual and not is_set_apart(row, below):
            break
    return None


def is_set_apart(row: Row, below: list[Row]) -> bool:
    """Whether a gap follows the row, and not every row."""
    return len(below) > 1 and below[0].line > row.line + 1 and below[1].line == below[0].line + 1


def _recurs(row: Row, below: list[Row]) -> bool:
    """Whether either of the row's first cells is a vertex further down."""
    own = set(row.cells[:2]) - {""}
    return any(own.intersection(other.cells[:2]) for other in below if other.cells != row.cells)


def _are_titles(titles: list[Row], below: list[Row]) -> bool:
    return not any(all(map(is_number, row.cells[:2])) or _recurs(row, below) for row in titles)


def _reads_as_header(row: Row, below: list[Row]) -> bool:
    cells = row.cells[: row.filled]
    places = [str(place) for place in range(len(cells))]  # what pandas writes for columns with no names
    if len(cells) > 2 and cells == ["", *places[:-1]]:
        return True
    if cells == places and not any(is_number(cell) for other in below for cell in other.cells[:2]):
        return True
    if any(map(is_number, cells)) or _recurs(row, below):
        return False
    if VALUE_NAMES.intersection(map(folded, cells[2:])) or (cells[0] == "" and len(cells) > 2):
        return True
    if affixed_ends(cells) or (are_roles(cells) and not are_roles(below[0].cells)):
        return True
    return surely_paired(cells, below[0].cells) or any(
        folded(cell) not in _MISSING and holds_numbers(below, place) for place, cell in enumerate(cells)
    )


def holds_numbers(rows: list[Row], place: int) -> bool:
    cells = [row.cells[place] for row in rows if place < len(row.cells)]
    numbers = sum(map(is_number, cells))
    return bool(cells) and is_number(cells[0]) and 10 * numbers >= 9 * len(cells)


def _first_edge(rows: list[Row]) -> int:
    """With no header, words are a title only if they stand alone, or above edges that are all numbers."""
    if len(rows[0].cells) == 1 and is_set_apart(rows[0], rows[1:]) and _are_titles(rows[:1], rows[1:]):
        return 1
    worded = list(itertools.takewhile(lambda row: not is_number(row.cells[0] or "0"), rows[:_MOST_TITLES]))
    below = rows[len(worded) :]
    if not worded or not (holds_numbers(below, 0) and holds_numbers(below, 1)):
        return 0
    set_apart = below[0].line > worded[-1].line + 1 or all(row.filled != below[0].filled for row in worded)
    return len(worded) if set_apart and _are_titles(worded, below) else 0


def _name_row_numbers(heading: Heading) -> None:
    """R writes a row's number first, with no name above it."""
    names, rows = heading.names or [], heading.sample
    if not rows or any(
        row.filled != len(names) + 1 or row.cells[0] != str(i) for i, row in enumerate(rows, 1)
    ):
        return
    if len(names) == 2 and any(is_number(row.cells[2]) and not _is_count(row.cells[2]) for row in rows):
        return  # edges from 1, 2, 3 with weights that the header does not name
    heading.names = ["", *names]
    heading.notes.append("The first column has no name and counts the rows, so it was left out.")


def _commented_header(comment: str, heading: Heading, wanted: set[str]) -> list[str] | None:
    """A header written as a comment, as SNAP and STRING do."""
    for separator in (heading.separator, "\t", ",", SPACES):
        row = Row(0, split_line(comment.lstrip("#% \t")[:10_000], separator))
        cells = row.cells[: row.filled]
        known = (
            _has_names(cells, wanted)
            or paired_ends(cells)
            or affixed_ends(cells)
            or VALUE_NAMES & set(map(folded, cells[2:]))
        )
        if len(cells) == heading.width and known and not any(map(is_number, cells)):
            return cells
    return None
