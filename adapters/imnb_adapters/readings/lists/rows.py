"""What comes of reading a table's first rows as lists.

In a table of lists each vertex has one row, those whom it names have rows too, nobody is named twice in a
row, and some name more than others.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from imnb_adapters import headers
from imnb_adapters.columns import Column, folded, is_number, is_time_text
from imnb_adapters.missing import MISSING, is_survey_code, means_nobody
from imnb_adapters.readings.contest import MARGIN
from imnb_adapters.readings.sample import Rows

# Scores, where 0 is as good as reading one edge a row.
POSSIBLE = -MARGIN  # too little to hold up a reading as edges, but offered if that fails or is in doubt
UNLIKELY = -2 * MARGIN

MARKS = (";", "|", ",", "\n", " ")
FEW_ROWS = 7  # in so few, a flawless outcome may be chance
MANY_ROWS = 20


class ListForm(NamedTuple):
    head: int  # places of columns, from 0
    members: list[int] | None  # None for all the rest of each line
    mark: str | None = None  # between the neighbours in one cell
    has_header: bool = True


def split_cell(cell: str, mark: str | None) -> list[str]:
    """The names in a cell, which may be written as Python or R prints a list."""
    if mark is None:
        return [cell]
    if bracketed := re.fullmatch(r"(?s)\[(.*)\]|\{(.*)\}|c\((.*)\)", cell):
        parts = re.findall(r"""'([^']*)'|"([^"]*)"|([^,;\s][^,;]*)""", "".join(bracketed.groups("")))
        return ["".join(part).strip() for part in parts]
    return [part for part in map(str.strip, cell.split(mark)) if part]


class Grid:
    """The sample by columns, with missing cells empty."""

    def __init__(self, names: Sequence[str], rows: Rows, is_whole: bool) -> None:
        self.names = names
        self.is_whole = is_whole
        self.columns = [Column(name or None, place + 1, None) for place, name in enumerate(names)]
        self._rows = rows
        self._cells: dict[int, list[str]] = {}

    def cells(self, place: int) -> list[str]:
        if place not in self._cells:
            cells = (
                row[place] if place < len(row) and row[place] not in MISSING else "" for row in self._rows
            )
            # pandas writes ids with gaps as 12.0.
            self._cells[place] = [re.sub(r"^(\d+)\.0+$", r"\1", c) if "." in c else c for c in cells]
        return self._cells[place]

    def lists(self, form: ListForm) -> list[list[str]]:
        """Whom each row names."""
        heads = set(self.cells(form.head))
        rows = zip(*map(self.cells, form.members or ()), strict=True)
        named = ([one for cell in row for one in split_cell(cell, form.mark) if one] for row in rows)
        return [[c for c in row if c in heads or not (means_nobody(c) or is_survey_code(c))] for row in named]


class Outcome:
    """What comes of reading some rows as lists."""

    def __init__(self, heads: Sequence[str], lists: Rows, is_whole: bool) -> None:
        named = [one for row in lists for one in row]
        distinct = set(named)
        rows = set(heads)
        count = max(len(named), 1)
        self.is_unique = len(rows) == len(heads)
        self.known = sum(one in rows for one in named) / count
        self.covered = len(distinct & rows) / len(rows)
        self.loops = sum(head in row for head, row in zip(heads, lists, strict=True)) / count
        self.repeats = 1 - sum(len(set(row)) for row in lists) / count
        self.lengths = Counter(map(len, lists))
        self.are_alike = all(map(is_number, rows - {""})) == all(map(is_number, distinct))
        self.are_ids = len(distinct) > 1 and not any(map(is_no_id, distinct))
        if not is_whole and self.are_alike and len(distinct) > MANY_ROWS and self.known:
            self.known = max(self.known, 0.5)  # the others' rows may come later
            self.covered = max(self.covered, 0.5)

    @property
    def names_own_rows(self) -> bool:
        return self.is_unique and self.known >= 0.5

    @property
    def is_sound(self) -> bool:
        """Scores repeat within a row, and friends do not."""
        return self.are_ids and self.repeats <= 0.1


def is_no_id(cell: str) -> bool:
    return re.fullmatch(r"-?\d*[.,]\d+", cell) is not None or is_time_text(cell)


def cell_mark(heads: list[str], cells: list[str], name: str) -> str | None:
    """What stands between the neighbours, if the cells are lists of them."""
    is_plural = headers.names_neighbours(name) and folded(name).endswith("s")
    if all(re.fullmatch(r"(?s)\[.*\]|", cell) for cell in cells):
        are_values = any(is_no_id(part) for cell in cells for part in split_cell(cell, ","))
        return None if are_values or any(head.startswith("[") for head in heads) else ","
    for mark in MARKS:
        several = [cell for cell in cells if mark in cell]
        if not several or any(mark in head for head in heads):
            continue
        are_numbers = all(map(is_number, filter(None, cells)))
        if mark == "," and not is_plural and are_numbers and len(several) > len(cells) / 2:
            return None  # decimal commas
        parts = [part for cell in several for part in split_cell(cell, mark)]
        known = set(heads) if mark in ", " else {*heads, *cells}
        share = sum(part in known for part in parts) / max(len(parts), 1)
        are_ids = all(part.isdecimal() for part in [*parts, *heads])
        if share > (0.75 if mark in ", " else 0.4) or (is_plural and (mark != " " or are_ids)):
            return mark
    return None
