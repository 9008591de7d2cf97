"""The points of lists in columns, and which column holds their vertices."""

from collections.abc import Sequence

from imnb_adapters import headers
from imnb_adapters.columns import folded
from imnb_adapters.errors import listed
from imnb_adapters.readings.contest import MARGIN, Candidate
from imnb_adapters.readings.lists.rows import (
    Grid,
    ListForm,
    Outcome,
    is_no_id,
)

MOST_COLUMNS = 40  # that are looked at
MOST_HEADS = 8  # of those, that are each tried against all the others


def list_candidate(grid: Grid, form: ListForm, score: float) -> Candidate:
    members = listed((grid.columns[place].title for place in form.members or ()), 3)
    description = f"a vertex in column {grid.columns[form.head].title}, and those it names in {members}"
    return Candidate({"layout": "lists"}, description, score, form)


def by_heads(
    grid: Grid, heads: Sequence[int], members: list[int], mark: str | None
) -> list[tuple[ListForm, float]]:
    """The columns that could be the vertices, each with how far it trails the likeliest."""
    points: dict[int, float] = {}
    for head in heads[:MOST_COLUMNS]:
        cells = grid.cells(head)
        name = grid.names[head]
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


def outcome_of(grid: Grid, form: ListForm) -> Outcome:
    return Outcome(grid.cells(form.head), grid.lists(form), grid.is_whole)


def list_score(outcome: Outcome, width: int) -> float:
    """Before the header has its say: 0, which just puts edges in doubt, less each finding that is lacking."""
    has_gaps = min(outcome.lengths) < width
    return (
        -2 * (outcome.known < 0.5)  # most of those named have no row
        - 2 * (outcome.covered < 0.4)  # few rows are ever named, as with ratings
        - 1 * (not outcome.is_unique)
        - 3 * (width <= 2 and not has_gaps)  # two full columns may be the two ends
        - 3 * (not outcome.are_alike)  # numbers name words, or words numbers
    )
