"""Tables that list pairs with and without a tie, and say in a column which is which."""

import re

import numpy as np

from imnb_adapters.columns import Column, find_column, folded
from imnb_adapters.edge_list import EdgeList, keep_rows
from imnb_adapters.errors import counted, listed
from imnb_adapters.headers import PROBABILITY_NAMES
from imnb_adapters.notes import Note, NoteKind
from imnb_adapters.request import Request

EVERY_ROW = "all"
_TIE = re.compile(r"(?i)((is|has)[\W_]?)?(tied?|edge|link(ed)?|connected)|.*[\W_]tie")
_TRIAL = 10_000
_NEARLY = 0.9


def keep_ties(edges: EdgeList, request: Request) -> None:
    """Follow `where=`. Without it, look for a column that it should have named."""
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
    if any(_is_asked_for(column, request) and _has_zeros(column) for column in edges.columns):
        return None  # the pairs with no tie get no probability
    columns = [c for c in edges.columns if folded(c.name) not in PROBABILITY_NAMES and _has_zeros(c)]
    pairs = edges.sources != edges.targets if columns else np.empty(0, bool)
    flags = [c for c in columns if (said := c.flags()) is not None and not said[pairs].all()]
    named = [column for column in flags if _TIE.fullmatch(column.name or "")]
    if len(named) == len(flags) == 1:
        return named[0]
    is_alone = len(edges.columns) == 1
    if len(columns) == 1 and is_alone and not flags:
        values = columns[0].truths()[pairs]
        is_whole = (values % 1 == 0).mean() >= _NEARLY  # but for a slip of the pen
        columns = columns if is_whole and 3 * (values == 0).sum() > len(values) else []
    else:
        columns = [column for column in flags if is_alone or column.truths().any()]
    if not columns or not (named or _lists_every_pair(edges, pairs)):
        return None
    if is_alone and flags:
        return flags[0]
    raise ValueError(
        f"{edges.name} {'may list pairs with no tie' if named else 'lists every pair'}, and column"
        f"{'s' * (len(columns) > 1)} {listed(column.title for column in columns)} could say which are ties. "
        f'Pass where="{(named or columns)[0].key}", say, or where="{EVERY_ROW}" to make every row an edge.'
    )


def _has_zeros(column: Column) -> bool:
    """Going by the first rows, so that a long list with a column of times or of ones costs nothing more."""
    if np.isnan(column.at(slice(8)).truths()).sum() > 1:
        return False
    return bool((column.at(slice(_TRIAL)).truths() == 0).any())


def _lists_every_pair(edges: EdgeList, rows: np.ndarray) -> bool:
    """Nearly every ordered pair, unordered pair, or pair of two kinds; or all those within each group."""
    n, sources, targets = (
        len(edges.labels),
        edges.sources[rows].astype(np.int64),
        edges.targets[rows].astype(np.int64),
    )
    ordered, senders, receivers = (
        len(np.unique(sources * n + targets)),
        np.unique(sources),
        np.unique(targets),
    )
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
