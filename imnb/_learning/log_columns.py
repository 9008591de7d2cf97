"""Which columns of a table hold a log's cascade, vertex and time."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from imnb_adapters import Column, Table
from imnb_adapters.columns import folded
from imnb_adapters.errors import listed
from imnb_adapters.headers import names_vertices

Keys: TypeAlias = tuple[str | int | None, str | int, str | int]  # names, or positions from 1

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
    ".+(time|timestamp|date|edat|edon|utc)|time.+|date.+|ts|t",
    "step|round|period|tick|hour|day|week|month|year|epoch",
)
_ROW_NUMBERS = ("", "unnamed0", "index")


class LogColumns(NamedTuple):
    cascade: Column | None
    vertex: Column
    time: Column
    clock: Column | None = None  # the time of day, where it stands beside the date
    passed_over: Sequence[Column] = ()  # if there is no cascade, the columns that might have been it


def choose_columns(table: Table, keys: Keys | None, notes: list[str]) -> LogColumns:
    if keys is not None:
        cascade = None if keys[0] is None else table.column(keys[0])
        vertex, time = table.column(keys[1]), table.column(keys[2])
        if cascade is vertex or vertex is time or time is cascade:
            raise ValueError(f"log_columns={keys!r} picks one column of {table.name} twice.")
        return LogColumns(cascade, vertex, time)
    if not any(column.name for column in table.columns):
        return _by_position(table, notes)
    return _by_name(table, notes)


def how_to_pick(vertex: str = "user", time: str = "time", cascade: str = "cascade") -> str:
    return (
        f"Pick the columns as in log_columns=({cascade!r}, {vertex!r}, {time!r}), with None first if the "
        "log is one cascade."
    )


def _by_position(table: Table, notes: list[str]) -> LogColumns:
    if len(table.columns) not in (2, 3):
        raise ValueError(
            f"{table.name} has no header to say which of its columns are the cascade, the vertex and the "
            "time. Pick them by position, as in log_columns=(1, 2, 3)."
        )
    *cascade, vertex, time = table.columns
    notes.append(
        f"The log has no header, so its columns were read as {'cascade, ' * len(cascade)}vertex, time."
    )
    return LogColumns(cascade[0] if cascade else None, vertex, time)


def _by_name(table: Table, notes: list[str]) -> LogColumns:
    free = [column for column in table.columns if folded(column.name) not in _ROW_NUMBERS]
    times = _take(free, _TIME)
    clock = None
    if sorted(folded(column.name) for column in times) == ["date", "time"]:
        clock, *times = sorted(times, key=lambda column: folded(column.name), reverse=True)
    cascades = _take(free, _CASCADE)
    vertices = _take(free, _VERTEX) or [column for column in free if names_vertices(column.name)]
    for role, found in (("time", times), ("vertex", vertices), ("cascade", cascades)):
        if len(found) > 1 or not (found or role == "cascade"):
            count = "several columns that could be" if found else "no column named like"
            titles = listed(column.title for column in found or table.columns)
            raise ValueError(
                f"{table.name} has {count} the {role} of a log: it has {titles}. {how_to_pick()}"
            )
    free = [column for column in free if column is not vertices[0]]
    if cascades and free:
        notes.append(
            f"The log's cascades are in column {cascades[0].title}, its vertices in {vertices[0].title} and "
            f"its times in {times[0].title}; log_columns= picks others."
        )
    return LogColumns(
        cascades[0] if cascades else None, vertices[0], times[0], clock, [] if cascades else free
    )


def _take(free: list[Column], patterns: Sequence[str]) -> list[Column]:
    """Remove and return the columns that fit the first pattern that any does."""
    for pattern in patterns:
        if found := [column for column in free if re.fullmatch(pattern, folded(column.name))]:
            free[:] = [column for column in free if not any(column is one for one in found)]
            return found
    return []
