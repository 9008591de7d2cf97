"""Matrices and lists along the line, read a cell at a time so that only their edges are held."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import Column
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import counted
from imnb_adapters.missing import MISSING
from imnb_adapters.readings.matrices import MatrixForm
from imnb_adapters.shapes.lists import list_edges
from imnb_adapters.shapes.matrix import Matrix, entry_values, matrix_edges
from imnb_adapters.text.body import Lines
from imnb_adapters.text.cells import read_cells
from imnb_adapters.text.decoding import Block


def matrix(
    form: MatrixForm, separator: str, lines: Lines, layout: str | None, blocks: Iterable[Block]
) -> EdgeList:
    heads: dict[int, str] = {}
    parts = [(np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0))]
    widths = []
    skip = int(form.has_row_names)
    for cells in read_cells(blocks, separator, lines, zero="0"):
        is_entry = cells.places >= skip
        heads.update(
            zip(cells.rows[~is_entry].tolist(), cells.texts.filter(~is_entry).to_pylist(), strict=True)
        )
        rows = cells.rows[is_entry]
        column = Column(None, None, cells.texts.filter(is_entry), separator == ";")
        values = entry_values(column, lambda cell, rows=rows: lines.where(int(rows[cell])))  # type: ignore[misc]
        parts.append((rows[values != 0], cells.places[is_entry][values != 0] - skip, values[values != 0]))
        widths.append(cells.widths - skip)
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    width = _checked_width(form, np.concatenate([np.empty(0, int), *widths]), rows, columns, lines)
    names = [heads.get(row, "") for row in range(lines.rows)] if form.has_row_names else None
    axes = (form.corner or None, None)
    found = Matrix(lines.name, (lines.rows, width), rows, columns, values, names, form.column_names, axes)
    return matrix_edges(found, layout)


def _checked_width(
    form: MatrixForm, widths: np.ndarray, rows: np.ndarray, columns: np.ndarray, lines: Lines
) -> int:
    if not len(widths):
        raise ValueError(f"{lines.name} is empty below its header: it has no edges.")
    width = len(form.column_names) if form.column_names else int(widths.max())
    if form.column_names is None and width == len(widths) + 1 and not (columns == width - 1).any():
        width -= 1  # a separator ends each line
    is_triangle = len(widths) > 2 and (np.diff(widths) == 1).all()
    odd = np.union1d(np.flatnonzero((widths < width) & (not is_triangle)), rows[columns >= width])
    if len(odd):
        raise ValueError(
            f"{lines.where(int(odd[0]))} has {counted(int(widths[odd[0]]), 'cell')}, where the matrix has "
            f"{counted(width, 'column')}. Give every row the same columns."
        )
    return width


def all_cells(
    blocks: Iterable[Block], separator: str, lines: Lines
) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """The text, row and place of every cell. Each row begins with its vertex."""
    texts, rows, places, _ = zip(*read_cells(blocks, separator, lines), strict=True)
    found = pa.chunked_array(texts), np.concatenate(rows), np.concatenate(places)
    if len(headless := np.setdiff1d(np.arange(lines.rows), found[1][found[2] == 0])):
        raise ValueError(f"{lines.where(int(headless[0]))} does not begin with a vertex. Fill it in.")
    return found


def ragged_lists(separator: str, lines: Lines, blocks: Iterable[Block]) -> EdgeList:
    texts, rows, places = all_cells(blocks, separator, lines)
    heads = texts.filter(places == 0)
    is_missing = pc.and_not(pc.is_in(texts, pa.array(MISSING)), pc.is_in(texts, heads.combine_chunks()))
    named = (places > 0) & ~is_missing.to_numpy()
    edges = list_edges(lines.name, heads, rows[named], texts.filter(named), lines.where)
    edges.notes.append("Each row was read as a vertex, with edges to the others in that row.")
    return edges
