"""Which of a graph's vertex attributes each option can take."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from imnb_adapters import Column

from imnb._campaign.terms import MOST_FAIR_GROUPS
from imnb._graph.graph import Graph

Choices = dict[str, list[str]]  # the attributes' names, by option

_MOST_ATTRIBUTES = 200  # a longer menu helps nobody, and any name can be typed


def attribute_choices(graph: Graph) -> Choices:
    columns = [Column(name, None, values) for name, values in graph._attributes.items()][:_MOST_ATTRIBUTES]
    fitting = {test: [str(one.name) for one in columns if _passes(test, one)] for test in {*_TESTS.values()}}
    return {option: fitting[test] for option, test in _TESTS.items()}


def _passes(test: Callable[[Column], bool], column: Column) -> bool:
    try:
        return test(column)
    except (ValueError, TypeError, pa.ArrowException):  # an attribute may hold anything
        return False


def _distinct(column: Column) -> int:
    if isinstance(column.values, list):
        return len(set(column.values) - {None})
    return pc.count_distinct(column.values).as_py()


def _are_groups(column: Column) -> bool:
    return 0 < _distinct(column) < len(column.values)


def _are_few_groups(column: Column) -> bool:
    return _are_groups(column) and _distinct(column) <= MOST_FAIR_GROUPS


def _are_names(column: Column) -> bool:
    return _distinct(column) == len(column.values)


def _are_flags(column: Column) -> bool:
    return column.flags() is not None


def _are_amounts(column: Column, most: float = np.finfo(float).max) -> bool:
    values = column.numbers()[~column.blanks()]
    return bool(values.any() and ((values >= 0) & (values <= most)).all())


def _are_chances(column: Column) -> bool:
    return _are_amounts(column, 1)


def _are_worths(column: Column) -> bool:
    return _are_flags(column) or _are_amounts(column)


_TESTS: dict[str, Callable[[Column], bool]] = {
    "groups": _are_groups,
    "fair": _are_few_groups,
    "costs": _are_amounts,
    "uptake": _are_chances,
    "audience": _are_worths,
    "include": _are_flags,
    "exclude": _are_flags,
    "labels": _are_names,
}
ATTRIBUTE_OPTIONS = tuple(_TESTS)
