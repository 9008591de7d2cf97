"""Pajek files that hold several relations among the same vertices, such as likes and dislikes."""

import re

from imnb_adapters.columns import folded
from imnb_adapters.errors import listed, shown, suggestion
from imnb_adapters.readings.contest import Candidate, Doubt
from imnb_adapters.request import EVERY_ROW

_SECTION = re.compile(rb"(?m)^(?=[ \t]*\*)")
_RELATION = re.compile(rb'(?i)([ \t]*\*(?:arcs|edges|matrix)(?:list)?)[ \t]*:[ \t]*(\d+)[ \t]*"?([^"\n]*).*')
_MOST_OFFERED = 12
_SHOWN_LINES = 20


def chosen_relation(name: str, text: bytes, where: str | None) -> tuple[bytes, str | None]:
    """The text with the other relations blanked out, and the name of the one that `where` picked."""
    sections = _SECTION.split(text)
    headings = [_RELATION.match(section) for section in sections]
    names: dict[bytes, str] = {}
    for _, number, title in (found.groups() for found in headings if found):
        names[number] = title.decode().strip() or names.get(number) or number.decode()
    if where is None and len(names) > 1:
        raise _which(name, list(names.values()), text)
    picked = [number for number, one in names.items() if where == one]
    picked = picked or [n for n, one in names.items() if where and folded(where) in (folded(one), n.decode())]
    if not picked and len(names) > 1 and where != EVERY_ROW:
        raise ValueError(
            f"where: {name} has no relation {shown(where)}.{suggestion(where, names.values(), True)}"
        )
    kept = []
    for section, heading in zip(sections, headings, strict=True):
        if heading and picked and heading[2] not in picked:
            kept.append(b"%\n" * section.count(b"\n"))
        else:
            kept.append(heading[1] + section[heading.end() :] if heading else section)
    return b"".join(kept), names[picked[0]] if picked else None


def _which(name: str, relations: list[str], text: bytes) -> Doubt:
    candidates = [Candidate({"where": one}, f"the relation {shown(one)} alone") for one in relations]
    return Doubt(
        f"{name} holds several relations: {listed(map(shown, relations))}.",
        [*candidates[:_MOST_OFFERED], Candidate({"where": EVERY_ROW}, "all the relations together")],
        [[line.decode()] for line in text.split(b"\n", _SHOWN_LINES)[:-1]],
    )
