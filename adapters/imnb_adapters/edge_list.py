"""What every adapter returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import Column

# Compact where the labels allow it: an int64 array, an Arrow array of text, else a list of anything hashable.
LabelStore: TypeAlias = np.ndarray | pa.LargeStringArray | list[Any]
Locator: TypeAlias = Callable[[int], str]


@dataclass
class EdgeList:
    """The edges of a source, row by row, with its loops and repeats still in."""

    name: str
    labels: LabelStore  # sorted wherever labels can be sorted; a vertex's number is its place here
    sources: np.ndarray  # uint32 vertex numbers
    targets: np.ndarray
    where: Locator  # a row's place in the source, for messages: "edges.csv, line 7"
    columns: list[Column] = field(default_factory=list)  # all but the two ends
    directed: bool | None = None  # what the source declares
    two_way: np.ndarray | None = None  # the undirected rows of a source that mixes both kinds
    ordered_ends: bool = True  # false where the form does not keep which end was written first
    triples: bool = False  # the rows are (u, v, value) in memory
    notes: list[str] = field(default_factory=list)
    attributes: dict[str, Any] = field(default_factory=dict)  # Arrow arrays or lists, in the labels' order
    labelled_by: str | None = None  # the name of the attribute or column that the labels came from
    layout: str | None = None  # of a table; None for a source that is a graph already
    first_rows: Sequence[Sequence[str]] = ()  # of a table, as text, to show beside a question
    is_filtered: bool = False  # its reader has already followed where=
    by_position: bool = False  # the source has no ids, so the labels only count its rows


def keep_rows(edges: EdgeList, kept: np.ndarray) -> None:
    """Drop the other rows, and keep every vertex."""
    rows = np.flatnonzero(kept)
    where = edges.where
    edges.sources = edges.sources[rows]
    edges.targets = edges.targets[rows]
    edges.columns = [column.at(rows) for column in edges.columns]
    edges.two_way = None if edges.two_way is None else edges.two_way[rows]
    edges.where = lambda row: where(int(rows[row]))


def counting_from(first: int, name: str, unit: str) -> Locator:
    return lambda row: f"{name}, {unit} {row + first:,}"


def labels_at(labels: LabelStore, numbers: Any) -> list[Any]:
    """The labels of some vertices, as plain Python values."""
    numbers = np.asarray(numbers, dtype=np.int64)
    if isinstance(labels, np.ndarray):
        return labels[numbers].tolist()
    if isinstance(labels, list):
        return [labels[number] for number in numbers.tolist()]
    return labels.take(numbers).to_pylist()
