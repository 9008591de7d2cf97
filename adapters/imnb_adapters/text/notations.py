"""Lists of neighbours that announce themselves: by a colon, by networkx's comment, or as SIF."""

import itertools
import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.columns import folded, is_number
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import shown
from imnb_adapters.headers import named_ends, paired_ends
from imnb_adapters.shapes.lists import list_edges
from imnb_adapters.tables import declare_direction
from imnb_adapters.text.body import Lines
from imnb_adapters.text.decoding import Block
from imnb_adapters.text.heading import Heading
from imnb_adapters.text.layouts import all_cells, ragged_lists
from imnb_adapters.text.rows import SPACES

_SIF_TYPES = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}
_SIF_TWO_WAY = ["pp", "interacts", "interactswith", "incomplexwith", "binds", "binding", "neighborof"]
_COLON = re.compile(rb"(?m)^([^:,;\t\n#%]+):(?=\s)")


def is_from_networkx(heading: Heading) -> bool:
    """Its write_adjlist puts the time in a comment."""
    is_stamped = heading.separator == SPACES and any("# GMT " in line for line in heading.comments)
    return is_stamped and len({row.filled for row in [*heading.titles, *heading.rows]}) > 1


def are_colon_lists(first: Block, heading: Heading) -> bool:
    rows = [*heading.titles, *heading.rows]
    if not any(":" in cell for cell in rows[-1].cells):
        return False
    if len(_COLON.findall(first.text[: 1 << 16])) < max(2, min(len(rows), 20)):
        return False
    spaced = (" ".join([*row.cells, ""]).encode() for row in rows)
    return all(":" in row.cells[0] for row in rows) or all(map(_COLON.match, spaced))


def colon_lists(blocks: Iterable[Block], lines: Lines) -> EdgeList:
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
    return ragged_lists(separator, lines, changed)


def is_sif(heading: Heading, file_name: str) -> bool:
    rows = [*heading.titles, *heading.rows]
    if file_name.lower().endswith(".sif"):
        names = heading.names or []
        return not (named_ends(names) or paired_ends(names)) and any(row.filled > 2 for row in rows)
    kinds = [row.cells[1] if row.filled > 2 else None for row in rows if row.filled > 1]
    return (
        bool(kinds)
        and set(kinds) <= _SIF_TYPES
        and not any(is_number(row.cells[2]) and not is_number(row.cells[0]) for row in rows if row.filled > 2)
    )


def sif(blocks: Iterable[Block], separator: str, lines: Lines) -> EdgeList:
    """Cytoscape's lines of a vertex, a kind of interaction, and any number of others."""
    texts, rows, places = all_cells(blocks, separator, lines)
    typed = rows[places == 1]
    named = rows[places > 1]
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
