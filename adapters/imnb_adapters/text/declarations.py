"""What a text file says of itself: its direction, and how many vertices and edges it has."""

import re

import numpy as np

from imnb_adapters.edge_list import EdgeList, LabelStore
from imnb_adapters.errors import counted
from imnb_adapters.limits import check_size
from imnb_adapters.text.rows import Row

_DIRECTIONS = {r"%\s*(sym|bip)\b|[#%]\s*undirected graph": False, r"%\s*asym\b|[#%]\s*directed graph": True}
_EDGE_COUNT = re.compile(r"(?im)^#\s*nodes:\s*\d+\s+edges:\s*(\d{1,18})|^%\s*(\d{1,18}) \d+ \d+\s*$")
_NO_COINCIDENCE = 20  # with this many edges, a first line that gives their number is hardly an edge


def is_bipartite(comments: list[str]) -> bool:
    return any(re.match(r"%\s*bip\b", comment) for comment in comments)


def read_comments(edges: EdgeList, comments: list[str]) -> None:
    """SNAP's and KONECT's opening lines."""
    for pattern, directed in _DIRECTIONS.items():
        if edges.directed is None and any(re.match(pattern, comment, re.I) for comment in comments):
            edges.directed = directed
    stated = _EDGE_COUNT.search("\n".join(comments))
    if stated and len(edges.sources) < (m := int(stated[1] or stated[2])):
        edges.notes.append(
            f"A comment announces {counted(m, 'edge')}, and the file lists {len(edges.sources):,}. "
            "It may be cut off."
        )


def stated_size(row: Row) -> tuple[int, int]:
    """The n and m of "n m" or "n n m"."""
    return int(row.cells[0]), int(row.cells[row.filled - 1])


def _id_range(labels: LabelStore) -> tuple[int, int] | None:
    return (int(labels[0]), int(labels[-1])) if isinstance(labels, np.ndarray) and labels[0] >= 0 else None


def are_counts(row: Row, labels: LabelStore, rows: int, width: int) -> bool:
    """Whether a first row is "n m", going by the edges below it."""
    n, m = stated_size(row)
    ids = _id_range(labels)
    if row.filled != width:
        return m == rows or n >= len(labels)
    if m != rows or n < len(labels):
        return False
    if ids is None or (rows >= _NO_COINCIDENCE and (n >= ids[1] or n == len(labels))):
        return True
    # In a small file, an edge can pass for the counts. So the ids must fit n exactly.
    return (ids == (0, n - 1) and rows > 1) or (ids == (1, n) and n == len(labels) and rows > 2)


def doubt_first_edge(row: Row, labels: LabelStore, rows: int) -> list[str]:
    """A note, if a first row that was read as an edge could be an "n m" line that is wrong."""
    n, m = stated_size(row)
    ids = _id_range(labels)
    if ids is not None and not (((n >= ids[1] or n == len(labels)) and 2 * m >= n) or m == rows > 2):
        return []
    return [
        f'Line {row.line} was read as an edge. As an "n m" line it would announce '
        f"{_size(n, m)}, which disagrees with the {_size(len(labels), rows)} below it. If it is one, "
        "remove it, and check that the file is whole."
    ]


def _size(n: int, m: int) -> str:
    return f"{counted(n, 'vertex', 'vertices')} and {counted(m, 'edge')}"


def apply_counts(edges: EdgeList, row: Row) -> None:
    """Keep the vertices that an "n m" line counts and no edge names."""
    n, m = stated_size(row)
    note = f'Line {row.line} was read as "n m", not as an edge: {_size(n, m)}.'
    if m == len(edges.sources) and (added := _add_lone_vertices(edges, n)):
        note += added
    elif (n, m) != (len(edges.labels), len(edges.sources)):
        note += f" That disagrees with the {_size(len(edges.labels), len(edges.sources))} below it."
    if len(edges.sources) < _NO_COINCIDENCE:
        note += ' If it is an edge, put the header "source target" above it.'
    edges.notes.append(note)


def _add_lone_vertices(edges: EdgeList, n: int) -> str:
    """Make the ids 0 to n − 1, or 1 to n, if they fit. Returns a sentence that says so."""
    ids = _id_range(edges.labels)
    lone = n - len(edges.labels)
    if lone <= 0 or not ids or not (ids[1] < n or (ids[0] and ids[1] == n)):
        return ""
    check_size(edges.name, n, len(edges.sources))
    first = int(ids[1] == n)
    numbers = (np.asarray(edges.labels) - first).astype(np.uint32)
    edges.sources = numbers[edges.sources]
    edges.targets = numbers[edges.targets]
    edges.labels = np.arange(first, first + n, dtype=np.int64)
    return f" Ids run from {first}, and {lone:,} of them have no edge."


def apply_lone_counts(edges: EdgeList, rows: list[Row]) -> None:
    """A first line that counts the vertices or the edges, or a line for each."""
    counts = [int(row.cells[0]) for row in rows]
    m = len(edges.sources)
    line = rows[0].line
    if counts == [m] != [len(edges.labels)]:
        edges.notes.append(f"Line {line} was read as the number of edges.")
        return
    added = _add_lone_vertices(edges, counts[0])
    if counts[0] != len(edges.labels) or counts[1:] not in ([], [m]):
        raise ValueError(
            f"{edges.name}, line {line} holds one number, which does not count the "
            f"{_size(len(edges.labels), m)} below it. Remove it, and check that the file is whole."
        )
    edges.notes.append(f"Line {line} was read as the number of vertices.{added}")
