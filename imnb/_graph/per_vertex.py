"""The one reader of what users give for each vertex: a set of them, a number each, or a group each.

Every form is first brought to `Entries`. `what` names the option, for messages, and `notes` collects
whatever was assumed.
"""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from imnb_adapters.columns import Column, is_blank, is_text
from imnb_adapters.errors import counted, listed, shown
from imnb_adapters.names import differing_in_case, number_names
from imnb_adapters.numbering import plain_values

from imnb._graph.entries import Entries, Use, read_entries
from imnb._graph.graph import Graph
from imnb._runtime.ranges import Range

# Sums of costs, and gains divided by costs, must stay within a float.
COSTS = Range(1e-280, 1e300, other_forms=", or 0", advice="Give them in another unit.")
WORTHS = Range(0)


class Worth(NamedTuple):
    vertices: np.ndarray  # int64, distinct, in the order given
    values: np.ndarray | None  # float64, one for each of `vertices`; None where they were only listed


class Categories(NamedTuple):
    codes: np.ndarray  # int64, one for each vertex: its place in `names`, or -1 where it has none
    names: list[Any]  # sorted


def named(graph: Graph, vertices: np.ndarray) -> str:
    return listed(map(repr, graph._labels_of(vertices)), 5)


def vertex_set(graph: Graph, given: Any, what: str, notes: list[str]) -> np.ndarray:
    """The distinct int64 numbers of some vertices, in the order given.

    >>> import imnb
    >>> graph = imnb.load([("a", "b"), ("b", "c")])
    >>> [vertex_set(graph, given, "exclude", []).tolist() for given in ("c", ["c", "a"], [0, 1, 1])]
    [[2], [2, 0], [1, 2]]
    """
    return _distinct(listed_vertices(graph, read_entries(graph, given, Use.SET, what, notes), what, notes))


def listed_vertices(graph: Graph, entries: Entries, what: str, notes: list[str]) -> np.ndarray:
    """Those that are listed, or marked with a yes."""
    vertices, column = entries
    if column is None:
        return vertices
    if (flags := column.flags()) is None:
        row = int(np.isin(column.truths(), (0, 1)).argmin())
        raise ValueError(
            f"{what} needs labels, or a yes or no for each vertex, and {named(graph, vertices[[row]])} has "
            f"{shown(column.value(row))}. Give a list of labels, or an attribute that holds yes or no. "
            "In Python, pass a mask such as "
            f"graph.vertices()[{column.name or 'NAME'!r}] == {shown(column.value(row))}."
        )
    if len(unknown := vertices[_are_unknown(column)]):
        notes.append(
            f"{what} has a missing value for {counted(len(unknown), 'vertex', 'vertices')}, which counted as "
            f"no: {named(graph, unknown)}. Fill in a yes or a no to decide."
        )
    return vertices[flags]


def _are_unknown(column: Column) -> np.ndarray:
    """In a column that only ticks its yeses, an empty cell is a no."""
    blanks = column.blanks()
    is_ticked = is_text(column.values) and bool(np.all(column.truths()[~blanks]))
    return blanks & (not is_ticked)


def vertex_worth(graph: Graph, given: Any, what: str, notes: list[str]) -> Worth:
    """A set of vertices, or a value from 0 up for each of some. Together they are worth more than 0."""
    entries = read_entries(graph, given, Use.WORTH, what, notes)
    if entries.column is None:
        worth = Worth(_distinct(entries.vertices), None)
    else:
        worth = Worth(*_numbers(graph, entries, entries.column.truths(), what, notes))
    with np.errstate(over="ignore"):
        total = len(worth.vertices) if worth.values is None else worth.values.sum()
    if not total:
        raise ValueError(f"{what} is empty or worth nothing. Name at least one vertex, with a value above 0.")
    if total == np.inf:
        raise ValueError(f"The values of {what} add up to more than a float holds. Use a larger unit.")
    return worth


def vertex_numbers(graph: Graph, given: Any, what: str, notes: list[str]) -> np.ndarray:
    """A float64 from 0 up for each vertex, with NaN where it has none. One number stands for all."""
    if isinstance(given, numbers.Real) and not isinstance(given, bool):
        given = np.full(graph.n, _checked_number(what, given))
    entries = read_entries(graph, given, Use.NUMBER, what, notes)
    assert entries.column is not None
    vertices, values = _numbers(graph, entries, entries.column.numbers(), what, [])
    if len(positive := np.flatnonzero(values)):
        for row in positive[[values[positive].argmin(), values[positive].argmax()]]:
            _checked_number(what, float(values[row]), f" for {named(graph, vertices[[row]])}")
    result = np.full(graph.n, np.nan)
    result[vertices] = values
    return result


def _checked_number(what: str, value: Any, whose: str = "") -> float:
    return 0.0 if value == 0 else _range_of(what)(what + whose, value)


def _range_of(what: str) -> Range:
    return COSTS if what == "costs" else WORTHS


def vertex_categories(graph: Graph, given: Any, what: str, notes: list[str]) -> Categories:
    """Each vertex's group. Also takes the groups' members: a list of sets, or a mapping from name to list."""
    vertices, column = _members(graph, given, what) or read_entries(graph, given, Use.GROUP, what, notes)
    assert column is not None
    values = plain_values(column.values)
    rows = np.flatnonzero([not is_blank(value) for value in values])
    store, places = number_names([values[row] for row in rows.tolist()])
    names = plain_values(store)
    _refuse_several(graph, vertices[rows], places, what)
    codes = np.full(graph.n, -1)
    codes[vertices[rows]] = places
    if alike := differing_in_case(names):
        notes.append(
            f"{what}: {listed((f'{first!r} and {second!r}' for first, second in alike), 5)} differ only in "
            "letter case, and were kept as different groups. If they are one, spell them alike."
        )
    return Categories(codes, names)


def _members(graph: Graph, given: Any, what: str) -> Entries | None:
    if isinstance(given, str) or hasattr(given, "shape") or not hasattr(given, "__len__"):
        return None
    groups = dict(given.items() if isinstance(given, Mapping) else enumerate(given))
    if not groups or not all(isinstance(one, list | set | frozenset | range) for one in groups.values()):
        return None
    members: Iterable[Any] = (label for one in groups.values() for label in one)
    names = [name for name, one in groups.items() for _ in one]
    return Entries(graph._numbers(members, what), Column(None, None, names))


def _distinct(vertices: np.ndarray) -> np.ndarray:
    return vertices[np.sort(np.unique(vertices, return_index=True)[1])]


def _numbers(
    graph: Graph, entries: Entries, values: np.ndarray, what: str, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The distinct vertices that have a value, and their values."""
    vertices, column = entries
    assert column is not None
    blanks = column.blanks()
    if (bad := ~blanks & ~((values >= 0) & (values < np.inf))).any():
        row = int(bad.argmax())
        raise ValueError(
            f"{what} gives {named(graph, vertices[[row]])} the value {shown(column.value(row))}. "
            f"Values are numbers from 0 up to {_range_of(what).high:.2g}."
        )
    if blanks.any():
        count = counted(int(blanks.sum()), "vertex", "vertices")
        notes.append(
            f"{what} has no value for {count}, which count for nothing: {named(graph, vertices[blanks])}."
        )
    vertices = vertices[~blanks]
    values = values[~blanks]
    _refuse_several(graph, vertices, values, what)
    firsts = np.sort(np.unique(vertices, return_index=True)[1])
    return vertices[firsts], values[firsts]


def _refuse_several(graph: Graph, vertices: np.ndarray, values: np.ndarray, what: str) -> None:
    last = np.zeros(graph.n, values.dtype)
    last[vertices] = values
    if len(repeated := np.unique(vertices[last[vertices] != values])):
        raise ValueError(f"{what} has several values for {named(graph, repeated)}. Keep one each.")
