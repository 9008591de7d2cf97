"""The sheets of an Excel workbook as CSV, through openpyxl. Only cells that hold something are kept."""

import csv
import io
import itertools
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

from imnb_adapters.errors import BrokenFile, counted, shown
from imnb_adapters.limits import check_bytes
from imnb_adapters.streams import Stream

Cells: TypeAlias = dict[int, dict[int, str]]  # by row and then by column, both from 1
_EXCEL_DIGITS = 15
# No table has so many empty columns or rows within it.
_FAR_COLUMNS = 64
_FAR_ROWS = 1_000
# Strict OOXML differs in the names of its namespaces, and openpyxl knows only the usual ones.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b' conformance="strict"': b"",
}


class Sheet:
    def __init__(self, title: str, cells: Cells) -> None:
        self.title = title
        self._cells = _main_table(cells)
        self._strays = sum(map(len, cells.values())) - sum(map(len, self._cells.values()))
        used = {column for row in self._cells.values() for column in row}
        self._columns = range(min(used), max(used) + 1)

    def top(self, count: int) -> list[list[str]]:
        return [self._filled_out(row) for row in itertools.islice(self._cells.values(), count)]

    def notes(self) -> list[str]:
        text = f"Passed over {counted(self._strays, 'cell')} far from the table in sheet {shown(self.title)}."
        return [text] if self._strays else []

    def as_stream(self, name: str) -> Stream:
        """Each row stays on the line of its number."""
        size = len(self._cells) * len(self._columns)
        check_bytes(8 * size, f"{name} has a table of {size:,} cells")
        text = io.StringIO()
        line = 1
        writer = csv.writer(text, lineterminator="\n")
        for number, row in self._cells.items():
            text.write("\n" * (number - line))
            writer.writerow(self._filled_out(row))
            line = number + 1
        content = text.getvalue().encode()
        return Stream(name, name, lambda: io.BytesIO(content), separator=",", unit="row")

    def _filled_out(self, row: dict[int, str]) -> list[str]:
        return [row.get(column, "") for column in self._columns]


def read_sheets(stream: Stream) -> list[Sheet]:
    """Those that are visible and not empty."""
    import openpyxl

    content = stream.content()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it skips
            book = openpyxl.load_workbook(_as_usual(content), read_only=True, data_only=True)
            found = {one.title: _cells(one) for one in book.worksheets if one.sheet_state == "visible"}
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise BrokenFile(f"{stream.name} is a damaged workbook ({error}). Save it again.") from None
    if not any(found.values()):
        raise ValueError(f"{stream.name} is empty.")
    return [Sheet(title, cells) for title, cells in found.items() if cells]


def _as_usual(content: bytes) -> io.BytesIO:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if next(iter(_STRICT)) not in archive.read("xl/workbook.xml"):
            return io.BytesIO(content)
        with zipfile.ZipFile(rewritten := io.BytesIO(), "w") as copy:
            for member in archive.namelist():
                part = archive.read(member)
                for strict, usual in _STRICT.items():
                    part = part.replace(strict, usual)
                copy.writestr(member, part)
    return rewritten


def _cells(sheet: Any) -> Cells:
    sheet.reset_dimensions()  # some programs write too small a size, which would hide rows
    cells = {}
    for number, values in enumerate(sheet.values, 1):
        if not values:
            continue
        texts = {column: _spelled(value) for column, value in enumerate(values, 1) if value is not None}
        if row := {column: text for column, text in texts.items() if text}:
            cells[number] = row
    return cells


def _spelled(value: Any) -> str:
    if isinstance(value, int | float) and abs(value) >= 10**_EXCEL_DIGITS:
        return f"{value:.14e}"  # Excel has rounded it, and as an id it is refused
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(str(value).splitlines()).strip()


def _main_table(cells: Cells) -> Cells:
    """Without the columns that lie far from most cells, or the lone cells far below."""
    counts = Counter(column for row in cells.values() for column in row)
    columns = set(max(_clusters(counts, _FAR_COLUMNS), key=lambda some: sum(map(counts.__getitem__, some))))
    if len(columns) < len(counts):
        kept = ({column: text for column, text in row.items() if column in columns} for row in cells.values())
        cells = {number: row for number, row in zip(cells, kept, strict=True) if row}
    _, *later = _clusters(cells, _FAR_ROWS)
    lone = {rows[0] for rows in later if len(rows) == len(cells[rows[0]]) == 1}
    return {number: row for number, row in cells.items() if number not in lone}


def _clusters(numbers: Iterable[int], gap: int) -> list[list[int]]:
    clusters: list[list[int]] = []
    for number in sorted(numbers):
        if not clusters or number - clusters[-1][-1] > gap:
            clusters.append([])
        clusters[-1].append(number)
    return clusters
