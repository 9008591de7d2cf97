"""Vertex attributes as further columns of a table of seeds."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from imnb_adapters.columns import folded
from imnb_adapters.vertex_tables import find_attribute

from imnb._graph.attributes import attribute_frame
from imnb._graph.graph import Graph
from imnb._graph.labels import Labels
from imnb._results.result_data import ResultData

# `evaluate` would read a column of one of these names as the seeds or their rounds.
_READ_BACK = ("pick", "seed", "seeds", "round")


def attributes_of(graph: Graph, labels: Sequence[Hashable]) -> pd.DataFrame:
    """Some rows of `graph.vertices()`, at a cost that does not grow with the graph. None has an empty row."""
    found = iter(graph._numbers([label for label in labels if label is not None], "the result's seeds"))
    vertices = [None if label is None else int(next(found)) for label in labels]

    def taken(values: Any) -> Any:
        if isinstance(values, list):
            return [None if vertex is None else values[vertex] for vertex in vertices]
        return values.take(pa.array(vertices, pa.int64()))

    columns = {name: taken(values) for name, values in graph._attributes.items()}
    return attribute_frame(Labels(np.arange(len(vertices))), columns, "")


def seed_attributes(result: ResultData, graph: Graph) -> pd.DataFrame:
    """A row for each pick. The attribute that gave the costs is left out, as `cost` holds it."""
    frame = attributes_of(graph, result.seeds).set_axis(result._picks())
    fee = attribute_named(graph, result.settings.get("costs"))
    return frame if fee is None or result.cost is None else frame.drop(columns=fee)


def attribute_named(graph: Graph, setting: Any) -> str | None:
    """The attribute that a setting such as `groups` names, as the graph spells it."""
    if not isinstance(setting, str):
        return None
    try:
        return find_attribute(graph._attributes, setting.removeprefix("column:"), "").name
    except ValueError:
        return None


def joined(frame: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """An attribute that has the name of one of the frame's columns gets the prefix "original_"."""
    names = _distinct(attributes.columns, [*frame.columns, *_READ_BACK])
    return pd.concat([frame, attributes.set_axis(names, axis=1)], axis=1)


def _distinct(names: Iterable[str], reserved: Iterable[str]) -> list[str]:
    names = list(names)
    taken = set(map(folded, reserved))
    for place, name in enumerate(names):
        if folded(name) in taken - {""}:
            while name in names:
                name = f"original_{name}"
            names[place] = name
    return names
