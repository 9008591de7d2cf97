"""Where a table begins: how many of its first rows are titles, and whether a header follows.

This serves graphs, tables of vertices and logs alike. They differ only in their `Clues`.
"""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from imnb_adapters import headers
from imnb_adapters.columns import NO, YES, folded, is_number, is_time_text
from imnb_adapters.missing import MISSING
from imnb_adapters.table import Clues
from imnb_adapters.text.rows import Row

MOST_TITLES = 20
_ENOUGH_ROWS = 100
_ENOUGH_CODES = 3
_DIGIT = re.compile(r"\d")
_NO_NAMES = {*map(folded, MISSING), "none", "inf"}


class Top(NamedTuple):
    titles: int
    has_header: bool


def find_top(rows: list[Row], clues: Clues, is_spaced: bool) -> Top:
    """`is_spaced`: the cells are words between spaces, so that "from to" may be a pair of vertices."""
    usual = Counter(row.filled for row in reversed(rows)).most_common(1)[0][0]
    # The first row of numbers, or of names that recur, is the last at which the table could begin.
    places = list(itertools.takewhile(lambda p: _are_titles(rows, p, clues), range(len(rows[:MOST_TITLES]))))
    for place in places:
        if _names_columns(rows, place, usual, clues, is_spaced):
            return Top(place, True)
    if len(rows) == 1 and _has_header_words(rows[0].cells, []) and not any(map(is_number, rows[0].cells)):
        return Top(0, True)
    for place in places:
        row = rows[place]
        below = rows[place + 1 :]
        if row.filled >= max(usual, 2) and below and _reads_as_header(row, below, clues):
            is_too_wide = clues.is_vertex is None and row.filled > max(len(other.cells) for other in below)
            is_title = is_set_apart(row, below) and _reads_as_header(below[0], below[1:], clues)
            if not is_too_wide and not is_title:
                return Top(place, True)
        elif row.filled == usual > 1 and not is_set_apart(row, below):
            break
    titles = next((place for place in places if place and _stand_apart(rows[:place], rows[place:], clues)), 0)
    is_lone_header = (
        usual == 1 and len(rows) > titles + 1 and _reads_as_header(rows[titles], rows[titles + 1 :], clues)
    )
    return Top(titles, is_lone_header and clues.is_vertex is not None)


def is_title(cells: list[str], clues: Clues) -> bool:
    """Whether a line could be one, where the graph is known and the lines below are no table."""
    values = [cell for cell in cells[1:] if is_number(cell) or clues.knows(cell)]
    return (
        not _starts_as_data(cells, clues)
        and 2 * len(values) < len(cells)
        and not any("/" in c and ":" in c for c in cells)
    )


def _starts_as_data(cells: list[str], clues: Clues) -> bool:
    return is_number(cells[0]) or clues.knows(cells[0])


def is_set_apart(row: Row, below: list[Row]) -> bool:
    """Whether a gap follows the row, and not every row."""
    return len(below) > 1 and below[0].line > row.line + 1 and below[1].line == below[0].line + 1


def _are_titles(rows: list[Row], count: int, clues: Clues) -> bool:
    """Whether the last of the first `count` rows could be one."""
    if not count:
        return True
    row = rows[count - 1]
    if clues.is_vertex is not None:
        return not _starts_as_data(row.cells, clues)
    return not all(map(is_number, row.cells[:2])) and not _recurs(row, rows[count:])


def _recurs(row: Row, below: list[Row]) -> bool:
    """Whether either of the row's first cells is a vertex further down."""
    own = set(row.cells[:2]) - {""}
    return any(not own.isdisjoint(other.cells[:2]) and other.cells != row.cells for other in below)


def _names_columns(rows: list[Row], place: int, usual: int, clues: Clues, is_spaced: bool) -> bool:
    """Whether the row holds the very names that are looked for."""
    row = rows[place]
    below = rows[place + 1 :]
    if clues.is_header(row.cells):
        return True
    if clues.is_vertex is None:
        # NodeXL puts a row of headings above its header.
        if (
            place
            and not rows[place - 1].cells[0]
            and list(map(folded, row.cells[:2])) == ["vertex1", "vertex2"]
        ):
            return True
        is_named = not clues.wanted and headers.named_ends(row.cells) is not None
        return is_named and not (is_spaced and _recurs(row, below))
    if not row.cells[0] and below and headers.names_vertices(below[0].cells[0]):
        return False  # NodeXL again
    is_data = _starts_as_data(row.cells, clues)
    is_top = place == 0 or not any(_is_full(above, usual) for above in rows[:place])
    is_named = any(map(headers.names_vertices, row.cells))
    return is_named and is_top and not is_data and row.filled >= usual and not is_set_apart(row, below)


def _is_full(row: Row, usual: int) -> bool:
    return usual > 2 and bool(row.cells[0]) and sum(map(bool, row.cells)) >= usual


def _reads_as_header(row: Row, below: list[Row], clues: Clues) -> bool:
    cells = row.cells[: row.filled]
    if is_numbering(cells, below):
        return True
    if _starts_as_data(cells, clues) or _recurs(row, below):
        return False
    has_numbers = any(map(is_number, cells))
    if has_numbers and clues.is_vertex is None:
        return False
    if cells[0] == "" and (len(cells) > 2 or clues.is_vertex is not None):
        return True
    if any(_stands_above_values(cell, below, place) for place, cell in enumerate(cells)):
        return True
    if clues.is_vertex is None:
        return _stand_above_codes(cells, below) or _has_header_words(cells, below[0].cells)
    if any(map(headers.names_vertices, cells)):
        return True
    recurs = any(
        other.cells[place : place + 1] == [cell]
        for place, cell in enumerate(cells)
        for other in below
        if cell
    )
    return (
        len(cells) > 1 and not recurs and not any(cell[:1].isdigit() or clues.knows(cell) for cell in cells)
    )


def is_numbering(cells: list[str], below: list[Row]) -> bool:
    """Whether the cells are 0, 1, 2, as pandas heads columns that have no names."""
    places = [str(place) for place in range(len(cells))]
    if len(cells) > 2 and cells == ["", *places[:-1]]:
        return True
    return cells == places and not any(is_number(cell) for other in below for cell in other.cells[:2])


def _has_header_words(cells: list[str], next_row: list[str]) -> bool:
    return bool(
        headers.VALUE_NAMES.intersection(map(folded, cells[2:]))
        or headers.affixed_ends(cells)
        or any(map(headers.is_agent, cells))
        or _numbers_neighbours(cells, next_row)
        or sum(map(headers.ends_like_id, cells)) > 1
        or (headers.are_roles(cells) and not headers.are_roles(next_row))
        or headers.surely_paired(cells, next_row)
    )


def _numbers_neighbours(cells: list[str], next_row: list[str]) -> bool:
    """As "nomination 1" and "nomination 2" do, unless the vertices themselves are called so."""
    stems = [headers.stem(cell) for cell in cells[1:] if headers.names_neighbours(cell)]
    return len(set(stems)) < len(stems) and not any(map(headers.names_neighbours, next_row))


def _stands_above_values(cell: str, below: list[Row], place: int) -> bool:
    """Whether it is a word above numbers, dates, or yes and no."""
    if folded(cell) in _NO_NAMES or _is_value(cell):
        return False
    return _holds_values(below, place)


def _stand_above_codes(cells: list[str], below: list[Row]) -> bool:
    """Whether they are all words, while every cell below one of them is a code such as M41."""
    if len(below) < _ENOUGH_CODES or any(map(_DIGIT.search, cells)):
        return False
    columns = zip(*(row.cells for row in below), strict=False)
    return any(all(map(_DIGIT.search, column)) for column in itertools.islice(columns, len(cells)))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_time_text(cell) or (len(cell) > 1 and cell.lower() in (*YES, *NO))


def _holds_values(rows: list[Row], place: int) -> bool:
    rows = rows[:_ENOUGH_ROWS]
    cells = [row.cells[place] for row in rows if place < len(row.cells) and row.cells[place] not in MISSING]
    is_enough = len(cells) >= _ENOUGH_CODES or any(map(is_number, cells))
    return is_enough and _is_value(cells[0]) and 10 * sum(map(_is_value, cells)) >= 9 * len(cells)


def _stand_apart(titles: list[Row], below: list[Row], clues: Clues) -> bool:
    """With no header, words are a title only if they are set apart from rows that are plainly data."""
    has_gap = is_set_apart(titles[-1], below) or (len(below) == 1 and below[0].line > titles[-1].line + 1)
    are_lone = all(row.filled == 1 for row in titles)
    widths = {row.filled for row in below}
    if has_gap and (are_lone or all(row.filled < min(widths) for row in titles)):
        return True
    if are_lone and len(below) > 2 and len({len(row.cells) for row in below}) == 1 and min(widths) > 2:
        return True
    if not has_gap and any(row.filled == below[0].filled for row in titles):
        return False
    if clues.is_vertex is not None:
        return below[0].filled > max(row.filled for row in titles) or clues.knows(below[0].cells[0])
    return is_number(below[0].cells[0]) and _holds_values(below, 0) and _holds_values(below, 1)
