"""Which columns of a log are named like its cascade, its vertex or its time."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from imnb_adapters import Column
from imnb_adapters.columns import folded
from imnb_adapters.headers import ROW_NUMBER_NAMES, names_vertices

_ID = "(id|no|nr|number|name|key)?"
# For each role, the surest names come first.
_CASCADE = (
    f"(cascade|diffusion|episode|contagion|outbreak){_ID}",
    "(item|topic|hashtag|tag|url|link|story|post|tweet|message|thread|question|campaign|product|meme|content|"
    f"article|video|photo|rumou?r|innovation|offer|app|movie|song|petition|run|trial|simulation){_ID}|cid",
)
_VERTEX = (
    f"(vertex|node|user|person|who|actor|adopter){_ID}",
    f"(member|customer|account|author|household|employee|student|participant|reposter|retweeter){_ID}|uid",
)
_TIME = (
    "time|timestamp|datetime|date|when",
    ".+(time|timestamp|date|edat|edon|utc)|time.+|date.+|ts|t|toa",
    "step|round|period|tick|hour|day|week|month|year|epoch",
    "adopt(ed|ion)(day|week|month|year|period|step|in)?|(day|week|month|year|period)(of)?adopt(ed|ion)",
)


class Roles(NamedTuple):
    cascades: list[Column]
    vertices: list[Column]
    times: list[Column]
    clock: Column | None  # the time of day, where it stands beside the date
    others: list[Column]


def named_roles(columns: Sequence[Column]) -> Roles:
    free = [
        column for column in columns if column.name is None or folded(column.name) not in ROW_NUMBER_NAMES
    ]
    times = _first_found(free, _TIME)
    free = _without(free, times)
    clock = None
    if sorted(folded(column.name) for column in times) == ["date", "time"]:
        clock, *times = sorted(times, key=lambda column: folded(column.name), reverse=True)
    cascades = _first_found(free, _CASCADE)
    free = _without(free, cascades)
    vertices = _first_found(free, _VERTEX) or [column for column in free if names_vertices(column.name)]
    return Roles(cascades, vertices, times, clock, _without(free, vertices))


def _first_found(columns: list[Column], patterns: Sequence[str]) -> list[Column]:
    """The columns that fit the first pattern that any does."""
    fitting = ([c for c in columns if re.fullmatch(pattern, folded(c.name))] for pattern in patterns)
    return next(filter(None, fitting), [])


def _without(columns: list[Column], taken: list[Column]) -> list[Column]:
    return [column for column in columns if not any(column is one for one in taken)]
