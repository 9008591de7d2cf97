"""Any table as named columns, before it is known what they mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from imnb_adapters.columns import Column, find_column, folded
from imnb_adapters.edge_list import Locator


@dataclass
class Table:
    name: str
    columns: list[Column]
    where: Locator  # a row's place in the source, for messages: "people.csv, line 7"
    is_text: bool = False  # the cells are a file's text, and have no types of their own
    index: Column | None = None  # a pandas frame's
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        column = self.columns[0] if self.columns else self.index
        return 0 if column is None else len(column.values)

    def column(self, key: str | int) -> Column:
        """The column with this name, in any letter case, or at this position from 1."""
        return find_column(self.columns, key, self.name)

    def typed(self, column: Column) -> Any:
        """A column's values, as numbers where a file spells numbers."""
        return column.typed() if self.is_text else column.values


@dataclass(frozen=True)
class Clues:
    """What the caller knows that tells a file's header from its first row."""

    wanted: tuple[str, ...] = ()
    is_vertex: Callable[[str], bool] | None = None

    def is_header(self, cells: Sequence[str]) -> bool:
        return bool(self.wanted) and set(map(folded, self.wanted)) <= set(map(folded, cells))

    def knows(self, cell: str) -> bool:
        return self.is_vertex is not None and self.is_vertex(cell)
