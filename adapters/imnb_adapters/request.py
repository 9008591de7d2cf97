"""What the caller says about how to read a source."""

from dataclasses import dataclass
from typing import TypeAlias

Ends: TypeAlias = tuple[str | int, str | int] | None
LAYOUTS = ("edges", "matrix", "two-mode", "lists")
MATRICES = ("matrix", "two-mode")
EVERY_ROW = "all"


@dataclass(frozen=True)
class Request:
    ends: Ends = None
    layout: str | None = None
    where: str | None = None  # the column that says which rows are ties
    values: str | None = None  # the column that the caller will read a number from, for each edge

    @property
    def leaves_open(self) -> bool:
        """Whether the content decides the layout and the ends."""
        return self.ends is None and self.layout is None

    @property
    def is_edges(self) -> bool:
        """Whether each row is known to be one edge."""
        return self.layout == "edges" or (self.layout is None and self.ends is not None)


def refuse_table_options(request: Request, what: str, layouts: tuple[str, ...] = ()) -> None:
    """For a source that is a graph already."""
    if request.ends is not None:
        raise ValueError(f"columns= picks the ends in a table, and {what} is not one.")
    if request.layout not in (None, "edges", *layouts):
        raise ValueError(f"layout= gives the shape of a table, and {what} is not one.")
