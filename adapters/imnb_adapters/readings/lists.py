"""The candidates for a table whose rows each hold a vertex and its neighbours.

In such a table each vertex has one row, those whom it names have rows too, nobody is named twice in a row,
and some name more than others. A score of 0 is as good as reading one edge a row.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from imnb_adapters import headers
from imnb_adapters.columns import Column, find_column, folded, is_number, is_time_text
from imnb_adapters.errors import listed
from imnb_adapters.missing import MISSING, is_survey_code, means_nobody
from imnb_adapters.readings.contest import MARGIN, Candidate, ranked
from imnb_adapters.readings.sample import Rows, Sample, key_of

_MARKS = (";", "|", ",", "\n", " ")
_POSSIBLE = -MARGIN  # too little to hold up a reading as edges, but offered if that fails or is in doubt
_NO = -2 * MARGIN
_FEW_ROWS = 7
_MANY_ROWS = 20
_MOST_COLUMNS = 40  # that are tried as the vertices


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


def list_candidates(sample: Sample) -> list[Candidate]:
    top, below = sample.rows[0], sample.rows[1:]
    if len(top) > 1 and below and _may_be_header(sample):
        grid = _Grid(top, below, sample.is_whole)
        is_apart = sample.has_header or not any(cell in top for row in below for cell in row if cell)
        if found := _in_columns(grid) or _in_cells(grid) or (_by_values(grid) if is_apart else []):
            return _with_keywords(found, grid)
    if not sample.is_text:
        return []
    if found := _along_lines(sample):
        return found
    if sample.has_header or max(map(len, sample.rows)) != 2:
        return []
    grid = _Grid(["", ""], sample.rows, sample.is_whole)
    return [
        replace(one, form=one.form._replace(has_header=False)) for one in _in_cells(grid) or _by_values(grid)
    ]


def assumed_lists(sample: Sample, ends: Sequence[str | int] | None) -> ListForm:
    """The form of what the caller says is lists."""
    is_called = any(not str(key).isdecimal() for key in ends or ())
    has_header = sample.has_header or (sample.is_text and (is_called or _heads_lists(sample.rows)))
    width = max(map(len, sample.rows))
    if ends is None and len(set(map(len, sample.rows))) > 1:
        return ListForm(0, None, None, has_header)
    grid = _Grid(sample.rows[0] if has_header else [""] * width, sample.rows[has_header:], sample.is_whole)
    head, members = (0, list(range(1, width))) if ends is None else _picked(grid, ends, sample.name)
    cells = [cell for place in members for cell in grid.cells(place)]
    marks = (m for m in _MARKS if any(m in c for c in cells) and not any(m in c for c in grid.cells(head)))
    return ListForm(head, members, next(marks, ";"), has_header)


class _Grid:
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


class _Outcome:
    """What comes of reading some rows as lists."""

    def __init__(self, heads: Sequence[str], lists: Rows, is_whole: bool) -> None:
        named = [one for row in lists for one in row]
        distinct, rows = set(named), set(heads)
        count = max(len(named), 1)
        self.is_unique = len(rows) == len(heads)
        self.known = sum(one in rows for one in named) / count
        self.covered = len(distinct & rows) / len(rows)
        self.loops = sum(head in row for head, row in zip(heads, lists, strict=True)) / count
        self.repeats = 1 - sum(len(set(row)) for row in lists) / count
        self.lengths = Counter(map(len, lists))
        self.are_alike = all(map(is_number, rows - {""})) == all(map(is_number, distinct))
        self.are_ids = len(distinct) > 1 and not any(map(_is_no_id, distinct))
        if not is_whole and self.are_alike and len(distinct) > _MANY_ROWS:
            self.known = max(self.known, 0.5)  # the others' rows may come later
            self.covered = max(self.covered, 0.5)

    @property
    def names_own_rows(self) -> bool:
        return self.is_unique and self.known >= 0.5

    @property
    def is_sound(self) -> bool:
        """Scores repeat within a row, and friends do not."""
        return self.are_ids and self.repeats <= 0.1


def _is_no_id(cell: str) -> bool:
    return re.fullmatch(r"-?\d*[.,]\d+", cell) is not None or is_time_text(cell)


def _may_be_header(sample: Sample) -> bool:
    if sample.has_header or not sample.is_text:
        return sample.has_header
    top = sample.rows[0]
    return not any(map(is_number, top)) and not any(top[0] in row for row in sample.rows[1:] if top[0])


def _heads_lists(rows: Rows) -> bool:
    """Whether the first row is a header such as "id, friends", above rows of any length."""
    below = {cell for row in rows[1:] for cell in row}
    is_worded = headers.names_vertices(rows[0][0]) or all(is_number(row[0]) for row in rows[1:])
    return bool(below) and is_worded and not any(is_number(c) or c in below for c in rows[0] if c)


def _picked(grid: _Grid, ends: Sequence[str | int], name: str) -> tuple[int, list[int]]:
    """`columns=` names the vertices, and a column or the word that several share."""
    head, key = grid.columns.index(find_column(grid.columns, ends[0], name)), str(ends[1])
    family = [p for p, one in enumerate(grid.names) if p != head and headers.stem(one) == headers.stem(key)]
    if key.isdecimal() or key in grid.names or not family:
        family = [grid.columns.index(find_column(grid.columns, ends[1], name))]
    return head, family


def _with_keywords(candidates: list[Candidate], grid: _Grid) -> list[Candidate]:
    """Where there are several, each needs `columns=` too, unless it is the best and no word picks it."""
    result = []
    for rank, candidate in enumerate(ranked(candidates)):
        head, members = candidate.form[:2]
        stems = {headers.stem(grid.names[place]) for place in members}
        key = key_of(grid.columns[members[0]], grid.columns) if len(members) == 1 else stems.pop()
        if len(candidates) > 1 and (len(members) == 1 or not stems):
            columns = (key_of(grid.columns[head], grid.columns), key)
            result.append(replace(candidate, keywords={"layout": "lists", "columns": columns}))
        elif rank == 0:
            result.append(candidate)
    return result


def _candidate(grid: _Grid, form: ListForm, score: float) -> Candidate:
    members = listed((grid.columns[place].title for place in form.members or ()), 3)
    description = f"a vertex in column {grid.columns[form.head].title}, and those it names in {members}"
    return Candidate({"layout": "lists"}, description, score, form)


def _by_heads(
    grid: _Grid, heads: Sequence[int], members: list[int], mark: str | None
) -> list[tuple[ListForm, float]]:
    """The columns that could be the vertices, each with how far it trails the likeliest."""
    points = {}
    for head in heads[:_MOST_COLUMNS]:
        cells, name = grid.cells(head), grid.names[head]
        if any(map(_is_no_id, cells)) or cells in map(grid.cells, points) or not any(cells):
            continue
        outcome = _Outcome(cells, grid.lists(ListForm(head, members, mark)), grid.is_whole)
        points[head] = (
            6 * outcome.known
            + 2 * (outcome.known == 1)
            + 2 * outcome.is_unique
            + 2 * headers.names_vertices(name)
            + 2 * (head == heads[0] and outcome.known < 0.5)
            - 3 * (outcome.loops > 0)
            - 4 * (headers.is_time(name) or headers.is_measure(name))
            - 2 * (folded(name) in headers.ROW_NUMBER_NAMES)
        )
    best = sorted(points, key=lambda head: -points[head])
    return [
        (ListForm(head, members, mark), points[best[0]] - points[head])
        for head in best
        if points[best[0]] - points[head] < MARGIN
    ]


def _outcome(grid: _Grid, form: ListForm) -> _Outcome:
    return _Outcome(grid.cells(form.head), grid.lists(form), grid.is_whole)


def _score(outcome: _Outcome, width: int) -> float:
    """Before the header has its say. All of the findings together just put edges in doubt."""
    has_gaps = min(outcome.lengths) < width
    points = 2 * (outcome.known >= 0.5) + 2 * (outcome.covered >= 0.4) + outcome.is_unique
    return -8 + points + 3 * (has_gaps or width > 2) - 3 * (not outcome.are_alike)


def _in_columns(grid: _Grid) -> list[Candidate]:
    """Columns such as friend1, friend2 and friend3."""
    by_stem = defaultdict(list)
    for place, name in enumerate(grid.names):
        if headers.stem(name) != folded(name) or headers.names_neighbours(name):
            by_stem[headers.stem(name)].append(place)
    families = {word: places for word, places in by_stem.items() if len(places) > 1}
    free = [place for place in range(len(grid.names)) if not any(place in some for some in families.values())]
    others = [grid.names[place] for place in free]
    if headers.plain_ends(others):
        return []
    has_pair = headers.named_ends(others) or headers.paired_ends(others)
    found = []
    for word, places in families.items():
        is_called = headers.names_neighbours(word)
        if len(places) == 2 and headers.is_noun(word) and not is_called:
            continue  # node1 and node2
        forms = _by_heads(grid, free, places, None)
        outcome = _outcome(grid, forms[0][0]) if forms else None
        if outcome and outcome.is_sound and (outcome.names_own_rows or not has_pair):
            score = _score(outcome, len(places)) + (7 if is_called else 2 if outcome.known >= 0.5 else 0)
            found += [_candidate(grid, form, score - behind) for form, behind in forms if score >= _POSSIBLE]
    return found


def _by_values(grid: _Grid) -> list[Candidate]:
    """Columns under any names that hold the ids of another."""
    named = headers.plain_ends(grid.names)
    if named and all(all(grid.cells(place)) for place in named):
        return []
    places = range(min(len(grid.names), _MOST_COLUMNS))
    ids = [place for place in places if _may_be_heads(grid, place)]
    members = max(
        ([p for p in places if p != head and _holds_ids(grid, head, p)] for head in ids), key=len, default=[]
    )
    forms = (
        _by_heads(grid, [place for place in ids if place not in members], members, None) if members else []
    )
    if not forms or not (outcome := _outcome(grid, forms[0][0])).is_sound:
        return []
    has_gaps = min(outcome.lengths) < len(members)
    is_flawless = outcome.loops == outcome.repeats == 0 and len(grid.cells(0)) > _FEW_ROWS
    score = _score(outcome, len(members)) + 2 * is_flawless
    if len(members) == 1 or next(headers.pairs_by_name(grid.names), None):
        score = min(score, 0.0) if len(members) > 2 else _POSSIBLE if has_gaps else _NO
    elif not has_gaps:  # then they could as well be the two ends, and a number for each edge
        score = min(score, 0.0)
    if len(members) == 2 and forms[0][0].head > members[0]:
        return []
    return [_candidate(grid, form, score - behind) for form, behind in forms if score >= _POSSIBLE]


def _may_be_heads(grid: _Grid, place: int) -> bool:
    cells, name = grid.cells(place), grid.names[place]
    is_row_number = headers.is_own_id(name) and not headers.names_vertices(name)
    return len(set(cells) - {""}) == len(cells) and not is_row_number and not any(map(_is_no_id, cells))


def _holds_ids(grid: _Grid, head: int, place: int) -> bool:
    """Not as a rating does, which has a few of them many times, or another row number, which has each once."""
    cells = grid.cells(place)
    outcome = _outcome(grid, ListForm(head, [place]))
    named = [cell for cell in cells if cell]
    if headers.is_measure(grid.names[place]) or headers.is_time(grid.names[place]) or outcome.loops > 0.1:
        return False
    are_numbers = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    if are_numbers and {int(b) - int(a) for a, b in itertools.pairwise(cells)} == {1}:
        return False
    is_varied = not all(map(is_number, named)) or 3 * len(set(named)) > len(named)
    is_flag = set(named) <= {"0", "1"} and len(named) > 2
    return outcome.known >= 0.5 and is_varied and not is_flag


def _in_cells(grid: _Grid) -> list[Candidate]:
    """A column whose cells are lists, such as "east;south"."""
    names = grid.names
    plain = headers.plain_ends(names)
    pair = plain or headers.named_ends(names) or headers.paired_ends(names)
    called = [place for place, name in enumerate(names) if headers.names_neighbours(name)]

    def is_expected(head: int, place: int) -> bool:
        """Else the values alone must show it."""
        if pair:
            return (head, place) == pair
        is_first = head == 0 and not called and (place == 1 or headers.names_vertices(names[0]))
        return is_first or place in called

    found = []
    for place in [plain[1]] if plain else range(len(names)):
        text = "".join(grid.cells(place))
        if not any(mark in text for mark in (*_MARKS, "[")):
            continue
        marks = {}
        for head in [plain[0]] if plain else range(min(len(names), _MOST_COLUMNS)):
            mark = head != place and _cell_mark(grid.cells(head), grid.cells(place), names[place])
            if mark and (
                is_expected(head, place) or _outcome(grid, ListForm(head, [place], mark)).names_own_rows
            ):
                marks[head] = mark
        for form, behind in _by_heads(grid, list(marks), [place], next(iter(marks.values()), None)):
            found.append(_candidate(grid, form, (4 if place in called else 2) * MARGIN - behind))
    return found


def _cell_mark(heads: list[str], cells: list[str], name: str) -> str | None:
    """What stands between the neighbours, if the cells are lists of them."""
    is_plural = headers.names_neighbours(name) and folded(name).endswith("s")
    if all(re.fullmatch(r"(?s)\[.*\]|", cell) for cell in cells):
        are_values = any(_is_no_id(part) for cell in cells for part in split_cell(cell, ","))
        return None if are_values or any(head.startswith("[") for head in heads) else ","
    for mark in _MARKS:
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


def _along_lines(sample: Sample) -> list[Candidate]:
    """Lines of any length. Neither an edge list with a few broken rows nor a file in sections may pass."""
    if max(map(len, sample.rows)) < 3 and min(map(len, sample.rows)) == 2:
        return []
    rows = [_without_padding(row) for row in sample.rows]
    is_called = len(rows[0]) == 2 and folded(rows[0][1]).endswith("s") and _heads_lists(rows)
    has_header = sample.has_header or is_called
    body = rows[has_header:]
    heads, lists = [row[0] for row in body], [row[1:] for row in body]
    is_repeated = len(set(heads)) < len(heads)
    if not body or not all(map(all, body)) or (is_repeated and not is_called):
        return []
    outcome = _Outcome(heads, lists, is_whole=True)
    lengths = outcome.lengths
    if is_called and max(lengths) > 1:
        score = 2 * MARGIN
    elif not outcome.is_sound or outcome.repeats:
        return []
    elif len(lengths) == 1:  # as edges, it would have further columns that are all ids
        is_closed = outcome.known == 1 and not outcome.loops and len(body) > max(lengths) + 1
        if not is_closed or max(lengths) < 2 or has_header:
            return []
        score = 0 if max(lengths) > 2 or (len(body) > _FEW_ROWS and outcome.covered > 0.75) else _POSSIBLE
    elif (score := _raggedness(outcome, heads, lists)) < _POSSIBLE:
        return []
    if has_header and next(headers.pairs_by_name(rows[0]), None) and not is_called:
        score = min(score, _POSSIBLE)
    description = "a vertex at the start of each row, and then those it names"
    return [Candidate({"layout": "lists"}, description, score, ListForm(0, None, None, has_header))]


def _raggedness(outcome: _Outcome, heads: list[str], lists: Rows) -> float:
    lengths = outcome.lengths
    is_even = 10 * max(lengths.values()) > 9 * len(lists) and len(lengths) < 4
    are_many = len(lists) >= _MANY_ROWS and len(lengths) > 3
    are_own = (outcome.known >= 0.75 and len(lengths) > 2) or (outcome.known == 1 and 0 in lengths)
    are_ids = all(cell.isdecimal() for cell in itertools.chain(heads, *lists))
    changes = sum(len(above) != len(below) for above, below in itertools.pairwise(lists))
    is_in_sections = changes < len(lengths) and len(lengths) < 4 and outcome.known < 1
    if is_in_sections:
        return _NO
    if (are_own or (are_many and are_ids)) and not is_even and len(lists) > 2 and max(lengths) > 1:
        return 2 * MARGIN
    is_mixed = 4 * changes > len(lists) > 3 and are_ids == is_number(heads[0])
    return _POSSIBLE if outcome.known >= (0.9 if is_even else 0.6) or (is_mixed and not is_even) else _NO


def _without_padding(row: Sequence[str]) -> Sequence[str]:
    count = len(row)
    while count > 1 and row[count - 1] in MISSING:
        count -= 1
    return row[:count]
