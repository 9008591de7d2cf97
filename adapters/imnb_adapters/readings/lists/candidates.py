"""Where the lists stand: in columns named alike, in one cell, or wherever the other modules find them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from imnb_adapters import headers
from imnb_adapters.columns import find_column, folded, is_number
from imnb_adapters.readings.contest import MARGIN, Candidate, ranked
from imnb_adapters.readings.lists.lines import along_lines, heads_lists, without_padding
from imnb_adapters.readings.lists.rows import (
    MANY_ROWS,
    MARKS,
    POSSIBLE,
    Grid,
    ListForm,
    cell_mark,
)
from imnb_adapters.readings.lists.scores import MOST_HEADS, by_heads, list_candidate, list_score, outcome_of
from imnb_adapters.readings.lists.values import by_values
from imnb_adapters.readings.sample import Sample, key_of

_CALLED = 7  # points for a word such as "friend", with which any one finding is enough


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
    found = _in_cells(grid) or by_values(grid)
    return [replace(one, form=one.form._replace(has_header=False)) for one in found]


def _under_header(sample: Sample) -> list[Candidate]:
    top = sample.rows[0]
    below = sample.rows[1:]
    if len(top) < 2 or not below or not _may_be_header(sample):
        return []
    grid = Grid(top, below, sample.is_whole)
    if found := _in_columns(grid) or _in_cells(grid):
        return _with_keywords(found, grid, are_rivals=len(found) > 1)
    if not sample.has_header and any(cell in top for row in below for cell in row if cell):
        return []
    found = by_values(grid)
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
    head = grid.columns.index(find_column(grid.columns, ends[0], name))
    key = str(ends[1])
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
        forms = by_heads(grid, free, places, None)
        outcome = outcome_of(grid, forms[0][0]) if forms else None
        if outcome and outcome.is_sound and (outcome.names_own_rows or not has_pair):
            score = list_score(outcome, len(places)) + (
                _CALLED if is_called else MARGIN * (outcome.known >= 0.5)
            )
            found += [
                list_candidate(grid, form, score - behind) for form, behind in forms if score >= POSSIBLE
            ]
    return found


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
        for head in [plain[0]] if plain else range(min(len(names), MOST_HEADS)):
            mark = head != place and cell_mark(grid.cells(head), grid.cells(place), names[place])
            if mark and (
                is_expected(head, place) or outcome_of(grid, ListForm(head, [place], mark)).names_own_rows
            ):
                marks[head] = mark
        for form, behind in by_heads(grid, list(marks), [place], next(iter(marks.values()), None)):
            found.append(list_candidate(grid, form, (4 if place in called else 2) * MARGIN - behind))
    return found
