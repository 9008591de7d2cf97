"""From each vertex's list of neighbours to edges: nomination surveys, adjacency lists, lists in a cell."""

from collections import Counter
from typing import Any

import numpy as np

from imnb_adapters.columns import is_blank
from imnb_adapters.edge_list import EdgeList, Locator
from imnb_adapters.errors import counted, listed
from imnb_adapters.matching import like_labels
from imnb_adapters.missing import MISSING, is_survey_code, means_nobody
from imnb_adapters.numbering import number_labels, plain_values
from imnb_adapters.readings.lists.rows import ListForm, split_cell
from imnb_adapters.table import Table
from imnb_adapters.tables import refuse_gaps
from imnb_adapters.vertex_tables import set_attributes


def list_edges(name: str, heads: Any, rows: np.ndarray, members: Any, where: Locator) -> EdgeList:
    """Edges from `heads[rows]` to `members`."""
    labels, (numbers, targets) = number_labels(heads, members)
    return EdgeList(name, labels, numbers[rows], targets, lambda row: where(int(rows[row])), layout="lists")


def table_lists(table: Table, form: ListForm) -> EdgeList:
    places = form.members or range(1, len(table.columns))
    head = table.columns[form.head]
    columns = [table.columns[place] for place in places]
    refuse_gaps(head, table.where)
    heads = list(map(_whole, plain_values(head.values)))
    cells = (enumerate(plain_values(column.values)) for column in columns)
    named = [(row, one) for column in cells for row, cell in column for one in _members(cell, form.mark)]
    named = _without_codes(named, set(heads), table.notes)
    members = [one for _, one in named]
    if not table.is_text and members:
        members = like_labels(number_labels(heads)[0], members, False)
    edges = list_edges(table.name, heads, np.array([row for row, _ in named], np.int64), members, table.where)
    edges.notes = [
        *table.notes,
        f"Each row was read as a vertex, in column {head.title}, with edges to those that it names in "
        f"{listed((column.title for column in columns), 5)}. In Python, graph.reversed() turns "
        "them, if they influence it.",
    ]
    others = [c for place, c in enumerate(table.columns) if place not in (form.head, *places) and c.name]
    if len(set(heads)) == len(heads):
        numbers = number_labels(heads, members)[1][0]
        set_attributes(edges, {column.key: table.typed(column) for column in others}, numbers)
        edges.labelled_by = head.name or None
    else:
        rows = np.array([row for row, _ in named], np.int64)
        edges.columns = [column.at(rows) for column in others]
    return edges


def _whole(value: Any) -> Any:
    """pandas holds a column of ids with gaps as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _members(cell: Any, mark: str | None) -> list[Any]:
    if isinstance(cell, str):
        return split_cell(cell.strip(), mark) if cell.strip() else []
    parts = plain_values(cell) if isinstance(cell, list | set | frozenset | tuple | np.ndarray) else [cell]
    return [_whole(part) for part in parts if not is_blank(part)]


def _without_codes(named: list[tuple[int, Any]], heads: set[Any], notes: list[str]) -> list[tuple[int, Any]]:
    """Surveys fill unused places with NA, 0 or 999."""
    strangers = Counter(one for _, one in named if one not in heads)
    largest = max((int(head) for head in heads if str(head).isdecimal()), default=0)
    codes = {one for one in strangers if means_nobody(str(one)) or is_survey_code(str(one))}
    codes -= {one for one in codes if str(one).isdecimal() and 0 < int(one) <= largest}
    if said := codes - set(MISSING):
        notes.append(
            f"Took {listed(sorted(map(repr, said)))} for no answer, in "
            f"{counted(sum(strangers[code] for code in said), 'cell')}, as no row has that id."
        )
    return [(row, one) for row, one in named if one not in codes]
