"""Names for a graph's communities, from the vertex attribute that fits them best."""

from typing import Any, NamedTuple

import numpy as np
from imnb_adapters.columns import is_blank
from imnb_adapters.numbering import plain_values

from imnb._figures.network.communities import Communities
from imnb._graph.graph import Graph

_ATTRIBUTES_TRIED = 20
_MOST_VALUES = 1000  # more are ids or measurements
_LEAST_FIT = 0.5
_MAJORITY = 2 / 3  # of a community must share the value that names it


class DiscNames(NamedTuple):
    attribute: str
    names: list[str | None]  # by community; None for a mixed one
    fit: float  # 0 if communities tell nothing of the attribute, and 1 if each has one value


def disc_names(graph: Graph, communities: Communities) -> DiscNames | None:
    tried = list(graph._attributes.items())[:_ATTRIBUTES_TRIED]
    fitting = filter(None, (_named_by(name, values, communities) for name, values in tried))
    # Where a code and a name fit alike, the name is the better.
    return max(fitting, key=lambda found: (found.fit, _has_words(found)), default=None)


def _has_words(found: DiscNames) -> bool:
    return any(name and not name.isdecimal() for name in found.names)


def _named_by(attribute: str, values: Any, communities: Communities) -> DiscNames | None:
    codes, names = _coded(values)
    if not 1 < len(names) <= _MOST_VALUES:
        return None
    count = len(communities.sizes) - communities.has_rest
    known = (codes >= 0) & (communities.of_vertex < count)
    cells = communities.of_vertex[known] * len(names) + codes[known]
    table = np.bincount(cells, minlength=count * len(names)).reshape(count, len(names))
    commonest = table.max(axis=1)
    # A value that nearly everyone has is the commonest everywhere, and tells no community from another.
    by_one_guess = table.sum(axis=0).max()
    fit = (commonest.sum() - by_one_guess) / max(communities.sizes[:count].sum() - by_one_guess, 1)
    if fit < _LEAST_FIT:
        return None
    is_named = commonest >= _MAJORITY * communities.sizes[:count]
    chosen = [
        names[code] if named else None for code, named in zip(table.argmax(axis=1), is_named, strict=True)
    ]
    return DiscNames(attribute, chosen + [None] * communities.has_rest, fit) if is_named.any() else None


def _coded(values: Any) -> tuple[np.ndarray, list[str]]:
    """Each vertex's place among the distinct values, or −1, and those values as text."""
    places: dict[str, int] = {}
    codes = []
    for value in plain_values(values):
        text = None if is_blank(value) else str(value)
        codes.append(-1 if text is None else places.setdefault(text, len(places)))
        if len(places) > _MOST_VALUES:
            break
    return np.array(codes), list(places)
