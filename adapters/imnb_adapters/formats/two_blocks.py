"""Files in two blocks, as NetInf and the Trivial Graph Format have them.

The first lists each vertex's id and name. After a blank line or a lone #, the second has edges or cascades.
"""

import contextlib
import io
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from imnb_adapters.columns import is_number
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.numbering import number_labels, plain_values
from imnb_adapters.request import Request
from imnb_adapters.streams import Stream
from imnb_adapters.text.decoding import opening_text, whole_text
from imnb_adapters.text.reader import read_text
from imnb_adapters.vertex_tables import label_by, renumber, set_attributes

_ENTRY = re.compile(r'"?(\d{1,18})(?:\.0+)?"?\s*[,;\t ]\s*"?(.*?)"?[,;\t ]*')
_DIVIDER = re.compile(r"#?[,;\t ]*")
_MOST_TITLES = 5


class Blocks(NamedTuple):
    names: dict[int, str]
    second: Stream  # its lines keep their numbers


def split_blocks(stream: Stream) -> Blocks | None:
    """None unless the text begins with distinct ids, each beside itself or a word, and then a divider."""
    if not _first_block(opening_text(stream).split("\n")[:-1]).names:
        return None
    text = whole_text(stream)
    names, count = _first_block(line[:-1].decode() for line in io.BytesIO(text))
    if len(names) < 2 or count is None:
        return None
    content = b"\n" * count + text.split(b"\n", count)[-1]
    return Blocks(names, replace(stream, opener=lambda: io.BytesIO(content), path=None))


class _FirstBlock(NamedTuple):
    names: dict[int, str]  # none if the lines are something else
    lines: int | None = None  # above the second block, if that was reached


def _first_block(lines: Iterable[str]) -> _FirstBlock:
    names: dict[int, str] = {}
    is_divided = False
    for count, line in enumerate(lines):
        entry = _ENTRY.fullmatch(line.strip())
        if _DIVIDER.fullmatch(line):
            is_divided = True
        elif entry and int(entry[1]) not in names and _is_name(entry[2], entry[1]):
            names[int(entry[1])] = entry[2].strip()
            is_divided = False
        elif names and is_divided:
            return _FirstBlock(names, count)
        elif names or entry or count >= _MOST_TITLES:
            return _FirstBlock({})
    return _FirstBlock(names)


def _is_name(text: str, own_id: str) -> bool:
    return text == own_id or bool(text and not is_number(re.split(r'[,;\t "]', text)[0]))


def read_delimited(stream: Stream, request: Request) -> EdgeList:
    """Text in two blocks, if the ends in the second are the ids of the first. Else in one."""
    if request.layout in (None, "edges") and (blocks := split_blocks(stream)):
        with contextlib.suppress(ValueError):
            edges = read_text(blocks.second, replace(request, layout="edges"))
            ends = plain_values(edges.labels)
            if 2 * sum(end in blocks.names for end in ends) > len(ends) and all(type(e) is int for e in ends):
                return _named(edges, blocks.names)
    return read_text(stream, request)


def _named(edges: EdgeList, names: dict[int, str]) -> EdgeList:
    labels, (moved, listed) = number_labels(edges.labels, list(names))
    renumber(edges, labels, moved)
    edges.notes.append(f"The first block was read as the ids and names of {len(names):,} vertices.")
    if any(name != str(one) for one, name in names.items()):
        set_attributes(edges, {"name": list(names.values())}, listed)
        edges.labelled_by = "id"
        if len(set(names.values())) == len(labels):
            label_by(edges, "name")
    return edges
