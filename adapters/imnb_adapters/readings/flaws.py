"""What rules a pair of columns out as the ends of edges, even where no other pair does better."""

from imnb_adapters import headers
from imnb_adapters.errors import listed, shown
from imnb_adapters.readings.evidence import CONVINCING, likeness, shared_values
from imnb_adapters.readings.traits import Kind, Traits

_LINKS = {"->", "-->", "→", "--", "-", "<->", "=>", ">", "<-", "pp", "pd"}
_MANY = 10  # rows, or distinct values


def flaw_in_values(source: Traits, target: Traits, width: int) -> str | None:
    """Words to follow the table's name. `width` is its number of columns."""
    if (reason := _reason(source, target, width)) is None:
        return None
    first, second = (
        f"{end.column.title} ({listed(map(shown, end.first_cells[:2]))}, …)" for end in (source, target)
    )
    return (
        f": columns {first} and {second} do not look like the two ends of edges, as {reason}. Name the ends "
        "with columns=. A table with a row for each vertex goes in vertices=."
    )


def is_link(column: Traits) -> bool:
    return column.kind is Kind.NAMES and _LINKS.issuperset(column.first_cells)


def _reason(source: Traits, target: Traits, width: int) -> str | None:
    if width > 2 and is_link(target):
        return f"column {target.column.title} only joins the others"
    if width > 3 and _are_cells(source, target):
        return (
            "they hold only 0 and 1, or yes and no. If this is a matrix, remove all but its names and cells"
        )
    odd = [
        end
        for end in (source, target)
        if end.kind is Kind.FRACTIONS or (end.kind is Kind.TIMES and width > 2)
    ]
    # Dates and fractions can be labels, but then both ends have them.
    are_labels = len(odd) == 2 and source.kind is target.kind and width <= 3
    if odd and not are_labels and (width > 3 or not shared_values(source, target)):
        return f"column {odd[0].column.title} holds {odd[0].kind}"
    return None


def _are_cells(source: Traits, target: Traits) -> bool:
    """As a matrix has, even with a slip of the pen in it."""
    if source.is_flag and target.is_flag:
        return True
    cells = [*source.first_cells, *target.first_cells]
    odd = [cell for cell in cells if cell not in ("0", "1")]
    return len(odd) == 1 and not odd[0].isdecimal() and len(cells) > 3


def lists_vertices(source: Traits, target: Traits, columns: list[Traits], is_usual: bool) -> bool:
    """Whether the table has a row for each id, and this pair only describes them."""
    ids = next((one for one in columns[:3] if headers.names_vertices(one.name) and one.is_unique), None)
    if ids is None:
        return False
    if shared := shared_values(source, target):
        is_tree = ids is source and 2 * shared > len(target.distinct) > _MANY
        are_same_people = source.kind is Kind.NAMES and shared < len(source.distinct)
        if is_tree or are_same_people or (ids is not source and likeness(source, target) >= CONVINCING):
            return False
    if any(headers.is_attribute(end.name) for end in (source, target) if end is not ids):
        return True
    if len(ids.keys) <= _MANY:
        return False
    if ids is source and (target.is_flag or headers.is_time(target.name)):
        return True
    return len(columns) > 3 and (source.is_unique or ids is target or not is_usual)
