"""From any form of a per-vertex input to vertex numbers, each with its value if it has one."""

import enum
import os
import re
from collections.abc import ItemsView, Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
from imnb_adapters import Column, Table, read_table
from imnb_adapters.arrays import series_values
from imnb_adapters.columns import folded, is_blank, take
from imnb_adapters.errors import listed, shown
from imnb_adapters.headers import names_vertices
from imnb_adapters.matching import match_ids, vertex_test
from imnb_adapters.numbering import plain_values
from imnb_adapters.vertex_tables import find_attribute, find_ids

from imnb._graph.graph import Graph
from imnb._graph.labels import not_vertices

_FILE_NAME = re.compile(r"(?i)^https?://|\.(csv|tsv|txt|xlsx|parquet|gz|zip)$")
_MUST_BE_VERTICES = ("include", "seeds")  # passing over one would change the question
_TOO_MANY_REPEATS = 10  # a longer list of nothing but 0 and 1 is not meant as labels


class Use(enum.Enum):
    """What an option wants. Each value holds the headers that such a column goes by."""

    SET = ()
    WORTH = ("value", "worth", "weight")
    NUMBER = ("cost", "fee", "price")
    GROUP = ("group", "category")

    @property
    def takes_labels(self) -> bool:
        return self in (Use.SET, Use.WORTH)


class Entries(NamedTuple):
    vertices: np.ndarray
    column: Column | None = None  # a value for each; None where the vertices were only listed


def label_list(labels: Any, what: str) -> list[Any]:
    """A collection of labels as a list; a single label stands for itself."""
    if isinstance(labels, Mapping) and not isinstance(labels, Set):  # networkx's G.nodes is both
        raise ValueError(f"{what} must be a list of labels, not a {type(labels).__name__}.")
    if getattr(labels, "ndim", 1) > 1:
        raise ValueError(
            f"{what} must be a list of labels, not a table of shape {labels.shape}. Pass one of its columns."
        )
    if isinstance(labels, np.ma.MaskedArray):
        return np.atleast_1d(labels).tolist()  # with None where it is masked
    if isinstance(labels, np.ndarray):
        labels = np.atleast_1d(labels)
    if isinstance(labels, set | frozenset):
        return sorted(labels, key=repr)  # a set's own order differs from one Python to the next
    if hasattr(labels, "to_pylist"):
        return labels.to_pylist()
    return list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str | bytes) else [labels]


def read_entries(graph: Graph, given: Any, use: Use, what: str, notes: list[str]) -> Entries:
    return _Reader(graph, use, what, notes).read(given)


def table_entries(graph: Graph, table: Table, use: Use, what: str, notes: list[str]) -> Entries:
    return _Reader(graph, use, what, notes).of_table(table)


def is_table(given: Any) -> bool:
    return isinstance(given, os.PathLike) or hasattr(given, "read") or hasattr(given, "columns")


def file_named(text: str) -> str | None:
    """The path or URL, if the text is one. A shell or a magic may put @ before it."""
    if text.startswith("@") and os.path.isfile(os.path.expanduser(text[1:])):
        return text[1:]
    return text if os.path.isfile(os.path.expanduser(text)) or _FILE_NAME.search(text) else None


class _Reader:
    def __init__(self, graph: Graph, use: Use, what: str, notes: list[str]) -> None:
        self.graph = graph
        self.use = use
        self.what = what
        self.notes = notes

    def read(self, given: Any) -> Entries:
        if isinstance(given, str):
            return self._text(given)
        if is_table(given):
            return self._file(given)
        if hasattr(given, "iloc"):
            return self._series(given)
        if isinstance(given, tuple) and given in self.graph.labels and not self._are_vertices(given).all():
            given = [given]
        if _lists_pairs(given):
            given = dict(given)
        if isinstance(given, Mapping) and not isinstance(given, Set):
            return self._by_label(list(given), Column(None, None, list(given.values())))
        return self._sequence(label_list(given, self.what), is_ordered=not isinstance(given, Set))

    def _are_vertices(self, labels: Any) -> np.ndarray:
        return self.graph.labels._find(plain_values(labels)) >= 0

    def _text(self, text: str) -> Entries:
        graph = self.graph
        takes_labels = self.use.takes_labels
        if takes_labels and text in graph.labels:
            return self._listed([text])
        is_attribute = folded(text) in map(folded, graph._attributes)
        if text.startswith("column:") or (is_attribute and not takes_labels):
            return self._attribute(text.removeprefix("column:").strip())
        if path := file_named(text):
            return self._file(path)
        if is_attribute:
            raise ValueError(
                f"{self.what}: {text!r} is not a vertex. For the vertex attribute, write 'column:{text}'."
            )
        return self._listed([text]) if takes_labels else self._attribute(text)

    def _attribute(self, name: str) -> Entries:
        return Entries(np.arange(self.graph.n), find_attribute(self.graph._attributes, name, self.what))

    def _listed(self, labels: Iterable[Any]) -> Entries:
        return Entries(self.graph._numbers(labels, self.what))

    def _sequence(self, items: list[Any], is_ordered: bool) -> Entries:
        """Labels, or a value for each vertex in the order of `graph.labels`."""
        n = self.graph.n
        items = plain_values(items)
        if self.use.takes_labels and not (is_ordered and self._are_values(items)):
            return self._listed(items)
        if len(items) != n or not is_ordered:
            raise ValueError(
                f"{self.what} lists {len(items):,} values, and the graph has {n:,} vertices. Give one for "
                "each in the order of graph.labels, or a mapping or Series by label."
            )
        return Entries(np.arange(n), Column(None, None, items))

    def _are_values(self, items: list[Any]) -> bool:
        n = self.graph.n
        count = len(items)
        items = [item for item in items if not is_blank(item)] if count == n else items
        kinds = set(map(type, items))
        if not items or not kinds <= {bool, int, float}:
            return False
        if kinds == {bool}:
            return not isinstance(self.graph.labels[0], bool)
        if set(items) <= {0, 1}:
            is_list_of_labels = count <= 2 and self._are_vertices(items).all()
            return not is_list_of_labels and (count == n or count > _TOO_MANY_REPEATS)
        has_fractions = any(item % 1 for item in items) and not self._are_vertices(items).all()
        return self.use is Use.WORTH and count == n and has_fractions

    def _by_label(self, labels: Any, column: Column, of_wider_table: bool = False) -> Entries:
        found = self.graph.labels._find(plain_values(labels))
        if (found < 0).any() and (of_wider_table or not self.use.takes_labels):
            return self._known(labels, match_ids(self.graph.labels._store, labels), column, strict=False)
        return self._known(labels, found, column, strict=True)

    def _known(self, labels: Any, vertices: np.ndarray, column: Column | None, strict: bool) -> Entries:
        """The entries that name vertices. A table of people may well hold some who are not in the graph."""
        unknown = vertices < 0
        if not unknown.any():
            return Entries(vertices, column)
        rows = np.flatnonzero(~unknown)
        if not strict and len(rows) and column is not None and self.use.takes_labels:
            unknown &= column.truths() != 0
        if unknown.any():
            message = not_vertices(self.graph.labels, plain_values(take(labels, np.flatnonzero(unknown))))
            if strict or not len(rows) or self.what in _MUST_BE_VERTICES:
                raise ValueError(f"{self.what}: {message}")
            self.notes.append(f"{self.what}: {message} Whoever is not in the graph was passed over.")
        if column is not None:
            column = Column(column.name, column.position, take(column.values, rows), column.decimal_comma)
        return Entries(vertices[rows], column)

    def _series(self, series: Any) -> Entries:
        """A Series may be values by label, or a column of ids whose index only counts rows."""
        index = series.index
        column = Column(None if series.name is None else str(series.name), None, series_values(series))
        has_own_index = index.name is not None or index.dtype.kind not in "iu"
        is_mask = series.dtype.kind == "b" or set(map(type, series.dropna().head(100))) == {bool}
        if self.use.takes_labels and not is_mask and len(series):
            if (entries := self._labels_in(series, column, has_own_index)) is not None:
                return entries
        elif not has_own_index and not self._are_vertices(index).all():
            strays = plain_values(index[~self._are_vertices(index)])
            counts_rows = index.is_monotonic_increasing and index[0] == 0
            if counts_rows or self.use.takes_labels:
                raise ValueError(
                    f"{self.what} is a Series, so its index must hold labels, but "
                    f"{not_vertices(self.graph.labels, strays)} Use set_index on the column of ids first, "
                    "or pass series.to_numpy() if it is in the order of graph.labels."
                )
        return self._by_label(plain_values(index), column, of_wider_table=index.name is not None)

    def _labels_in(self, series: Any, column: Column, has_own_index: bool) -> Entries | None:
        """The vertices that a Series lists, in its values or its index. None if it gives values by label."""
        in_index = self._are_vertices(series.index)
        in_values = self._are_vertices(series.dropna())
        is_numeric = series.dtype.kind in "iuf"
        distinct = series.nunique()
        is_id_column = names_vertices(column.name)
        is_indexed = in_index.all() or (has_own_index and in_index.any())
        is_one_value = distinct == 1 < len(series)
        if is_indexed and not is_id_column and column.flags() is not None:
            is_complete = len(series) == self.graph.n > 2
            if is_complete or (has_own_index and len(series) > 2) or not in_values.any():
                return None
        if self.use is Use.WORTH and is_numeric:
            is_whole = series.dtype.kind != "f" or (series.dropna() % 1 == 0).all()
            if has_own_index and is_indexed and not is_id_column:
                is_doubtful = is_one_value and series.dtype.kind != "f" and in_values.any()
            elif series.dtype.kind == "f":  # a column of ids that once had a gap holds floats
                could_be_ids = is_whole and column.name is not None and not has_own_index
                is_doubtful = could_be_ids and (in_values & (series.dropna() > 1)).any()
            else:
                is_doubtful = in_values.any() or not has_own_index
            if is_doubtful:
                raise self._doubt(series, ", series.to_dict() for a value by label,")
            return None
        if not is_indexed or series.tolist() == series.index.tolist():
            return self._listed(series)
        # What `dept[dept == 36]` leaves: the vertices are in the index, and the values only describe them.
        if (has_own_index and is_one_value) or ((has_own_index or is_one_value) and not in_values.any()):
            if len(series) == self.graph.n and distinct > 1:
                return None
            self.notes.append(f"{self.what} is a Series by label, so it was read as the labels in its index.")
            return Entries(self._by_label(plain_values(series.index), column, has_own_index).vertices)
        if not is_id_column and is_numeric and (has_own_index or is_one_value or 3 * distinct <= len(series)):
            raise self._doubt(series, ",")
        return self._listed(series)

    def _doubt(self, series: Any, other_way: str) -> ValueError:
        return ValueError(
            f"{self.what} is a Series of whole numbers, such as {shown(series.dropna().tolist()[0])}, which "
            f"could be labels or values. Pass series.tolist() if they are labels{other_way} or series.index "
            "for the vertices that have those values."
        )

    def _file(self, source: Any) -> Entries:
        return self.of_table(read_table(source, is_vertex=vertex_test(self.graph.labels._store)))

    def of_table(self, table: Table) -> Entries:
        if not len(table):
            if self.use.takes_labels:
                return self._listed([])
            raise ValueError(f"{self.what}: {table.name} has no rows.")
        ids, vertices = find_ids(table, self.graph.labels._store)
        others = [column for column in table.columns if column is not ids and not column.blanks().all()]
        column = self._value_column(table, others)
        self.notes += [f"{table.name}: {note}" for note in table.notes]
        if column is not None and len(others) > 1:
            self.notes.append(f"{self.what} was read from column {column.title} of {table.name}.")
        rows = np.flatnonzero((vertices >= 0) | ~ids.blanks())
        if column is not None:
            values = table.typed(column) if self.use is Use.GROUP else column.values
            column = Column(column.name, None, take(values, rows), column.decimal_comma)
        is_bare_list = self.use.takes_labels and ids.name is None
        return self._known(take(ids.values, rows), vertices[rows], column, strict=is_bare_list)

    def _value_column(self, table: Table, others: list[Column]) -> Column | None:
        """The column beside the ids that holds what is wanted, or None if the ids are all that is."""
        usable = others
        if self.use is Use.SET:
            usable = [column for column in others if column.flags() is not None]
        elif self.use is not Use.GROUP and len(others) > 1:
            usable = [column for column in others if 2 * np.isnan(column.truths()).sum() < len(table)]
        elif self.use is Use.WORTH and others and others[0].name and np.isnan(others[0].truths()).all():
            usable = []
        for names in ({self.what, self.what.removesuffix("s")}, self.use.value):
            if len(called := [column for column in usable if folded(column.name) in names]) == 1:
                return called[0]
        if len(usable) == 1 and (len(others) == 1 or self.use is not Use.SET):
            return usable[0]
        if usable:
            raise ValueError(
                f"{self.what}: {table.name} has the columns {listed(column.title for column in others)} "
                "beside its ids. Load it with vertices= and name one, as in "
                f"{self.what}='column:{usable[-1].key}', or keep only the columns that are meant."
            )
        if not self.use.takes_labels:
            raise ValueError(f"{self.what}: {table.name} needs a column of values beside its ids.")
        if (
            others
            and others[0].name is None
            and (match_ids(self.graph.labels._store, others[0].values) >= 0).any()
        ):
            raise ValueError(
                f"{self.what}: {table.where(0)} has several cells. Write one label a line, with a label that "
                "holds a comma in quotes, or give the columns a header."
            )
        return None


def _lists_pairs(given: Any) -> bool:
    """Whether it is d.items(), or a view of networkx such as G.degree or G.nodes(data="fee")."""
    kind = type(given)
    is_view = kind.__module__.startswith("networkx") and kind.__name__.endswith(
        ("DegreeView", "NodeDataView")
    )
    return is_view or isinstance(given, ItemsView)
