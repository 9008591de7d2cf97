"""The candidate for text in which each line is a vertex and then any number of neighbours."""

import itertools
from collections.abc import Sequence

from imnb_adapters import headers
from imnb_adapters.columns import folded, is_number
from imnb_adapters.missing import MISSING
from imnb_adapters.readings.contest import MARGIN, Candidate
from imnb_adapters.readings.lists.rows import (
    FEW_ROWS,
    MANY_ROWS,
    POSSIBLE,
    UNLIKELY,
    ListForm,
    Outcome,
)
from imnb_adapters.readings.sample import Rows, Sample


def along_lines(sample: Sample) -> list[Candidate]:
    """Lines of any length. Neither an edge list with a few broken rows nor a file in sections may pass."""
    if max(map(len, sample.rows)) < 3 and min(map(len, sample.rows)) == 2:
        return []
    if len({row[0] for row in sample.rows}) < len(sample.rows) and len(without_padding(sample.rows[0])) != 2:
        return []
    rows = [without_padding(row) for row in sample.rows]
    is_called = len(rows[0]) == 2 and folded(rows[0][1]).endswith("s") and heads_lists(rows)
    has_header = sample.has_header or is_called
    body = rows[has_header:]
    heads = [row[0] for row in body]
    lists = [row[1:] for row in body]
    is_repeated = len(set(heads)) < len(heads)
    if not body or not all(map(all, body)) or (is_repeated and not is_called):
        return []
    outcome = Outcome(heads, lists, is_whole=True)
    lengths = outcome.lengths
    if is_called and max(lengths) > 1:
        score = 2 * MARGIN
    elif not outcome.is_sound or outcome.repeats:
        return []
    elif len(lengths) == 1:  # as edges, it would have further columns that are all ids
        is_closed = outcome.known == 1 and not outcome.loops and len(body) > max(lengths) + 1
        if not is_closed or max(lengths) < 2 or has_header:
            return []
        score = 0 if max(lengths) > 2 or (len(body) > FEW_ROWS and outcome.covered > 0.75) else POSSIBLE
    elif (score := _raggedness(outcome, heads, lists)) < POSSIBLE:
        return []
    if has_header and next(headers.pairs_by_name(rows[0]), None) and not is_called:
        score = min(score, POSSIBLE)
    description = "a vertex at the start of each row, and then those it names"
    return [Candidate({"layout": "lists"}, description, score, ListForm(0, None, None, has_header))]


def _raggedness(outcome: Outcome, heads: list[str], lists: Rows) -> float:
    lengths = outcome.lengths
    is_even = 10 * max(lengths.values()) > 9 * len(lists) and len(lengths) < 4
    are_many = len(lists) >= MANY_ROWS and len(lengths) > 3
    are_own = (outcome.known >= 0.75 and len(lengths) > 2) or (outcome.known == 1 and 0 in lengths)
    are_ids = all(cell.isdecimal() for cell in itertools.chain(heads, *lists))
    changes = sum(len(above) != len(below) for above, below in itertools.pairwise(lists))
    is_in_sections = changes < len(lengths) and len(lengths) < 4 and outcome.known < 1
    if is_in_sections:
        return UNLIKELY
    if (are_own or (are_many and are_ids)) and not is_even and len(lists) > 2 and max(lengths) > 1:
        return 2 * MARGIN
    is_mixed = 4 * changes > len(lists) > 3 and are_ids == is_number(heads[0])
    return POSSIBLE if outcome.known >= (0.9 if is_even else 0.6) or (is_mixed and not is_even) else UNLIKELY


def without_padding(row: Sequence[str]) -> Sequence[str]:
    count = len(row)
    while count > 1 and row[count - 1] in MISSING:
        count -= 1
    return row[:count]


def heads_lists(rows: Rows) -> bool:
    """Whether the first row is a header such as "id, friends", above rows of any length."""
    below = {cell for row in rows[1:] for cell in row}
    is_worded = headers.names_vertices(rows[0][0]) or all(is_number(row[0]) for row in rows[1:])
    return bool(below) and is_worded and not any(is_number(c) or c in below for c in rows[0] if c)
