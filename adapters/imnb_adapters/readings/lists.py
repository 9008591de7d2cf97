"""The candidates for a table whose rows each hold a vertex and its neighbours, in columns or in one cell."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from imnb_adapters import headers
from imnb_adapters.columns import find_column, folded, is_number
from imnb_adapters.errors import listed
from imnb_adapters.readings.contest import MARGIN, Candidate, ranked
from imnb_adapters.readings.list_lines import along_lines, heads_lists, without_padding
from imnb_adapters.readings.list_rows import (
    FEW_ROWS,
    MANY_ROWS,
    MARKS,
    POSSIBLE,
    UNLIKELY,
    Grid,
    ListForm,
    Outcome,
    cell_mark,
    is_no_id,
)
from imnb_adapters.readings.sample import Sample, key_of

_RATINGS = set(map(str, range(11)))
_CALLED = 7  # points for a word such as "friend", with which any one finding is enough
_MOST_COLUMNS = 40  # that are looked at
_MOST_HEADS = 8  # of those, that are each tried against all the others


def list_candidates(sample: Sample) -> list[Candidate]:
    if not sample.is_text:
        return _under_header(sample)
    outgrow_top = max(len(without_padding(row)) for row in sample.rows[:MANY_ROWS]) > len(
        without_padding(sample.rows[0])
    )
    for find in (along_lines, _under_header) if outgrow_top else (_under_header, along_lines):
        if found := find(sample):
            return found
    if sample.has_header or max(map(len, sample.rows)) != 2:
        return []
    grid = Grid(["", ""], sample.rows, sample.is_whole)
    found = _in_cells(grid) or _by_values(grid)
    return [replace(one, form=one.form._replace(has_header=False)) for one in found]


def _under_header(sample: Sample) -> list[Candidate]:
    top, below = sample.rows[0], sample.rows[1:]
    if len(top) < 2 or not below or not _may_be_header(sample):
        return []
    grid = Grid(top, below, sample.is_whole)
    if found := _in_columns(grid) or _in_cells(grid):
        return _with_keywords(found, grid, are_rivals=len(found) > 1)
    if not sample.has_header and any(cell in top for row in below for cell in row if cell):
        return []
    found = _by_values(grid)
    picks_one = any(len(one.form.members) == 1 for one in found) and len(top) > 2
    return _with_keywords(found, grid, are_rivals=len(found) > 1 or picks_one)


def assumed_lists(sample: Sample, ends: Sequence[str | int] | None) -> ListForm:
    """The form of what the caller says is lists."""
    is_called = any(not str(key).isdecimal() for key in ends or ())
    has_header = sample.has_header or (sample.is_text and (is_called or heads_lists(sample.rows)))
    width = max(map(len, sample.rows))
    if ends is None and len(set(map(len, sample.rows))) > 1:
        return ListForm(0, None, None, has_header)
    grid = Grid(sample.rows[0] if has_header else [""] * width, sample.rows[has_header:], sample.is_whole)
    head, members = (0, list(range(1, width))) if ends is None else _picked(grid, ends, sample.name)
    cells = [cell for place in members for cell in grid.cells(place)]
    marks = (m for m in MARKS if any(m in c for c in cells) and not any(m in c for c in grid.cells(head)))
    return ListForm(head, members, next(marks, ";"), has_header)


def _may_be_header(sample: Sample) -> bool:
    if sample.has_header or not sample.is_text:
        return sample.has_header
    top = sample.rows[0]
    return not any(map(is_number, top)) and not any(top[0] in row for row in sample.rows[1:] if top[0])


def _picked(grid: Grid, ends: Sequence[str | int], name: str) -> tuple[int, list[int]]:
    """`columns=` names the vertices, and a column or the word that several share."""
    head, key = grid.columns.index(find_column(grid.columns, ends[0], name)), str(ends[1])
    family = [p for p, one in enumerate(grid.names) if p != head and headers.stem(one) == headers.stem(key)]
    if key.isdecimal() or key in grid.names or not family:
        family = [grid.columns.index(find_column(grid.columns, ends[1], name))]
    return head, family


def _with_keywords(candidates: list[Candidate], grid: Grid, are_rivals: bool) -> list[Candidate]:
    """Among rivals each needs `columns=` too. Where no word picks its columns, only the best can be had."""
    result = []
    for rank, candidate in enumerate(ranked(candidates)):
        head, members = candidate.form[:2]
        stems = {headers.stem(grid.names[place]) for place in members}
        key = key_of(grid.columns[members[0]], grid.columns) if len(members) == 1 else stems.pop()
        if are_rivals and (len(members) == 1 or not stems):
            columns = (key_of(grid.columns[head], grid.columns), key)
            result.append(replace(candidate, keywords={"layout": "lists", "columns": columns}))
        elif rank == 0:
            result.append(candidate)
    return result


def _candidate(grid: Grid, form: ListForm, score: float) -> Candidate:
    members = listed((grid.columns[place].title for place in form.members or ()), 3)
    description = f"a vertex in column {grid.columns[form.head].title}, and those it names in {members}"
    return Candidate({"layout": "lists"}, description, score, form)


def _by_heads(
    grid: Grid, heads: Sequence[int], members: list[int], mark: str | None
) -> list[tuple[ListForm, float]]:
    """The columns that could be the vertices, each with how far it trails the likeliest."""
    points: dict[int, float] = {}
    for head in heads[:_MOST_COLUMNS]:
        cells, name = grid.cells(head), grid.names[head]
        if any(map(is_no_id, cells)) or cells in map(grid.cells, points) or not any(cells):
            continue
        outcome = Outcome(cells, grid.lists(ListForm(head, members, mark)), grid.is_whole)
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


def _outcome(grid: Grid, form: ListForm) -> Outcome:
    return Outcome(grid.cells(form.head), grid.lists(form), grid.is_whole)


def _score(outcome: Outcome, width: int) -> float:
    """Before the header has its say: 0, which just puts edges in doubt, less each finding that is lacking."""
    has_gaps = min(outcome.lengths) < width
    return (
        -2 * (outcome.known < 0.5)  # most of those named have no row
        - 2 * (outcome.covered < 0.4)  # few rows are ever named, as with ratings
        - 1 * (not outcome.is_unique)
        - 3 * (width <= 2 and not has_gaps)  # two full columns may be the two ends
        - 3 * (not outcome.are_alike)  # numbers name words, or words numbers
    )


def _in_columns(grid: Grid) -> list[Candidate]:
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
            score = _score(outcome, len(places)) + (_CALLED if is_called else MARGIN * (outcome.known >= 0.5))
            found += [_candidate(grid, form, score - behind) for form, behind in forms if score >= POSSIBLE]
    return found


def _by_values(grid: Grid) -> list[Candidate]:
    """Columns under any names that hold the ids of another."""
    named = headers.plain_ends(grid.names)
    if len(grid.cells(0)) < 3 or (named and all(all(grid.cells(place)) for place in named)):
        return []
    places = range(min(len(grid.names), _MOST_COLUMNS))
    ids = [place for place in places if _may_be_heads(grid, place)][:_MOST_HEADS]
    holding = ([place for place in places if place != head and _holds_ids(grid, head, place)] for head in ids)
    members = _with_sparser(grid, max(holding, key=len, default=[]))
    heads = [
        place
        for place in ids
        if place not in members and (len(members) > 2 or place < min(members, default=0))
    ]
    forms = _by_heads(grid, heads, members, None)
    if not forms or not (outcome := _outcome(grid, forms[0][0])).is_sound:
        return []
    has_gaps = min(outcome.lengths) < len(members)
    is_flawless = outcome.loops == outcome.repeats == 0 and len(grid.cells(0)) > FEW_ROWS
    score = _score(outcome, len(members)) + 2 * is_flawless
    if len(members) == 1 or next(headers.pairs_by_name(grid.names), None):
        score = min(score, 0.0) if len(members) > 2 else POSSIBLE if has_gaps else UNLIKELY
    elif not has_gaps:  # then they could as well be the two ends, and a number for each edge
        is_numbered = len(members) == 2 and _counts_rows(grid.cells(forms[0][0].head))
        score = min(score, POSSIBLE if is_numbered else 0.0)
    return [_candidate(grid, form, score - behind) for form, behind in forms if score >= POSSIBLE]


def _with_sparser(grid: Grid, members: list[int]) -> list[int]:
    """A last column that few rows reach may happen to name only people who have no row."""
    while len(members) > 1 and (place := members[-1] + 1) < len(grid.names):
        pairs = [
            (last, cell) for last, cell in zip(grid.cells(place - 1), grid.cells(place), strict=True) if cell
        ]
        is_sparser = 0 < len(pairs) < sum(map(bool, grid.cells(place - 1)))
        if not is_sparser or not all(last and is_number(last) == is_number(cell) for last, cell in pairs):
            break
        members = [*members, place]
    return members


def _may_be_heads(grid: Grid, place: int) -> bool:
    cells, name = grid.cells(place), grid.names[place]
    is_row_number = headers.is_own_id(name) and not headers.names_vertices(name)
    return len(set(cells) - {""}) == len(cells) and not is_row_number and not any(map(is_no_id, cells))


def _holds_ids(grid: Grid, head: int, place: int) -> bool:
    """Unlike a rating, which has a few of them many times, or a row number, which has each in turn."""
    cells = grid.cells(place)
    outcome = _outcome(grid, ListForm(head, [place]))
    named = [cell for cell in cells if cell]
    if headers.is_measure(grid.names[place]) or headers.is_time(grid.names[place]) or outcome.loops > 0.1:
        return False
    if _counts_rows(cells):
        return False
    is_varied = not all(map(is_number, named)) or 3 * len(set(named)) > len(named)
    is_flag = set(named) <= {"0", "1"} and len(named) > 2
    # Beside columns that name all sorts, one that always keeps to a few small numbers is a score.
    is_scale = len(named) == len(cells) > len(_RATINGS) and all(c in _RATINGS for c in named)
    return outcome.known >= 0.5 and is_varied and not is_flag and not is_scale


def _counts_rows(cells: list[str]) -> bool:
    are_numbers = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    return are_numbers and {int(b) - int(a) for a, b in itertools.pairwise(cells)} == {1}


def _in_cells(grid: Grid) -> list[Candidate]:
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
        if not any(mark in text for mark in (*MARKS, "[")):
            continue
        marks = {}
        for head in [plain[0]] if plain else range(min(len(names), _MOST_HEADS)):
            mark = head != place and cell_mark(grid.cells(head), grid.cells(place), names[place])
            if mark and (
                is_expected(head, place) or _outcome(grid, ListForm(head, [place], mark)).names_own_rows
            ):
                marks[head] = mark
        for form, behind in _by_heads(grid, list(marks), [place], next(iter(marks.values()), None)):
            found.append(_candidate(grid, form, (4 if place in called else 2) * MARGIN - behind))
    return found
