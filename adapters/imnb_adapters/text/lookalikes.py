"""Text that splits into columns like an edge list, but means something else."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import is_number
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.shapes.matrix_form import MOST_UNNAMED_COLUMNS
from imnb_adapters.text.heading import Heading
from imnb_adapters.text.rows import SPACES

SPACED_NAMES = (
    "names hold spaces, and spaces also separate the two ends, so they cannot be told apart. Write the file "
    'with tabs, as in networkx.write_edgelist(G, path, delimiter="\\t"), or put double quotes round each '
    "name."
)
_OTHER_QUOTES = {"'": "'", "‘": "’", "“": "”"}
_LINKS = {"->", "-->", "→", "--", "-", "<->", "=>", ">", "<-", "pp", "pd"}
_STYLES = (r"\d", "[ @]", r"^\P{Lu}*$", r"^\P{Ll}*$")
_ENOUGH_NAMES = 8


def refuse_other_tables(heading: Heading, place: str) -> None:
    """`place` is that of the first row."""
    rows = [row.cells[: row.filled] for row in [*filter(None, [heading.counts]), *heading.sample]]
    end_in_dicts = heading.separator == SPACES and all(re.search(r" \{('.*)?\}$", " ".join(r)) for r in rows)
    if end_in_dicts and not all(len(row) > 2 and row[2].startswith("{") for row in rows):
        raise ValueError(f"{place}: {SPACED_NAMES}")
    if problem := heading.names is None and _notation(rows):
        raise ValueError(f"{place}: {problem}")


def _notation(rows: list[list[str]]) -> str | None:
    if len(rows[0]) > MOST_UNNAMED_COLUMNS:
        return (
            f"{len(rows[0]):,} columns with no header could be a matrix or a list of neighbours. Pass "
            'layout="matrix" or layout="lists", or columns=(1, 2) if each row is one edge.'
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


def _stand_out(labels: pa.Array, pair: list[int]) -> bool:
    """Whether all other names share a style, such as digits or small letters, that these two lack."""
    fits = (pc.match_substring_regex(labels, style).to_numpy(zero_copy_only=False) for style in _STYLES)
    return len(labels) >= _ENOUGH_NAMES and any(not f[pair].any() and f.sum() == len(f) - 2 for f in fits)


def check_stray_rows(edges: EdgeList, heading: Heading, end_names: list[str | None], may_ask: bool) -> None:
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
            if may_ask and _stand_out(edges.labels, first):
                raise ValueError(
                    f"{edges.where(0)}: {shown(cells[0])} and {shown(cells[1])} never recur, and look "
                    f"unlike the other names. Pass columns={tuple(cells[:2])!r} if they are a header, or "
                    'layout="edges".'
                )
            edges.notes.append(
                f"The first row was read as an edge. If it is a header, pass columns={tuple(cells[:2])!r}."
            )
