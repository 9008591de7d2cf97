"""From a table with one edge a row to edges, and what its other columns declare."""

import re
import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import Column, folded, is_blank, is_text
from imnb_adapters.edge_list import EdgeList, Locator, keep_rows, labels_at
from imnb_adapters.errors import counted
from imnb_adapters.headers import is_agent, named_ends, runs_against_influence
from imnb_adapters.invitations import codes_for_nobody, drop_unprompted, is_where, with_themselves
from imnb_adapters.missing import SHEET_ERRORS
from imnb_adapters.numbering import label_store, number_labels, plain_values
from imnb_adapters.readings.ends import Pair
from imnb_adapters.request import Request
from imnb_adapters.table import Table

# Gephi writes these in the language of its menus.
_TYPE_NAMES = {"type", "typ", "tipo", "тип", "类型", "タイプ"}
_ONE_WAY = re.compile(
    "directed|dirigée?|orientée?|dirigid[ao]|direcionad[ao]|orientat[ao]|dirett[ao]|gerichtet|gericht|"
    "skierowan[ay]|orientovan[áéý]|ориентированн..|направленн..|有向的?"
)
_TWO_WAY = re.compile(f"(un|non|no|não|in|on|nie|ne|не)({_ONE_WAY.pattern})|mutual|[无無]向的?")


def pair_edges(table: Table, pair: Pair, request: Request) -> EdgeList:
    source = pair.source
    target = pair.target
    refuse_gaps(target, table.where)
    values = [source.values, target.values]
    if table.is_text and is_text(values[0]) != is_text(values[1]):
        values = [end.cast(pa.string()) for end in values]
    nobody = None
    if is_agent(source.name):
        values[0], nobody = with_themselves(values[0], values[1], codes_for_nobody(table, pair, request))
    else:
        refuse_gaps(source, table.where)
    labels, (sources, targets) = number_labels(*values)
    rest = [column for column in table.columns if column is not source and column is not target]
    edges = EdgeList(table.name, labels, sources, targets, table.where, rest, layout="edges")
    edges.notes = [*table.notes, *([] if request.ends else _ends_notes(pair, len(table.columns)))]
    if nobody is not None:
        drop_unprompted(edges, source, nobody)
        edges.is_filtered = is_where(source, request)
    if isinstance(labels, list):
        _note_numbers_as_text(labels, edges.notes)
    _drop_sheet_errors(edges)
    read_direction_column(edges)
    return edges


def _ends_notes(pair: Pair, width: int) -> list[str]:
    source = pair.source
    target = pair.target
    read = f"Edges were read from column {source.title} to column {target.title}"
    if named_ends([source.name, target.name]):
        return []
    if runs_against_influence(source.name, target.name):
        return [
            f"{read}, but influence usually runs from {target.name} to {source.name}. To turn them, pass "
            f'columns=("{target.name}", "{source.name}").'
        ]
    if is_agent(source.name):
        return [f"{read}, as influence runs from the one who brings another in; columns= picks other ends."]
    is_evident = (source.position, target.position) == (1, 2) and (
        not source.name or (pair.is_named and width == 2)
    )
    return [] if is_evident else [f"{read}; columns= picks other ends."]


def _drop_sheet_errors(edges: EdgeList) -> None:
    if isinstance(edges.labels, list):
        marks = np.array([isinstance(label, str) and label in SHEET_ERRORS for label in edges.labels], bool)
    elif isinstance(edges.labels, pa.Array):
        marks = pc.is_in(edges.labels, pa.array(SHEET_ERRORS, edges.labels.type)).to_numpy(
            zero_copy_only=False
        )
    else:
        return
    if marks.any():
        drop_ends(edges, marks)


def drop_ends(edges: EdgeList, marks: np.ndarray) -> None:
    """The marked labels stand for missing ends. Their rows go, and the other ends stay as vertices."""
    lacking = marks[edges.sources] | marks[edges.targets]
    row = int(lacking.argmax())
    (word,) = labels_at(
        edges.labels, [edges.sources[row] if marks[edges.sources[row]] else edges.targets[row]]
    )
    edges.notes.append(
        f"Skipped {counted(int(lacking.sum()), 'row')} with a missing end, {word} ({edges.where(row)})."
    )
    keep_rows(edges, ~lacking)
    moved = (np.cumsum(~marks) - 1).astype(np.uint32)
    edges.labels = label_store(labels_at(edges.labels, np.flatnonzero(~marks)))
    edges.sources = moved[edges.sources]
    edges.targets = moved[edges.targets]


def _note_numbers_as_text(labels: list[Any], notes: list[str]) -> None:
    """A reader that types each column on its own can split one vertex in two."""
    texts = {label for label in labels if isinstance(label, str)}
    if twins := [label for label in labels if type(label) is int and str(label) in texts]:
        notes.append(
            f"The number {twins[0]} and the text '{twins[0]}' are different vertices. If they are one, give "
            "both ends the same type."
        )


def refuse_gaps(end: Column, where: Locator) -> None:
    if (row := _first_gap(end.values)) is not None:
        raise ValueError(
            f"{where(row)}: column {end.title} is empty, so the edge lacks an end. Fill it in or remove "
            "the row."
        )


def _first_gap(values: Any) -> int | None:
    if isinstance(values, pa.Array | pa.ChunkedArray):
        gaps = values.is_null(nan_is_null=True)
        if is_text(values):
            gaps = pc.or_kleene(gaps, pc.equal(values, ""))
        return pc.index(gaps, True).as_py() if pc.any(gaps).as_py() else None
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        finite = np.isfinite(values)
        return None if finite.all() else int(finite.argmin())
    return next((row for row, value in enumerate(values) if is_blank(value)), None)


def read_direction_column(edges: EdgeList) -> None:
    """Follow Gephi's Type column, which says Directed or Undirected in each row."""
    for column in edges.columns:
        if folded(column.name) not in _TYPE_NAMES:
            continue
        words = [str(word or "") for word in plain_values(column.values)]
        kinds = {word: folded(unicodedata.normalize("NFC", word)) for word in set(words)}
        two_way = {word for word, kind in kinds.items() if _TWO_WAY.fullmatch(kind)}
        known = two_way | {word for word, kind in kinds.items() if _ONE_WAY.fullmatch(kind)}
        if not known:
            continue
        if odd := {word for word in kinds if word.strip()} - known:
            row = min(map(words.index, odd))
            raise ValueError(
                f"{edges.where(row)}: column {column.title} says {column.value(row)!r}, where other rows "
                "say Directed or Undirected."
            )
        if len(known) < len(kinds):
            edges.notes.append(f"Rows with nothing in column {column.title} were read as directed.")
        edges.columns = [other for other in edges.columns if other is not column]
        declare_direction(edges, np.fromiter((word in two_way for word in words), bool, len(words)))
        return


def declare_direction(edges: EdgeList, two_way: np.ndarray) -> None:
    edges.directed = not two_way.all()
    edges.two_way = two_way if edges.directed and two_way.any() else None
