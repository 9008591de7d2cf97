"""The first rows of a table as text, by which its shape is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from imnb_adapters.columns import Column, folded, is_blank
from imnb_adapters.numbering import plain_values
from imnb_adapters.table import Table

Rows: TypeAlias = Sequence[Sequence[str]]
SAMPLE_ROWS = 300
_SAMPLE_CELLS = 20_000


@dataclass(frozen=True)
class Sample:
    name: str
    rows: Rows  # below any titles, and with the header
    has_header: bool  # a matrix or a survey may still find its names in a first row that did not look it
    is_whole: bool  # the table has no other rows
    is_text: bool = True  # else it is in memory, where a header is never in doubt

    @property
    def body(self) -> Rows:
        return self.rows[self.has_header :]


def table_sample(table: Table) -> Sample:
    count = max(3, min(SAMPLE_ROWS, _SAMPLE_CELLS // max(len(table.columns), 1)))
    columns = [map(spelled, plain_values(column.values[:count])) for column in table.columns]
    rows = list(map(list, zip(*columns, strict=True)))
    names = [column.name or "" for column in table.columns]
    return Sample(table.name, [names, *rows] if any(names) else rows, any(names), len(table) <= count, False)


def spelled(value: Any) -> str:
    """A value as a file would hold it."""
    if isinstance(value, list | set | np.ndarray):
        return str(plain_values(value))
    if is_blank(value):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def key_of(column: Column, columns: Sequence[Column]) -> str | int:
    """What picks this column, and no other, in a keyword."""
    namesakes = sum(other.name == column.name for other in columns)
    if column.name and (column.position is None or (folded(column.name) and namesakes == 1)):
        return column.name
    return column.position or column.key
