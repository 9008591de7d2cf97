"""Tables that list pairs with and without a tie, and say in a column which is which."""

import functools
import re
from collections.abc import Callable

import numpy as np

from imnb_adapters.columns import Column, find_column, folded
from imnb_adapters.edge_list import EdgeList, keep_rows
from imnb_adapters.errors import counted, listed
from imnb_adapters.headers import PROBABILITY_NAMES
from imnb_adapters.notes import Note, NoteKind
from imnb_adapters.readings.contest import MARGIN, Candidate, Doubt, clear_winner, ranked
from imnb_adapters.readings.sample import key_of
from imnb_adapters.request import EVERY_ROW, Request

_TIE = re.compile(r"(?i)((is|has)[\W_]?)?(tied?|edge|link(ed)?|connected)|.*[\W_]tie")
_TRIAL = 10_000
_NEARLY = 0.9
_FEW_ZEROS = 0.25  # a count or a rating can be 0 this often where every pair does have a tie
_MANY_PAIRS = 12
_MOST_COLUMNS = 5  # that are offered


def keep_ties(edges: EdgeList, request: Request) -> None:
    """Follow `where=`. Without it, look for a column that it should have named."""
    if edges.is_filtered:
        return
    if request.where is None:
        column = _tie_column(edges, request) if edges.layout == "edges" and not edges.triples else None
    elif request.where == EVERY_ROW and all(folded(c.name) != EVERY_ROW for c in edges.columns):
        column = None
    else:
        column = find_column(edges.columns, request.where, f"where: {edges.name}")
    if column is None:
        return
    ties = column.truths() != 0
    if not ties.any():
        raise ValueError(
            f"{edges.name} has no edges, as column {column.title} is 0, false, no or empty in every row. "
            f'Name another with where=, or pass where="{EVERY_ROW}" to make every row an edge.'
        )
    note = f"Column {column.title} says which rows are ties: {ties.sum():,} of {counted(len(ties), 'row')}"
    if request.where:
        edges.notes.append(Note(f"{note}, as where= asks.", NoteKind.ROUTINE))
    else:
        edges.notes.append(f'{note}. where="{EVERY_ROW}" keeps all.')
    if column.flags() is not None and not _is_asked_for(column, request):
        edges.columns = [other for other in edges.columns if other is not column]
    keep_rows(edges, ties)


def _is_asked_for(column: Column, request: Request) -> bool:
    return request.values is not None and folded(request.values) in (
        folded(column.name),
        str(column.position),
    )


def _tie_column(edges: EdgeList, request: Request) -> Column | None:
    columns = [c for c in edges.columns if folded(c.name) not in PROBABILITY_NAMES and _has_zeros(c)]
    if not columns:
        return None
    pairs = edges.sources != edges.targets
    is_complete = functools.cache(lambda: _lists_every_pair(edges, pairs))  # it sorts, so only if need be
    candidates = []
    for column in columns:
        if (score := _score(column, pairs, is_complete, is_alone=len(edges.columns) == 1)) is not None:
            keywords = {"where": str(key_of(column, edges.columns))}
            candidates.append(
                Candidate(keywords, f"only the rows that column {column.title} marks", score, column)
            )
    if weights := [
        column for column in edges.columns if _is_asked_for(column, request) and _has_zeros(column)
    ]:
        # The pairs with no tie get no probability either way, so there is nothing to ask.
        return next((c.form for c in candidates if c.form is weights[0] and c.score >= MARGIN), None)
    candidates = ranked(candidates)[:_MOST_COLUMNS]
    every_row = Candidate({"where": EVERY_ROW}, "every row as an edge")
    if winner := clear_winner([*candidates, every_row]):
        return winner.form
    raise Doubt(
        f"{edges.name} {'lists every pair' if is_complete() else 'may list pairs with no tie'}, and column"
        f"{'s' * (len(candidates) > 1)} {listed(one.form.title for one in candidates)} could say which are "
        "ties.",
        [*candidates, every_row],
        edges.first_rows,
    )


def _score(
    column: Column, pairs: np.ndarray, is_complete: Callable[[], bool], is_alone: bool
) -> float | None:
    """Against 0 for keeping every row. None if the column says nothing of ties."""
    is_called = _TIE.fullmatch(column.name or "") is not None
    values = column.truths()[pairs]
    zeros = np.count_nonzero(values == 0)
    unread = np.count_nonzero(np.isnan(values))
    if (
        not zeros
        or 2 * unread > len(values) - zeros
        or (zeros == len(values) and not (is_alone or is_called))
    ):
        return None
    is_flag = bool(np.isin(values, (0, 1)).all())
    if (not is_flag and zeros < _FEW_ZEROS * len(values)) or not ((is_flag and is_called) or is_complete()):
        return None
    if is_flag and (is_alone or is_called):
        return 1.5 * MARGIN
    is_mostly_zero = 2 * zeros > len(values) and not unread and values.min() == 0
    is_spelled_out = is_alone or not column.blanks()[pairs].any()  # a column of remarks is mostly empty too
    is_beyond_chance = is_alone or len(values) >= _MANY_PAIRS
    return 1.25 * MARGIN if is_mostly_zero and is_spelled_out and is_beyond_chance else 0.75 * MARGIN


def _has_zeros(column: Column) -> bool:
    """Going by the first rows, so that a long list with a column of times or of ones costs nothing more."""
    if np.isnan(column.at(slice(8)).truths()).sum() > 1:
        return False
    return bool((column.at(slice(_TRIAL)).truths() == 0).any())


def _lists_every_pair(edges: EdgeList, rows: np.ndarray) -> bool:
    """Nearly every ordered pair, unordered pair, or pair of two kinds; or all those within each group."""
    n = len(edges.labels)
    sources = edges.sources[rows].astype(np.int64)
    targets = edges.targets[rows].astype(np.int64)
    ordered = len(np.unique(sources * n + targets))
    senders = np.unique(sources)
    receivers = np.unique(targets)
    possible = len(senders) * len(receivers) - len(np.intersect1d(senders, receivers))
    if min(len(senders), len(receivers)) > 1 and ordered >= max(6, _NEARLY * possible):
        return True
    low, high = np.divmod(np.unique(np.minimum(sources, targets) * n + np.maximum(sources, targets)), n)
    if len(low) >= max(6, _NEARLY * n * (n - 1) / 2):
        return True
    # In a complete group, all have the same circle: themselves and their neighbours.
    marks = np.random.default_rng(0).integers(1 << 20, size=n).astype(np.float64)
    circles = marks + np.bincount(low, marks[high], n) + np.bincount(high, marks[low], n)
    return len(low) >= max(6, n) and bool((circles[low] == circles[high]).all())
