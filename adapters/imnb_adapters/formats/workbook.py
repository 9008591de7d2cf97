"""Excel workbooks: which sheet is meant. It goes on as text, so titles and headers are found as in CSV."""

import dataclasses
import re

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import listed, shown
from imnb_adapters.formats.sheets import Sheet, read_sheets
from imnb_adapters.formats.two_blocks import read_delimited
from imnb_adapters.headers import named_ends
from imnb_adapters.matching import vertex_test
from imnb_adapters.request import Request
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues
from imnb_adapters.text.table import read_text_table
from imnb_adapters.vertex_tables import add_vertex_table

_HEADER_ROWS = 20
_VERTEX_SHEET = re.compile("(?i)vert(ex|ices)|node|people|persons|actors|attributes|elements")


def is_workbook(stream: Stream) -> bool:
    """Any other zip file has been unpacked by now."""
    return stream.head.startswith(b"PK\x03\x04")


def read_workbook(stream: Stream, request: Request) -> EdgeList:
    sheets = read_sheets(stream)
    clues = Clues(tuple(key for key in request.ends or () if isinstance(key, str)))

    def promise(sheet: Sheet) -> tuple[bool, ...]:
        has_ends = any(map(clues.is_header if clues.wanted else named_ends, sheet.top(_HEADER_ROWS)))
        return has_ends, "edge" in sheet.title.casefold(), not _VERTEX_SHEET.search(sheet.title)

    chosen = max(sheets, key=promise)
    edges = read_delimited(_opened(stream, sheets, chosen), request)
    other = next((one for one in sheets if one is not chosen and _VERTEX_SHEET.search(one.title)), None)
    return edges if other is None else _with_vertex_sheet(edges, other)


def _with_vertex_sheet(edges: EdgeList, sheet: Sheet) -> EdgeList:
    """Nobody asked for it, so a sheet that does not fit the edges is no error."""
    name = f"sheet {shown(sheet.title)}"
    described = dataclasses.replace(edges, notes=list(edges.notes), attributes=dict(edges.attributes))
    try:
        table = read_text_table(sheet.as_stream(name), Clues(is_vertex=vertex_test(edges.labels)))
        table.columns[1:] = [column for column in table.columns[1:] if not column.blanks().all()]
        add_vertex_table(described, table)
    except ValueError as error:
        return dataclasses.replace(edges, notes=[*edges.notes, f"Passed over {name}: {error}"])
    return described


def table_sheet(stream: Stream, clues: Clues) -> Stream:
    """The sheet that holds a table other than the edges."""
    sheets = read_sheets(stream)

    def promise(sheet: Sheet) -> tuple[bool, ...]:
        top = sheet.top(_HEADER_ROWS)
        of_vertices = clues.is_vertex is not None and _VERTEX_SHEET.search(sheet.title) is not None
        return any(map(clues.is_header, top)), of_vertices, not any(map(named_ends, top))

    return _opened(stream, sheets, max(sheets, key=promise))


def _opened(stream: Stream, sheets: list[Sheet], chosen: Sheet) -> Stream:
    if len(sheets) > 1:
        stream.notes.append(
            f"Read sheet {shown(chosen.title)}, of {listed(shown(sheet.title) for sheet in sheets)}. For "
            "another, save it as a file of its own. In Python, you can pass "
            "pandas.read_excel(path, sheet_name=...)."
        )
    stream.notes += chosen.notes()
    return dataclasses.replace(chosen.as_stream(stream.name), notes=stream.notes)
