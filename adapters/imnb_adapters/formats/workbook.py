"""Excel workbooks, through openpyxl. A sheet goes on as text, so titles and headers are found as in CSV."""

import csv
import dataclasses
import io
import itertools
import re
import warnings
from typing import Any

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import BrokenFile, listed, shown
from imnb_adapters.headers import named_ends
from imnb_adapters.matching import vertex_test
from imnb_adapters.request import Ends, Request
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues, Table
from imnb_adapters.text.reader import read_text
from imnb_adapters.text.rows import Row
from imnb_adapters.text.table import read_text_table
from imnb_adapters.vertex_tables import add_vertex_table

_HEADER_ROWS = 20
_EXCEL_DIGITS = 15
_VERTEX_SHEET = re.compile("(?i)vert(ex|ices)|node|people|persons|actors|attributes|elements")
Sheet = list[list[str]]


def read_workbook(stream: Stream, request: Request) -> EdgeList:
    sheets = _filled_sheets(stream)
    title = max(sheets, key=lambda title: _promise(title, sheets[title], request.ends))
    edges = read_text(_chosen(stream, sheets, title), request, separator=",", unit="row")
    if other := next((other for other in sheets if other != title and _VERTEX_SHEET.search(other)), None):
        _add_vertex_sheet(edges, Stream.of_bytes(f"sheet {shown(other)}", _as_csv(sheets[other]).encode()))
    return edges


def _add_vertex_sheet(edges: EdgeList, sheet: Stream) -> None:
    """Nobody asked for it, so a sheet that does not fit the edges is no error."""
    trial = dataclasses.replace(edges, notes=list(edges.notes), attributes=dict(edges.attributes))
    try:
        table = read_text_table(sheet, Clues(is_vertex=vertex_test(edges.labels)), ",", "row")
        table.columns[1:] = [column for column in table.columns[1:] if not column.blanks().all()]
        add_vertex_table(trial, table)
    except ValueError as error:
        edges.notes.append(f"Passed over {sheet.name}: {str(error).removeprefix('vertices: ')}")
    else:
        vars(edges).update(vars(trial))


def read_workbook_table(stream: Stream, clues: Clues) -> Table:
    sheets = _filled_sheets(stream)

    def promise(title: str) -> tuple[bool, ...]:
        top = sheets[title][:_HEADER_ROWS]
        of_vertices = clues.is_vertex is not None and _VERTEX_SHEET.search(title) is not None
        return any(map(clues.is_header, top)), of_vertices, not any(map(named_ends, top))

    return read_text_table(_chosen(stream, sheets, max(sheets, key=promise)), clues, ",", "row")


def _filled_sheets(stream: Stream) -> dict[str, Sheet]:
    sheets = {title: rows for title, rows in _sheets(stream).items() if any(map(any, rows))}
    if not sheets:
        raise ValueError(f"{stream.name} is empty.")
    return sheets


def _chosen(stream: Stream, sheets: dict[str, Sheet], title: str) -> Stream:
    if len(sheets) > 1:
        stream.notes.append(
            f"Read sheet {shown(title)}, of {listed(map(shown, sheets))}. For another, pass "
            "pandas.read_excel(path, sheet_name=...)."
        )
    return Stream.of_bytes(stream.name, _as_csv(sheets[title]).encode())


def _sheets(stream: Stream) -> dict[str, Sheet]:
    import openpyxl

    content = io.BytesIO(stream.content())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it skips
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs write too small a size, which would hide rows
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: [_cells(row) for row in sheet.values] for sheet in visible}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise BrokenFile(f"{stream.name} is a damaged workbook ({error}). Save it again.") from None


def _cells(row: tuple[Any, ...]) -> list[str]:
    cells = list(map(_spelled, row))
    return cells[: Row(0, cells).filled]  # formatting can stretch a row to thousands of empty cells


def _spelled(value: Any) -> str:
    if isinstance(value, int | float) and abs(value) >= 10**_EXCEL_DIGITS:
        return f"{value:.14e}"  # Excel has rounded it, and as an id it is refused
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else " ".join(str(value).splitlines()).strip()


def _promise(title: str, rows: Sheet, ends: Ends) -> tuple[bool, ...]:
    """How likely the sheet is to hold the edges."""
    keys = {key.casefold() for key in ends or () if isinstance(key, str)}
    headers = (
        keys <= set(map(str.casefold, row)) if keys else named_ends(row) for row in rows[:_HEADER_ROWS]
    )
    return any(headers), "edge" in title.casefold(), not _VERTEX_SHEET.search(title)


def _as_csv(rows: Sheet) -> str:
    """Every row at full width, less the empty columns on the left."""
    columns = itertools.dropwhile(lambda column: not any(column), itertools.zip_longest(*rows, fillvalue=""))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return text.getvalue()
