"""Text that splits into columns like an edge list, but means something else."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import is_number
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.readings.contest import Candidate, Doubt
from imnb_adapters.readings.ends import Pair
from imnb_adapters.text.heading import Heading
from imnb_adapters.text.rows import SPACES

SPACED_NAMES = (
    "names hold spaces, and spaces also separate the two ends, so they cannot be told apart. Write the file "
    'with tabs, as in networkx.write_edgelist(G, path, delimiter="\\t"), or put double quotes round each '
    "name."
)
_OTHER_QUOTES = {"'": "'", "‘": "’", "“": "”"}
_STYLES = (r"\d", "[ @]", r"\p{Lu}", r"^\P{Lu}*$", r"^\P{Ll}*$")
_ENOUGH_NAMES = 6
_ENOUGH_ROWS = 20


def refuse_other_notations(heading: Heading, place: str) -> None:
    """`place` is that of the first row."""
    rows = [row.cells[: row.filled] for row in [*filter(None, [heading.counts]), *heading.sample]]
    end_in_dicts = heading.separator == SPACES and all(re.search(r" \{('.*)?\}$", " ".join(r)) for r in rows)
    if end_in_dicts and not all(len(row) > 2 and row[2].startswith("{") for row in rows):
        raise ValueError(f"{place}: {SPACED_NAMES}")
    if problem := heading.names is None and _notation(rows):
        raise ValueError(f"{place}: {problem}")


def _notation(rows: list[list[str]]) -> str | None:
    if name := next(filter(None, map(_split_name, rows)), None):
        return f"{shown(name)} begins a name in quotation marks. Use straight double ones."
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


def _is_only_lone_edge(edges: EdgeList) -> bool:
    """Whether every later row has a vertex that recurs. Then a first row that has none is hardly chance."""
    is_single = np.bincount(np.concatenate([edges.sources, edges.targets])) == 1
    lone = is_single[edges.sources] & is_single[edges.targets]
    return len(lone) >= _ENOUGH_ROWS and not lone[1:].any()


def check_stray_rows(edges: EdgeList, heading: Heading, pair: Pair, may_ask: bool) -> None:
    """Find a header among the edges: one that is repeated, or one that was not recognised."""
    if not isinstance(edges.labels, pa.Array):
        return
    if pair.source.name and pair.target.name:
        if (rows := _rows_between(edges, pair.source.name, pair.target.name)).any():
            raise ValueError(f"{edges.where(int(rows.argmax()))} repeats the header. Remove that row.")
        return
    if heading.names is not None or len(edges.sources) <= 2 or any(map(is_number, heading.sample[0].cells)):
        return
    first = [edges.sources[0], edges.targets[0]]
    if np.isin(edges.sources[1:], first).any() or np.isin(edges.targets[1:], first).any():
        return
    names = (pair.source.value(0), pair.target.value(0))
    if may_ask and (_stand_out(edges.labels, first) or _is_only_lone_edge(edges)):
        raise Doubt(
            f"{edges.where(0)}: {shown(names[0])} and {shown(names[1])} never recur, so they may be a "
            "header.",
            [
                Candidate({"columns": names}, "the first row as a header"),
                Candidate(
                    {"columns": (pair.source.position, pair.target.position)}, "the first row as an edge"
                ),
            ],
        )
    if may_ask:
        edges.notes.append(f"The first row was read as an edge. If it is a header, pass columns={names!r}.")
