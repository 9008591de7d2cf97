"""Lists in columns whose names say nothing, found by holding the ids of another column."""

import itertools

from imnb_adapters import headers
from imnb_adapters.columns import is_number
from imnb_adapters.readings.contest import MARGIN, Candidate
from imnb_adapters.readings.lists.rows import (
    FEW_ROWS,
    POSSIBLE,
    UNLIKELY,
    Grid,
    ListForm,
    Outcome,
    is_no_id,
)
from imnb_adapters.readings.lists.scores import (
    MOST_COLUMNS,
    MOST_HEADS,
    by_heads,
    list_candidate,
    list_score,
    outcome_of,
)

_RATINGS = set(map(str, range(11)))


def by_values(grid: Grid) -> list[Candidate]:
    """Columns under any names that hold the ids of another."""
    named = headers.plain_ends(grid.names)
    if len(grid.cells(0)) < 3 or (named and all(all(grid.cells(place)) for place in named)):
        return []
    places = range(min(len(grid.names), MOST_COLUMNS))
    ids = [place for place in places if _may_be_heads(grid, place)][:MOST_HEADS]
    holding = ([place for place in places if place != head and _holds_ids(grid, head, place)] for head in ids)
    members = _with_sparser(grid, max(holding, key=len, default=[]))
    heads = [p for p in ids if p not in members and (len(members) > 2 or p < min(members, default=0))]
    if not (forms := by_heads(grid, heads, members, None)):
        return []
    members = _without_ratings(grid, forms[0][0])
    forms = [(form._replace(members=members), behind) for form, behind in forms]
    if not members or not (outcome := outcome_of(grid, forms[0][0])).is_sound:
        return []
    score = _score_of_values(grid, forms[0][0].head, members, outcome)
    return [list_candidate(grid, form, score - behind) for form, behind in forms if score >= POSSIBLE]


def _score_of_values(grid: Grid, head: int, members: list[int], outcome: Outcome) -> float:
    is_flawless = outcome.loops == outcome.repeats == 0 and len(grid.cells(head)) > FEW_ROWS
    score = list_score(outcome, len(members)) + MARGIN * is_flawless
    has_gaps = not all(all(grid.cells(place)) for place in members)
    has_pair = next(headers.pairs_by_name(grid.names), None) is not None
    if len(members) == 1 or (len(members) == 2 and has_pair):
        return POSSIBLE if has_gaps else UNLIKELY
    if len(members) == 2 and not has_gaps and _counts_rows(grid.cells(head)):
        return min(score, POSSIBLE)  # more often the two ends, and a number for each edge
    is_doubtful = has_pair or not has_gaps or any(_is_scale(grid.cells(place)) for place in members)
    return min(score, 0.0) if is_doubtful else score


def _is_scale(cells: list[str]) -> bool:
    """Whether every row has one of a few small numbers, as with a rating."""
    return all(cell in _RATINGS for cell in cells)


def _without_ratings(grid: Grid, form: ListForm) -> list[int]:
    """A first choice may keep to small ids too, but nobody names themselves or one friend twice."""
    members = form.members or []
    plain = [place for place in members if not _is_scale(grid.cells(place))]

    def is_first_choice(place: int) -> bool:
        outcome = outcome_of(grid, form._replace(members=[place, *plain]))
        return place < min(plain, default=place + 1) and outcome.loops == outcome.repeats == 0

    return [place for place in members if place in plain or is_first_choice(place)]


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
    cells = grid.cells(place)
    name = grid.names[place]
    is_row_number = headers.is_own_id(name) and not headers.names_vertices(name)
    return len(set(cells) - {""}) == len(cells) and not is_row_number and not any(map(is_no_id, cells))


def _holds_ids(grid: Grid, head: int, place: int) -> bool:
    """Unlike a rating, which has a few of them many times, or a row number, which has each in turn."""
    cells = grid.cells(place)
    outcome = outcome_of(grid, ListForm(head, [place]))
    named = [cell for cell in cells if cell]
    if headers.is_measure(grid.names[place]) or headers.is_time(grid.names[place]) or outcome.loops > 0.1:
        return False
    if _counts_rows(cells):
        return False
    is_varied = not all(map(is_number, named)) or 3 * len(set(named)) > len(named)
    is_flag = set(named) <= {"0", "1"} and len(named) > 2
    return outcome.known >= 0.5 and is_varied and not is_flag


def _counts_rows(cells: list[str]) -> bool:
    are_numbers = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    return are_numbers and {int(b) - int(a) for a, b in itertools.pairwise(cells)} == {1}
