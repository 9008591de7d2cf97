"""Text that splits into columns like an edge list, but means something else."""

import numpy as np
import pyarrow as pa

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.text.heading import Heading
from imnb_adapters.text.rows import is_number

_LINKS = {"->", "-->", "→", "--", "-", "<->", "=>", ">", "<-", "pp", "pd"}


def refuse_other_tables(heading: Heading, place: str) -> None:
    """`place` is that of the first row."""
    rows = [row.cells[: row.filled] for row in [*filter(None, [heading.counts]), *heading.sample]]
    if problem := _matrix(heading.names, rows) or (heading.names is None and _notation(rows)):
        raise ValueError(f"{place}: {problem}")


def _matrix(names: list[str] | None, rows: list[list[str]]) -> str | None:
    if names is None and rows[0][0] == "":
        names, rows = rows[0], rows[1:]
    if names is not None:
        is_matrix = len(rows) > 1 and [row[0] for row in rows] == names[1 : len(rows) + 1]
    else:
        is_square = len(rows[0]) == len(rows) > 2 or len(rows[0]) > len(rows) >= 100
        is_matrix = is_square and all(
            row[place : place + 1] in (["0"], ["0.0"]) for place, row in enumerate(rows)
        )
    if not is_matrix:
        return None
    return (
        "this looks like an adjacency matrix, not one edge a row. Read it into an array and pass "
        "scipy.sparse.csr_array(array), or pick the ends with columns=."
    )


def _notation(rows: list[list[str]]) -> str | None:
    if all(len(row) > 2 and row[1] in _LINKS for row in rows):
        return f"column 2 holds {rows[0][1]!r}, which is no vertex. Pass columns=(1, 3)."
    if all(row[0].count("(") + row[0].count("[") > row[0].count(")") + row[0].count("]") for row in rows):
        return f"{shown(rows[0][0])} opens a bracket. Write each edge as two names with no brackets."
    if all(len(row) > 1 and row[-1].endswith((";", ",")) for row in rows):
        return f"{shown(rows[0][-1])} ends in a mark that separates nothing. Remove it from each line."
    if all(row[0].endswith(":") for row in rows):
        return f"{shown(rows[0][0])} seems to begin a list of neighbours. Write one edge a line."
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
