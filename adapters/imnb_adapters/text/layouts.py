"""Text that is not one edge a row: matrices, lists of neighbours, and SIF."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import MISSING, Column, folded, is_number
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import counted, shown
from imnb_adapters.headers import names_vertices
from imnb_adapters.request import MATRICES, Request
from imnb_adapters.shapes.list_form import ListForm, are_ragged_lists, cell_mark, find_lists
from imnb_adapters.shapes.lists import list_edges, requested_lists, table_lists
from imnb_adapters.shapes.matrix import Matrix, entry_values, matrix_edges
from imnb_adapters.shapes.matrix_form import MatrixForm, assume_matrix, find_matrix
from imnb_adapters.table import Table
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.body import Body, Lines
from imnb_adapters.text.cells import read_cells
from imnb_adapters.text.decoding import Block
from imnb_adapters.text.heading import Heading, is_set_apart, skipped_titles
from imnb_adapters.text.rows import SPACES, SPACES_AND_DICT, Row

Reader = Callable[[Iterable[Block]], EdgeList]
Found = tuple[int, int, Reader]  # the first row of the table, the first line of its body, and its reader
_MOST_TITLES = 10
_SIF_TYPES = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}
_SIF_TWO_WAY = ["pp", "interacts", "interactswith", "incomplexwith", "binds", "binding", "neighborof"]
_COLON = re.compile(rb"(?m)^([^:,;\t\n#%]+):(?=\s)")


def read_other_layout(
    first: Block, rest: Iterator[Block], heading: Heading, lines: Lines, request: Request, file_name: str
) -> EdgeList | None:
    """None if the text has one edge a row."""
    rows, separator = heading.rows, heading.separator
    if request.is_edges or separator == SPACES_AND_DICT or not rows:
        return None
    if request.layout not in MATRICES and _are_colon_lists(first, rows):
        return _colon_lists(itertools.chain([first], rest), separator, lines)
    if request.layout is None and _is_sif(heading, file_name):
        return _sif(itertools.chain([first], rest), "\t" if b"\t" in first.text else separator, lines)
    starts = _starts(rows)
    tries = itertools.product((_recognised, _bare_lists), starts)  # a title can pass for a bare list
    found = (recognise(start, heading, lines, request) for recognise, start in tries)
    start, line, read = next(filter(None, found), None) or _assumed(starts[-1], heading, lines, request)
    if read is None:
        return None
    edges = read(itertools.chain([first.from_line(line)], rest))
    edges.notes[:0] = [skipped_titles(rows[:start])] if start else []
    return edges


def _are_colon_lists(first: Block, rows: list[Row]) -> bool:
    if len(_COLON.findall(first.text[: 1 << 16])) < max(2, min(len(rows), 20)):
        return False
    spaced = (" ".join([*row.cells, ""]).encode() for row in rows)
    return all(":" in row.cells[0] for row in rows) or all(map(_COLON.match, spaced))


def _starts(rows: list[Row]) -> list[int]:
    """The places at which the table could begin: the first row, and each that has only titles above it."""
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    starts = [0]
    for place, row in enumerate(rows[: min(_MOST_TITLES, len(rows) - 2)]):
        written = [cell for cell in row.cells if cell]
        is_count = place == 0 and written == [str(usual)]
        is_gap_below = any(
            is_set_apart(rows[p], rows[p + 1 : p + 3]) for p in range(place, min(place + 4, len(rows)))
        )
        is_odd = len(written) == 1 or (len(written) == 2 < usual and not is_number(written[1]))
        if not is_count and (is_number(written[0]) or not (is_odd or is_gap_below)):
            break
        starts.append(place + 1)
    return starts


def _trimmed(rows: list[Row]) -> list[list[str]]:
    """Without the empty columns on the right."""
    width = max(row.filled for row in rows)
    return [row.cells[:width] for row in rows]


def _recognised(start: int, heading: Heading, lines: Lines, request: Request) -> Found | None:
    """Lists under a header, or a matrix."""
    rows = heading.rows[start:]
    cells, place = _trimmed(rows), lines.place(rows[0].line)
    may_be_lists = request.layout not in MATRICES and request.ends is None and rows[0].filled > 1
    lists = find_lists(cells[0], cells[1:], place) if may_be_lists else None
    if lists and cells[0][lists.head] not in {cell for row in cells[1:] for cell in row} - {""}:
        return start, rows[1].line, partial(_table_lists, heading, rows, True, lists, lines, request)
    if request.layout != "lists":
        with contextlib.suppress(*[ValueError] * (request.layout is not None)):  # the doubt is settled
            if form := find_matrix(cells, heading.is_whole, place):
                line = rows[form.column_names is not None].line
                return start, line, partial(_matrix, form, heading.separator, lines, request)
    return None


def _bare_lists(start: int, heading: Heading, lines: Lines, request: Request) -> Found | None:
    """Lists with no header, or with one that names only the first two columns."""
    if request.layout is not None:
        return None
    rows = heading.rows[start:]
    cells, place = _trimmed(rows), lines.place(rows[0].line)
    filled = [row.cells[: row.filled] for row in rows]
    if (
        _is_list_header(filled)
        and max(map(len, filled)) > len(filled[0]) == 2
        and folded(filled[0][1]).endswith("s")
    ):
        return start, rows[1].line, partial(_ragged_lists, heading.separator, lines)
    if heading.names is None or heading.header_line != rows[0].line:
        is_from_networkx = heading.separator == SPACES and any("# GMT " in line for line in heading.comments)
        if (is_from_networkx and len(set(map(len, filled))) > 1) or are_ragged_lists(filled, place):
            return start, rows[0].line, partial(_ragged_lists, heading.separator, lines)
        if max(map(len, cells)) == 2 and (
            mark := cell_mark([r[0] for r in cells], [r[-1] for r in cells if r[1:]])
        ):
            return (
                start,
                rows[0].line,
                partial(_table_lists, heading, rows, False, ListForm(0, [1], mark), lines, request),
            )
    elif len(rows) > 1 and not heading.has_named_ends and are_ragged_lists(filled[1:], place):
        return start, rows[1].line, partial(_ragged_lists, heading.separator, lines)
    return None


def _is_list_header(rows: list[list[str]]) -> bool:
    below = {cell for row in rows[1:] for cell in row}
    is_worded = names_vertices(rows[0][0]) or (bool(below) and all(is_number(row[0]) for row in rows[1:]))
    return len(rows) > 1 and is_worded and not any(is_number(c) or c in below for c in rows[0] if c)


def _assumed(start: int, heading: Heading, lines: Lines, request: Request) -> tuple[int, int, Reader | None]:
    if request.layout is None:
        return 0, 0, None
    if request.layout == "lists" and not is_set_apart(heading.rows[start - 1], heading.rows[start:]):
        start = 0  # a vertex with no neighbours looks like a title
    rows = heading.rows[start:]
    cells = _trimmed(rows)
    if request.layout in MATRICES:
        form = assume_matrix(cells)
        line = rows[0].line if form.column_names is None else rows[1].line if rows[1:] else rows[0].line + 1
        return start, line, partial(_matrix, form, heading.separator, lines, request)
    is_called = any(not str(key).isdecimal() for key in request.ends or ())
    has_header = len(rows) > 1 and (
        is_called or _is_list_header(cells) or heading.header_line == rows[0].line
    )
    line = rows[has_header].line
    if request.ends is None and (heading.separator == SPACES or len(set(map(len, cells))) > 1):
        return start, line, partial(_ragged_lists, heading.separator, lines)
    return start, line, partial(_table_lists, heading, rows, has_header, None, lines, request)


def _matrix(
    form: MatrixForm, separator: str, lines: Lines, request: Request, blocks: Iterable[Block]
) -> EdgeList:
    heads: dict[int, str] = {}
    parts, widths, skip = (
        [(np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0))],
        [],
        int(form.has_row_names),
    )
    for cells in read_cells(blocks, separator, lines, zero="0"):
        is_entry = cells.places >= skip
        heads.update(
            zip(cells.rows[~is_entry].tolist(), cells.texts.filter(~is_entry).to_pylist(), strict=True)
        )
        rows, column = (
            cells.rows[is_entry],
            Column(None, None, cells.texts.filter(is_entry), separator == ";"),
        )
        values = entry_values(column, lambda cell, rows=rows: lines.where(int(rows[cell])))  # type: ignore[misc]
        parts.append((rows[values != 0], cells.places[is_entry][values != 0] - skip, values[values != 0]))
        widths.append(cells.widths - skip)
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    width = _checked_width(form, np.concatenate([np.empty(0, int), *widths]), rows, columns, lines)
    names = [heads.get(row, "") for row in range(lines.rows)] if form.has_row_names else None
    axes = (form.corner or None, None)
    matrix = Matrix(lines.name, (lines.rows, width), rows, columns, values, names, form.column_names, axes)
    return matrix_edges(matrix, request.layout)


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


def _table_lists(
    heading: Heading,
    rows: list[Row],
    has_header: bool,
    form: ListForm | None,
    lines: Lines,
    request: Request,
    blocks: Iterable[Block],
) -> EdgeList:
    cells = _trimmed(rows)
    names = cells[0] if has_header else [""] * max(map(len, cells))
    if max(map(len, cells)) > len(names) == 2:
        return _ragged_lists(heading.separator, lines, blocks)
    own = Heading(heading.separator, rows[has_header:], [name or "?" for name in names], rows[0].line)
    batches = list(Body(own, lines, short_rows=True).batches(blocks))
    columns = [
        Column(name or None, place + 1, pa.chunked_array([batch[place] for batch in batches], pa.string()))
        for place, name in enumerate(names)
    ]
    table = Table(lines.name, columns, lines.where, is_text=True, notes=own.notes)
    return table_lists(table, form or requested_lists(table, names, cells[has_header:], request))


def _all_cells(
    blocks: Iterable[Block], separator: str, lines: Lines
) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """The text, row and place of every cell. Each row begins with its vertex."""
    texts, rows, places, _ = zip(*read_cells(blocks, separator, lines), strict=True)
    found = pa.chunked_array(texts), np.concatenate(rows), np.concatenate(places)
    if len(headless := np.setdiff1d(np.arange(lines.rows), found[1][found[2] == 0])):
        raise ValueError(f"{lines.where(int(headless[0]))} does not begin with a vertex. Fill it in.")
    return found


def _ragged_lists(separator: str, lines: Lines, blocks: Iterable[Block]) -> EdgeList:
    texts, rows, places = _all_cells(blocks, separator, lines)
    heads = texts.filter(places == 0)
    is_missing = pc.and_not(pc.is_in(texts, pa.array(MISSING)), pc.is_in(texts, heads.combine_chunks()))
    named = (places > 0) & ~is_missing.to_numpy()
    edges = list_edges(lines.name, heads, rows[named], texts.filter(named), lines.where)
    edges.notes.append("Each row was read as a vertex, with edges to the others in that row.")
    return edges


def _colon_lists(blocks: Iterable[Block], separator: str, lines: Lines) -> EdgeList:
    """Lines such as "1: 2 3" or "Ann Lee: Bo, Cy"."""
    blocks = iter(blocks)
    first = next(blocks)
    separator = next(
        (mark for mark in ",;\t" if re.search(rf"(?m)^[^#%\n]*{mark}".encode(), first.text)), SPACES
    )
    head = (
        rb'"\1" '
        if separator == SPACES and re.search(rb"(?m)^[^#%:\n]+ [^:\n]+:", first.text)
        else rb"\1" + separator.encode()
    )
    changed = (Block(b.first_line, _COLON.sub(head, b.text)) for b in itertools.chain([first], blocks))
    return _ragged_lists(separator, lines, changed)


def _is_sif(heading: Heading, file_name: str) -> bool:
    rows = heading.rows
    if file_name.lower().endswith(".sif"):
        return not heading.has_named_ends and any(row.filled > 2 for row in rows)
    kinds = [row.cells[1] if row.filled > 2 else None for row in rows if row.filled > 1]
    return (
        bool(kinds)
        and set(kinds) <= _SIF_TYPES
        and not any(is_number(row.cells[2]) and not is_number(row.cells[0]) for row in rows if row.filled > 2)
    )


def _sif(blocks: Iterable[Block], separator: str, lines: Lines) -> EdgeList:
    """Cytoscape's lines of a vertex, a kind of interaction, and any number of others."""
    texts, rows, places = _all_cells(blocks, separator, lines)
    typed, named = rows[places == 1], rows[places > 1]
    if len(odd := np.setxor1d(typed, named)):
        raise ValueError(
            f"{lines.where(int(odd[0]))}: a line of SIF is a name alone, or a name, an interaction and other "
            f"names, and this one begins {shown(texts.filter(rows == odd[0]).to_pylist())}."
        )
    edges = list_edges(lines.name, texts.filter(places == 0), named, texts.filter(places > 1), lines.where)
    kinds = texts.filter(places == 1).take(np.searchsorted(typed, named))
    two_way = [kind for kind in pc.unique(kinds).to_pylist() if folded(kind) in _SIF_TWO_WAY]
    edges.notes.append("Read as SIF: a vertex, a kind of interaction, and those that it has it with.")
    if two_way:
        declare_direction(edges, pc.is_in(kinds, pa.array(two_way)).to_numpy())
    return edges
