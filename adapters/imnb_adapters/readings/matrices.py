"""The candidates for a table that is a matrix, and where its names stand.

A score of 0 is as good as reading one edge a row.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imnb_adapters.columns import NO, YES, Column, folded, is_number
from imnb_adapters.headers import VALUE_NAMES, is_attribute, is_measure, is_time, named_ends, paired_ends
from imnb_adapters.missing import MISSING
from imnb_adapters.readings.contest import MARGIN, Candidate
from imnb_adapters.readings.sample import Rows, Sample

NO_ENTRY = ("-", "–", "—", ".")
MOST_UNNAMED_COLUMNS = 8
SURE = 2 * MARGIN
TOTALS = {"all", "total", "totals", "sum", "grandtotal", "gesamt", "gesamtergebnis", "summe"}
TWO_MODE = Candidate({"layout": "two-mode"}, "a matrix whose rows and columns are different things")
_WORDS = {*MISSING, *NO_ENTRY, *YES, *NO}
_MOST_CELLS = 20_000


class MatrixForm(NamedTuple):
    column_names: list[str] | None
    has_row_names: bool
    corner: str = ""
    places: list[int] | None = None  # of the row names and then the cells, if other columns stand among them


def corner_word(cell: str) -> str:
    return "" if folded(cell) == "unnamed0" else cell


def r_name(name: str) -> str:
    """A name as R changes it to head a column."""
    return re.sub(r"^(?![^\W\d_]|\.)", "X", re.sub(r"[^\w.]", ".", name))


def are_same_names(rows: Sequence[str], columns: Sequence[str]) -> bool:
    """Whether the columns repeat the rows' names in order, as R or a typist short of room writes them."""
    pairs = enumerate(zip(rows, columns, strict=False), 1)
    return all(
        column in (row, r_name(row), f"V{place}") or column.casefold() == row.casefold()
        for place, (row, column) in pairs
    )


def square_score(cells: np.ndarray) -> float | None:
    """How much a square of numbers looks like an adjacency matrix, and not a few edges, if at all."""
    n = len(cells)
    if cells.dtype == bool or n > MOST_UNNAMED_COLUMNS:
        return SURE
    if n < 2:
        return None
    no_loops = not cells.diagonal().any()
    are_shares = bool(((cells >= 0) & (cells <= 1)).all())
    is_symmetric = n > 2 and bool((cells == cells.T).all())
    if (cells[:, :2] % 1 > 0).any():  # these are no ids
        return SURE if no_loops or are_shares or is_symmetric else None
    if n > 3 and (no_loops or are_shares or is_symmetric):
        return SURE
    is_sparse = n > 3 and 3 * np.count_nonzero(cells[:, :2] == 0) > 2 * n
    if is_sparse or (n == 3 and (no_loops or are_shares)):
        return 0.0
    return -MARGIN if n > 3 else None


def matrix_candidate(form: MatrixForm, score: float) -> Candidate:
    description = "an adjacency matrix, where a cell other than 0 is an edge from row to column"
    return Candidate({"layout": "matrix"}, description, score, form)


def matrix_candidates(sample: Sample) -> list[Candidate]:
    rows = sample.rows
    if len(rows) < 2 or max(map(len, rows)) < 3:
        return []
    if form := _among_other_columns(rows, sample.is_whole) or _with_both_names(rows, sample.is_whole):
        return [matrix_candidate(form, SURE)]
    return _with_fewer_names(rows, sample.is_whole)


def assumed_matrix(rows: Rows) -> MatrixForm:
    """The form of what the caller says is a matrix."""
    top = list(rows[0])
    below = rows[1:]
    if below and all(len(row) == len(top) + 1 for row in below):
        return MatrixForm(top, True)
    has_row_names = not all(_is_entry(row[0]) for row in below)
    if _entries([top[1:]]) is not None and (is_number(top[0]) or (has_row_names and top[0])):
        return MatrixForm(None, has_row_names)
    heads = {row[0] for row in below}
    if has_row_names or not corner_word(top[0]) or (len(heads) == len(below) != len(top)):
        return MatrixForm(top[1:], True, corner_word(top[0]))
    return MatrixForm(top, False)


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell in _WORDS or cell.lower() in _WORDS


def _entries(rows: Rows) -> np.ndarray | None:
    """The cells of the first rows as numbers, if all of them could be a matrix's."""
    width = max(map(len, rows))
    rows = rows[: max(2, _MOST_CELLS // max(width, 1))]
    if not width or not all(_is_entry(cell) for row in rows for cell in row):
        return None
    cells = ["" if cell in NO_ENTRY else cell for row in rows for cell in [*row, *[""] * (width - len(row))]]
    return Column(None, None, cells, decimal_comma=True).truths().reshape(len(rows), width)


def _among_other_columns(rows: Rows, is_whole: bool) -> MatrixForm | None:
    """A column of names that all head columns too, beside facts about the vertices."""
    top = list(rows[0])
    below = rows[1:]
    if not 2 < len(below) < len(top) or any(len(row) != len(top) for row in below):
        return None
    columns = list(zip(*below, strict=True))
    heads = (
        p for p, cells in enumerate(columns) if cells[0] in top and len(set(cells) & set(top)) == len(below)
    )
    if (head := next(heads, None)) is None or is_number(top[head]):
        return None
    names = set(columns[head])
    if (square := _entries([columns[p] for p, name in enumerate(top) if name in names])) is None:
        return None
    styles = set(map(_style, names))

    def is_vertex(place: int) -> bool:
        """Someone may be named who has no row."""
        name = top[place]
        if not name or is_measure(name) or is_attribute(name) or (is_time(name) and len(name) > 2):
            return False
        if not is_whole:
            return True  # its row may come later
        cells = _entries([columns[place]])
        return _style(name) in styles and cells is not None and cells.max() <= square.max()

    places = [p for p, name in enumerate(top) if p != head and (name in names or is_vertex(p))]
    if head == 0 and (len(places) == len(top) - 1 or folded(top[-1]) in TOTALS):
        return None
    return MatrixForm([top[place] for place in places], True, corner_word(top[head]), [head, *places])


def _style(name: str) -> str:
    return re.sub(r"\d+", "9", name) if re.search(r"\d", name) else "A" if name[:1].isupper() else "a"


def _with_both_names(rows: Rows, is_whole: bool) -> MatrixForm | None:
    top = list(rows[0])
    below = rows[1:]
    heads = [row[0] for row in below]
    has_corner = max(map(len, below)) <= len(top)
    corner, names = (corner_word(top[0]), top[1:]) if has_corner else ("", top)
    if is_number(corner) or len(names) < 2 or not all(names) or len(set(heads)) < len(heads):
        return None
    if not has_corner and all(map(is_number, names)) and (len(names) < 3 or heads != names[: len(heads)]):
        return None  # "n m" above edges with weights
    if (cells := _entries([row[1:] or [""] for row in below])) is None or cells.shape[1] > len(names):
        return None
    form = MatrixForm(names, True, corner)
    could_be_square = len(heads) == len(names) if is_whole else len(heads) <= len(names)
    if could_be_square and (set(heads) <= set(names) or are_same_names(heads, names)):
        is_numbered = names in (["0", "1"], ["0", "1", "2"], ["V1", "V2"], ["V1", "V2", "V3"])
        return None if is_numbered and cells.diagonal().any() and cells.max() > 1 else form
    if all(map(_is_entry, names)) and corner and len(names) < 3:
        return None
    return form if _is_rectangle(form, heads, cells) else None


def _is_rectangle(form: MatrixForm, heads: list[str], cells: np.ndarray) -> bool:
    """Whether the rows and columns name different things, as people and their clubs."""
    names = form.column_names or []
    header = [form.corner, *names]
    are_numbered = all(map(is_number, heads))
    pair = paired_ends(header)
    if named_ends(header) or (pair and 0 in pair) or VALUE_NAMES & set(map(folded, names)):
        return False
    if 2 * sum(map(is_attribute, names)) >= len(names) or (are_numbered and len(names) < 3):
        return False
    if np.isin(cells, (0, 1)).all():
        return True
    if not are_numbered and (2 * len(set(heads) & set(names)) >= len(heads) or not (form.corner or pair)):
        return len(names) > 2 or bool((cells == 0).any())
    zeros = cells == 0
    return len(names) > 2 and zeros.mean() >= 1 / 3 and bool(zeros[:, :2].mean(axis=0).min() >= 1 / 4)


def _with_fewer_names(rows: Rows, is_whole: bool) -> list[Candidate]:
    top = list(rows[0])
    width = max(map(len, rows))
    is_counting = top in ([str(i + first) for i in range(width)] for first in (0, 1))
    if not all(map(_is_entry, top[1:])) or (is_counting and width > 3 and len(rows) != width):
        if named_ends(top) or VALUE_NAMES & set(map(folded, top)) or len(top) != width or not all(top):
            return []
        form = MatrixForm(top, False)
        body = rows[1:]
    elif not any(is_number(row[0]) for row in rows) and not _is_entry(top[0]):
        form = MatrixForm(None, True)
        body = [row[1:] or [""] for row in rows]
    else:
        form = MatrixForm(None, False)
        body = rows
    is_narrow = len(body[0]) <= MOST_UNNAMED_COLUMNS < len(body)
    if is_narrow and any(cell.isdecimal() and int(cell[:9]) > 1 for row in body for cell in row):
        return []  # as any list of edges is
    if len(set(map(len, body))) > 1 or (cells := _entries(body)) is None:
        return []
    n = cells.shape[1]
    are_flags = np.isin(cells, (0, 1)).all()
    no_loops = not cells.diagonal().any()
    score: float | None
    if n > MOST_UNNAMED_COLUMNS and (len(body) == n or (len(body) < n and not is_whole)):
        score = SURE if are_flags or no_loops or form.column_names is None else -MARGIN
    elif is_whole and len(body) == n > 2:
        is_named = form.has_row_names or (form.column_names and not paired_ends(top))
        score = SURE if is_named and are_flags and no_loops else square_score(cells)
    elif are_flags and n > 2 and n + len(body) > 7:
        score = SURE
    else:
        score = None
    return [] if score is None else [matrix_candidate(form, score)]
