"""The candidates for a log with a row for each act: which columns hold its cascade, vertex and time.

A header's names narrow the choice. What they leave open, the fit to the graph settles.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from imnb_adapters import Column, Table
from imnb_adapters.errors import listed, shown
from imnb_adapters.headers import is_attribute, is_measure
from imnb_adapters.readings.contest import MARGIN, Candidate
from imnb_adapters.readings.sample import key_of
from imnb_adapters.readings.traits import Kind, Traits, traits_of

from imnb._graph.graph import Graph
from imnb._learning.logs.acts import Acts, are_distinct, no_label_shared
from imnb._learning.logs.judging import MATCHED, MOST_ROWS, Fitness, fitness, matched_share
from imnb._learning.logs.roles import Roles, named_roles

Keys: TypeAlias = tuple[str | int | None, str | int, str | int]  # names, or positions from 1

_MOST_OPTIONS = 4  # for each role; every combination is tried
_BY_CHANCE = 0.1  # a column with fewer vertices than this, beside the best, is not tried
_PLAIN_TIME = 1.5 * MARGIN  # for dates, or seconds since 1970; and against a row number


class _Choice(NamedTuple):
    cascade: Column | None
    vertex: Column
    time: Column


def given_acts(table: Table, keys: Keys) -> Acts:
    cascade = None if keys[0] is None else table.column(keys[0])
    vertex = table.column(keys[1])
    time = table.column(keys[2])
    if cascade is vertex or vertex is time or time is cascade:
        raise ValueError(f"log_columns={keys!r} picks one column of {table.name} twice.")
    return _acts(table, _Choice(cascade, vertex, time), None, [])


def _acts(table: Table, choice: _Choice, clock: Column | None, notes: Sequence[str]) -> Acts:
    cascade = choice.cascade and replace(choice.cascade, values=table.typed(choice.cascade))
    one = ["The log has no cascade column, so it was read as one cascade."] * (cascade is None)
    return Acts(
        table.name,
        table.where,
        cascade,
        choice.vertex,
        choice.time,
        clock,
        None,
        [*table.notes, *notes, *one],
    )


def act_candidates(table: Table, graph: Graph) -> list[Candidate]:
    roles = named_roles(table.columns)
    traits = {id(one.column): one for one in traits_of(table.columns)}
    choices = list(_choices(table, graph, roles, traits))
    candidates = []
    for choice in choices:
        candidate = _candidate(table, choice, roles)
        time = traits[id(choice.time)]
        is_plain = time.kind is Kind.TIMES or time.is_epoch
        is_evident = bool((roles.times or is_plain) and (roles.cascades or choice.cascade is None))
        is_evident = is_evident or _is_usual(table, choice)
        if len(choices) == 1 and is_evident:
            return [candidate]
        fit = fitness(_first_acts(table, choice, roles), graph) or Fitness()  # reading it will name the fault
        score = fit.score + MATCHED * matched_share(choice.vertex, graph)
        score += _PLAIN_TIME * (is_plain - time.counts_rows)
        candidates.append(
            (choice, replace(candidate, score=score, is_decisive=is_evident or fit.shows_spread))
        )
    return _favouring_the_usual(table, candidates)


def _choices(table: Table, graph: Graph, roles: Roles, traits: dict[int, Traits]) -> Iterator[_Choice]:
    free = [*roles.vertices, *roles.others]
    times = roles.times or [c for c in roles.others if _may_be_times(traits[id(c)])]
    has_header = any(column.name for column in table.columns)
    for vertex in _vertex_columns(table, graph, roles):
        for time in (column for column in times[:_MOST_OPTIONS] if column is not vertex):
            rest = [c for c in free if c is not vertex and c is not time and _may_be_cascades(traits[id(c)])]
            if roles.cascades:
                cascades: list[Column | None] = [*roles.cascades]
            elif has_header and are_distinct(vertex):
                cascades = [None]
            else:
                cascades = [*rest[:_MOST_OPTIONS]] or [None]
            yield from (_Choice(cascade, vertex, time) for cascade in cascades)


def _vertex_columns(table: Table, graph: Graph, roles: Roles) -> list[Column]:
    """Those named so if they hold vertices, else whichever do."""
    for columns in (roles.vertices, roles.others):
        shares = [matched_share(column, graph) for column in columns]
        if any(shares):
            matching = [
                c for c, share in zip(columns, shares, strict=True) if share > _BY_CHANCE * max(shares)
            ]
            return matching[:_MOST_OPTIONS]
        if len(roles.vertices) == 1:
            break
    if roles.vertices:
        return roles.vertices[:1]
    first = [column.value(0) for column in table.columns[:5]]
    raise no_label_shared(f"{table.where(0)} holds {listed(map(shown, first))}", graph._labels._store)


def _may_be_times(traits: Traits) -> bool:
    if is_measure(traits.name) or is_attribute(traits.name):
        return False
    numbers = np.isfinite(Column(None, None, traits.first_cells[:9], decimal_comma=True).numbers())
    return traits.kind is not Kind.NAMES or bool(numbers.any()) or any(map(_is_timed, traits.first_cells[:1]))


def _is_timed(cell: str) -> bool:
    """Dates come in more spellings than are known at a glance."""
    return sum(map(str.isdigit, cell)) >= 4 and not cell.isalnum()


def _may_be_cascades(traits: Traits) -> bool:
    return traits.kind is not Kind.NOTHING and (traits.name is None or traits.may_be_ids)


def _is_usual(table: Table, choice: _Choice) -> bool:
    """With no header, that is cascade, vertex, time."""
    chosen = [column for column in choice if column is not None]
    is_in_order = [column.position for column in chosen] == list(range(1, len(table.columns) + 1))
    return is_in_order and not any(column.name for column in table.columns)


def _favouring_the_usual(table: Table, candidates: list[tuple[_Choice, Candidate]]) -> list[Candidate]:
    """The usual order needs no lead over others that have the same vertices."""
    for usual, favourite in candidates:
        if _is_usual(table, usual):
            return [
                candidate
                for choice, candidate in candidates
                if choice.vertex is not usual.vertex
                or candidate is favourite
                or candidate.score > favourite.score + MARGIN / 2
            ]
    return [candidate for _, candidate in candidates]


def _candidate(table: Table, choice: _Choice, roles: Roles) -> Candidate:
    cascade, vertex, time = choice
    description = f"vertices in column {vertex.title} and times in {time.title}"
    description = (
        f"cascades in column {cascade.title}, {description}"
        if cascade
        else f"one cascade, with {description}"
    )
    is_named = roles.vertices and roles.times and not (roles.others and cascade)
    notes = [] if is_named else [f"The log was read as {description}; log_columns= picks others."]
    keys = tuple(None if column is None else key_of(column, table.columns) for column in choice)

    return Candidate(
        {"log_columns": keys}, description, form=lambda: _acts(table, choice, roles.clock, notes)
    )


def _first_acts(table: Table, choice: _Choice, roles: Roles) -> Acts:
    rows = slice(MOST_ROWS)
    first = _Choice(choice.cascade and choice.cascade.at(rows), choice.vertex.at(rows), choice.time.at(rows))
    return _acts(table, first, roles.clock and roles.clock.at(rows), [])


def what_is_unclear(table: Table) -> str:
    roles = named_roles(table.columns)
    titles = listed(column.title for column in table.columns)
    if not any(column.name for column in table.columns):
        return f"{table.name} has no header to say which columns are the cascade, the vertex and the time."
    for role, found in (
        ("the time", roles.times),
        ("the vertex", roles.vertices),
        ("a cascade", roles.cascades),
    ):
        if len(found) != 1:
            count = "several columns that could be" if found else "no column named like"
            return f"{table.name} has {count} {role} of a log: it has {titles}."
    return f"{table.name} could be read in more than one way."
