"""Text that splits into columns like an edge list, but means something else."""

import numpy as np
import pyarrow as pa

from imnb_adapters.columns import folded
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.headers import VALUE_NAMES, named_ends
from imnb_adapters.text.heading import Heading
from imnb_adapters.text.rows import is_number

_MOST_UNNAMED_COLUMNS = 8
_OTHER_QUOTES = {"'": "'", "‘": "’", "“": "”"}
_LINKS = {"->", "-->", "→", "--", "-", "<->", "=>", ">", "<-", "pp", "pd"}


def refuse_other_tables(heading: Heading, place: str) -> None:
    """`place` is that of the first row."""
    rows = [row.cells[: row.filled] for row in [*filter(None, [heading.counts]), *heading.sample]]
    if problem := _matrix(heading.names, rows) or (heading.names is None and _notation(rows)):
        raise ValueError(f"{place}: {problem}")


def _matrix(names: list[str] | None, rows: list[list[str]]) -> str | None:
    if names is None and rows[0][0] == "":
        names, rows = rows[0], rows[1:]
    if names and (named_ends(names) or VALUE_NAMES.intersection(map(folded, names))):
        return None
    is_labelled = names and len(rows) > 1 and [row[0] for row in rows] == names[1 : len(rows) + 1]
    if not is_labelled and not _is_bare_matrix(rows):
        return None
    return (
        "this looks like an adjacency matrix, not one edge a row. Read it into an array and pass "
        "scipy.sparse.csr_array(array), or pick the ends with columns=."
    )


def _is_bare_matrix(rows: list[list[str]]) -> bool:
    if len(rows) < 3 or any(len(row) != len(rows) for row in rows):
        return False
    try:
        matrix = np.array(rows, dtype=np.float64)
    except ValueError:
        return False
    return bool(
        np.isin(matrix, (0, 1)).all()
        or (not matrix.diagonal().any() and (len(rows) > 3 or matrix.max() <= 1))
    )


def _notation(rows: list[list[str]]) -> str | None:
    if len(rows[0]) > _MOST_UNNAMED_COLUMNS:
        return (
            f"{len(rows[0]):,} columns with no header could be a matrix or a list of neighbours. If each "
            "row is one edge, pass columns=(1, 2)."
        )
    if name := next(filter(None, map(_split_name, rows)), None):
        return f"{shown(name)} begins a name in quotation marks. Use straight double ones."
    if all(len(row) > 2 and row[1] in _LINKS for row in rows):
        return f"column 2 holds {rows[0][1]!r}, which is no vertex. Pass columns=(1, 3)."
    if all(row[0].count("(") + row[0].count("[") > row[0].count(")") + row[0].count("]") for row in rows):
        return f"{shown(rows[0][0])} opens a bracket. Write each edge as two names with no brackets."
    if all(len(row) > 1 and row[-1].endswith((";", ",")) for row in rows):
        return f"{shown(rows[0][-1])} ends in a mark that separates nothing. Remove it from each line."
    if all(row[0].endswith(":") for row in rows):
        return f"{shown(rows[0][0])} seems to begin a list of neighbours. Write one edge a line."
    return None


def _split_name(row: list[str]) -> str | None:
    for cell in row[:2]:
        closing = _OTHER_QUOTES.get(cell[:1])
        if closing and not cell.endswith(closing) and any(later.endswith(closing) for later in row[1:]):
            return cell
    return None


def _rows_between(edges: EdgeList, source: str, target: str) -> np.ndarray:
    labels = pa.array(edges.labels)
    return (edges.sources == labels.index(source).as_py()) & (edges.targets == labels.index(target).as_py())


def check_stray_rows(edges: EdgeList, heading: Heading, end_names: list[str | None]) -> None:
    """Find a header among the edges: one that is repeated, or one that was not recognised."""
    if not isinstance(edges.labels, pa.Array):
        return
    if end_names[0] and end_names[1]:
        if (rows := _rows_between(edges, end_names[0], end_names[1])).any():
            raise ValueError(f"{edges.where(int(rows.argmax()))} repeats the header. Remove that row.")
    elif heading.names is None and len(edges.sources) > 2:
        first = [edges.sources[0], edges.targets[0]]
        alone = not (np.isin(edges.sources[1:], first).any() or np.isin(edges.targets[1:], first).any())
        cells = heading.sample[0].cells
        if alone and not any(map(is_number, cells)):
            edges.notes.append(
                f"The first row was read as an edge. If it is a header, pass columns={tuple(cells[:2])!r}."
            )
