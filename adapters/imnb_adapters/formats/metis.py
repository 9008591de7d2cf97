"""METIS files: a line "n m [fmt [ncon]]", then the neighbours of vertex 1, 2, … on a line each."""

import re

import numpy as np

from imnb_adapters.columns import Column
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.limits import check_size
from imnb_adapters.streams import Stream
from imnb_adapters.text.decoding import whole_text

_HEADER = re.compile(
    r"(?:\s*+%.*)*+\s*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,6}))?)?[ \t]*\n"
)


def is_metis(stream: Stream, opening: str) -> bool:
    """Only the name says so, and edge lists are called *.graph too: those have rows of one width."""
    name = stream.file_name.lower()
    if not name.endswith((".graph", ".metis", ".chaco")) or not (header := _HEADER.match(opening)):
        return False
    widths = {len(line.split()) for line in opening[header.end() :].split("\n")[:-1] if line[:1] != "%"}
    if not name.endswith(".graph") or widths - {0} not in ({2}, {3}):
        return True
    try:
        read_metis(stream)
    except ValueError:
        return False
    return True


def read_metis(stream: Stream) -> EdgeList:
    name = stream.name
    text = whole_text(stream).decode()
    header = _HEADER.match(text)
    assert header is not None
    n = int(header[1])
    m = int(header[2])
    check_size(name, n, 2 * m)
    has_size, has_vertex_weights, has_weights = (flag == "1" for flag in (header[3] or "").zfill(3))
    skipped = has_size + has_vertex_weights * int(header[4] or 1)
    numbered = enumerate(text[header.end() :].split("\n")[:-1], text.count("\n", 0, header.end()) + 1)
    lines = [(number, line) for number, line in numbered if not line.lstrip().startswith("%")]
    if any(line.strip() for _, line in lines[n:]):
        raise ValueError(f"{name} has more lines than the {n:,} vertices that its METIS header announces.")
    lists = [
        _entries(f"{name}, line {number:,}", line, skipped, has_weights, n) for number, line in lines[:n]
    ]
    entries = np.concatenate([np.empty((0, 1 + has_weights), np.int64), *lists])
    if len(entries) != 2 * m:
        raise ValueError(
            f"{name}: the METIS header announces {m:,} edges, so {2 * m:,} neighbours, and the file lists "
            f"{len(entries):,}. It may be cut off."
        )
    sources = np.repeat(np.arange(len(lists)), [len(neighbours) for neighbours in lists])
    targets = entries[:, 0] - 1
    if len(lone := np.flatnonzero(~np.isin(sources * n + targets, targets * n + sources))):
        u = sources[lone[0]]
        v = targets[lone[0]]
        raise ValueError(
            f"{name}, line {lines[u][0]:,}: vertex {u + 1} lists {v + 1}, which does not list it."
        )
    once = sources <= targets
    sources = sources[once].astype(np.uint32)
    targets = targets[once].astype(np.uint32)
    return EdgeList(
        name,
        np.arange(1, n + 1, dtype=np.int64),
        sources,
        targets,
        lambda row: f"{name}, line {lines[sources[row]][0]:,}",
        [Column("weight", None, entries[once, 1])] if has_weights else [],
        directed=False,
        ordered_ends=False,
        by_position=True,
    )


def _entries(place: str, line: str, skipped: int, has_weights: bool, n: int) -> np.ndarray:
    """A row for each neighbour: its id, and the edge's weight if there is one."""
    try:
        entries = np.array(line.split()[skipped:], dtype=np.int64).reshape(-1, 1 + has_weights)
    except (ValueError, OverflowError):
        pairs = "pairs of a neighbour and a weight" if has_weights else "neighbours"
        raise ValueError(f"{place}: expected METIS {pairs}, as whole numbers.") from None
    if len(entries) and not 1 <= entries[:, 0].min() <= entries[:, 0].max() <= n:
        raise ValueError(f"{place}: METIS numbers these vertices from 1 to {n:,}.")
    return entries
