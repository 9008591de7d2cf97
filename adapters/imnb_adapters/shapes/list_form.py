"""Whether the first rows of a table each hold a vertex and its neighbours, and in which columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from imnb_adapters.columns import MISSING, folded, is_number
from imnb_adapters.errors import listed, shown
from imnb_adapters.headers import is_time, named_ends, names_vertices, paired_ends
from imnb_adapters.shapes.matrix_form import Rows, corner_word

_NEIGHBOURS = re.compile(
    "friend|nomin|^nom$|choice|alter|neighbou?r|contact|advi[cs]|^ties?$|target|follow|connection|"
    "colleague|partner|peer|knows|links|recipient|adjacen"
)
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)?(?=\D*$)|first|second|third|fourth|fifth")
_MARKS = (";", "|", ",", "\n", " ")
_MANY_ROWS = 20


class ListForm(NamedTuple):
    head: int  # places of columns, from 0
    members: list[int]
    mark: str | None = None  # between the neighbours in one cell


def split_cell(cell: str, mark: str | None) -> list[str]:
    """The names in a cell, which may be written as Python or R prints a list."""
    if mark is None:
        return [cell]
    if bracketed := re.fullmatch(r"(?s)\[(.*)\]|\{(.*)\}|c\((.*)\)", cell):
        parts = re.findall(r"""'([^']*)'|"([^"]*)"|([^,;\s][^,;]*)""", "".join(bracketed.groups("")))
        return ["".join(part).strip() for part in parts]
    return [part for part in map(str.strip, cell.split(mark)) if part]


def stem(name: str | None) -> str:
    """What "Friend 1" and "2nd friend" have in common."""
    return _ORDINAL.sub("", folded(name), count=1)


def _cells(rows: Rows, place: int) -> list[str]:
    cells = (row[place] if place < len(row) and row[place] not in MISSING else "" for row in rows)
    return [re.sub(r"^(\d+)\.0+$", r"\1", cell) for cell in cells]  # pandas writes ids with gaps so


def _head(names: Sequence[str], taken: Sequence[int], rows: Rows) -> int:
    """The column whose values the neighbours repeat, else the first that is called like an id."""
    members = {
        part for p in taken for cell in _cells(rows, p) for part in map(str.strip, re.split("[;|,]", cell))
    }
    return max(
        (place for place in range(len(names)) if place not in taken),
        key=lambda p: (
            not is_time(names[p]) and (p < min(taken) or names_vertices(names[p])),
            2 * len(members.intersection(_cells(rows, p)) - {""}) // max(len(members), 1),
            names_vertices(names[p]),
            bool(corner_word(names[p])),
            -p,
        ),
        default=0,
    )


def find_lists(names: Sequence[str], rows: Rows, place: str) -> ListForm | None:
    """The form of a table with a header."""
    if len(names) < 2 or not rows or any(map(is_number, names)):
        return None
    forms = _in_columns(names, rows) or _in_cells(names, rows)
    if len(forms) > 1:
        keys = [
            stem(names[form.members[0]]) if form.mark is None else names[form.members[0]] for form in forms
        ]
        raise ValueError(
            f"{place}: there are several kinds of nomination: {listed(map(shown, keys))}. Pick one, as in "
            f'layout="lists", columns=("{names[forms[0].head] or forms[0].head + 1}", "{keys[0]}").'
        )
    return forms[0] if forms else None


def assume_lists(names: Sequence[str], rows: Rows, head: int = 0, members: Sequence[int] = ()) -> ListForm:
    """The form of what the caller says is lists."""
    members = members or [place for place in range(len(names)) if place != head]
    cells, heads = [cell for place in members for cell in _cells(rows, place)], _cells(rows, head)
    marks = (m for m in _MARKS if any(m in c for c in cells) and not any(m in one for one in heads))
    return ListForm(head, list(members), next(marks, ";"))


def _in_columns(names: Sequence[str], rows: Rows) -> list[ListForm]:
    families = defaultdict(list)
    for place, name in enumerate(names):
        if stem(name) != folded(name) or _NEIGHBOURS.search(folded(name)):
            families[stem(name)].append(place)
    families = defaultdict(
        list, {word: places for word, places in families.items() if 1 < len(places) < len(names)}
    )
    taken = [place for places in families.values() for place in places]
    others = [name for place, name in enumerate(names) if place not in taken]
    if not families or not others or named_ends(others) or paired_ends(others):
        return []
    head = _head(names, taken, rows)
    heads = _cells(rows, head)
    return [
        ListForm(head, places)
        for word, places in families.items()
        if _are_nominations(word, heads, list(zip(*(_cells(rows, p) for p in places), strict=True)))
    ]


def _are_nominations(word: str, heads: list[str], lists: Rows) -> bool:
    lists = [["" if re.fullmatch(r"0|-\d+|9{2,}", cell) else cell for cell in row] for row in lists]
    named = [cell for row in lists for cell in row if cell]
    if len(set(named)) < 2 or any(re.fullmatch(r"\d*[.,]\d+", cell) for cell in named):
        return False
    if 10 * sum(len(set(filter(None, row))) for row in lists) < 9 * len(named):
        return False  # scores repeat within a row, and friends do not
    has_gaps, is_known = not all(map(all, lists)), 2 * sum(map(set(heads).__contains__, named)) >= len(named)
    if _NEIGHBOURS.search(word):
        return len(lists[0]) > 2 or has_gaps or is_known
    is_packed = all(all(row[: sum(map(bool, row))]) for row in lists)
    is_wide = len(lists[0]) > 2 or (has_gaps and not any(map(is_number, named)))
    return is_known and is_packed and is_wide and len(set(heads)) == len(heads)


def _in_cells(names: Sequence[str], rows: Rows) -> list[ListForm]:
    if pair := named_ends(names) or paired_ends(names):
        choices = [pair]
    else:
        called = [p for p, name in enumerate(names) if p and _NEIGHBOURS.search(folded(name))]
        choices = [(_head(names, [p], rows), p) for p in called or range(1, len(names))]
        choices = choices if called else [choice for choice in choices if names_vertices(names[choice[0]])]
    marks = [
        (head, p, cell_mark(_cells(rows, head), _cells(rows, p), names[p])) for head, p in choices or [(0, 1)]
    ]
    return [ListForm(head, [place], mark) for head, place, mark in marks if mark]


def cell_mark(heads: list[str], cells: list[str], name: str = "") -> str | None:
    """What stands between the neighbours, if the cells are lists of them."""
    is_plural = bool(_NEIGHBOURS.search(folded(name))) and folded(name).endswith("s")
    if all(re.fullmatch(r"(?s)\[.*\]|", cell) for cell in cells) and any(cells):
        return None if any(head.startswith("[") for head in heads) else ","
    for mark in _MARKS:
        several = [cell for cell in cells if mark in cell]
        if not several or any(mark in head for head in heads):
            continue
        parts = [part for cell in several for part in split_cell(cell, mark)]
        if (
            mark == ","
            and not is_plural
            and all(map(is_number, filter(None, cells)))
            and len(several) > len(cells) / 2
        ):
            return None  # decimal commas
        known = set(heads) if mark in ", " else {*heads, *cells}
        share = sum(part in known for part in parts) / max(len(parts), 1)
        is_numbers = all(part.isdecimal() for part in [*parts, *heads])
        if share > (0.75 if mark in ", " else 0.4) or (is_plural and (mark != " " or is_numbers)):
            return mark
    return None


def are_ragged_lists(rows: Rows, place: str) -> bool:
    """Whether rows with no header are lists. An edge list with a few broken rows must not pass."""
    heads, widths = {row[0] for row in rows}, Counter(map(len, rows))
    if len(heads) < len(rows) or max(widths) < 3 or len(rows) < 3:
        return False
    if any(len(set(row[1:])) < len(row) - 1 or not all(row) for row in rows):
        return False
    named = [cell for row in rows for cell in row[1:]]
    share = sum(cell in heads for cell in named) / len(named)
    if len(widths) == 1:
        if share == 1 and len(rows) > max(widths) > 3 and not any(row[0] in row[1:] for row in rows):
            raise ValueError(
                f"{place}: every column repeats the ids of the first, as in a list of each one's neighbours. "
                'Pass layout="lists", or layout="edges" if each row is one edge.'
            )
        return False
    if 10 * max(widths.values()) > 9 * len(rows) and len(widths) < 4:
        return False
    if all(map(str.isdecimal, [*heads, *named])) and len(rows) >= _MANY_ROWS and len(widths) > 3:
        return True
    return (share >= 0.75 and len(widths) > 2) or (share == 1 and 1 in widths)
