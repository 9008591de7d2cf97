"""The candidates for a table with one edge a row: pairs of columns.

To the evidence of its values, a pair adds points for its header or for standing first.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from imnb_adapters import headers
from imnb_adapters.columns import Column, find_column, folded
from imnb_adapters.errors import counted
from imnb_adapters.readings.contest import MARGIN, Candidate, ranked
from imnb_adapters.readings.evidence import CONVINCING, are_same_graph, evidence, likeness, shared_values
from imnb_adapters.readings.flaws import flaw_in_values, is_link, lists_vertices
from imnb_adapters.readings.matrices import MOST_UNNAMED_COLUMNS
from imnb_adapters.readings.sample import key_of
from imnb_adapters.readings.traits import Traits, traits_of
from imnb_adapters.request import Request
from imnb_adapters.table import Table

_FIRST = MARGIN + 1  # so the first two columns win unless others fit better by a point
_PLAINLY_NAMED = 11.0  # source and target, which only the plainest evidence outweighs
_NAMED = 4.5  # node1 and node2, or from_x and to_x
_NAMED_LATER = 2.0  # a second such pair, which most often describes the first
_NAMED_LIKE_IDS = 1.5  # giver_no and getter_no
_NAMED_AS_NO_END = 4.5  # age, or date
_MEASUREMENTS = 6.0  # two of which share their values too, while buyers and shops share none
_MOST_COLUMNS = 12  # that are paired with each other; the work grows as the square


class Pair(NamedTuple):
    source: Column
    target: Column
    is_named: bool = True  # by the header or the caller

    @property
    def is_half_named(self) -> bool:
        """Whether one name alone says that the columns stand the wrong way round."""
        is_turned = headers.is_target(self.source.name) or headers.is_source(self.target.name)
        return is_turned and not self.is_named


class _Claim(NamedTuple):
    """What speaks for a pair before its values are seen."""

    source: Traits
    target: Traits
    points: float = 0.0
    is_named: bool = False

    @property
    def ends(self) -> tuple[Traits, Traits]:
        return self.source, self.target


def given_pair(table: Table, ends: Sequence[str | int]) -> Pair:
    source, target = (find_column(table.columns, key, table.name) for key in ends)
    if source is target:
        raise ValueError(
            f"columns={tuple(ends)!r} picks column {source.title} of {table.name} for both ends."
        )
    return Pair(source, target)


def pair_candidates(table: Table, request: Request) -> list[Candidate]:
    """The best first, or else the usual pair with its flaw."""
    if len(table.columns) < 2:
        raise ValueError(
            f"{table.name} has {counted(len(table.columns), 'column')}, and an edge needs two ends."
        )
    columns = traits_of(table.columns)
    usable = [traits for traits in columns if not _is_spoken_for(traits.column, request)]
    is_vouched = request.layout == "edges"
    claims = _claims(usable if len(usable) > 1 else columns, is_vouched)
    compared = list(dict.fromkeys(end for claim in claims for end in claim.ends))
    judged = {claim: _judged(table, claim, claims[0], columns, compared) for claim in claims}
    usual = judged[claims[0]]
    if is_vouched:  # the caller says that the rows are edges, which without more words means the usual pair
        usual = judged[claims[0]] = replace(usual, score=usual.score + 2 * MARGIN, flaw=None)
    sound = sorted((claim for claim in claims if judged[claim].flaw is None), key=lambda c: -judged[c].score)
    if not sound or (usual.flaw and not (sound[0].points or judged[sound[0]].is_decisive)):
        return [
            replace(usual, score=max(one.score for one in judged.values())),
            *map(judged.__getitem__, sound),
        ]
    return ranked(_without_twins(table, sound, judged))


def _is_spoken_for(column: Column, request: Request) -> bool:
    asked = {folded(key) for key in (request.values, request.where) if key}
    if column.name is not None and folded(column.name) in headers.VALUE_NAMES | headers.ROW_NUMBER_NAMES:
        return True
    if headers.is_agent(column.name):
        return False  # where= may name it, to say that its 0 is nobody
    return folded(column.name) in asked or str(column.position) in asked


def _claims(columns: list[Traits], is_vouched: bool) -> list[_Claim]:
    """The usual pair first."""
    claims = list(_by_header(columns))
    is_too_wide = columns[0].name is None and len(columns) > MOST_UNNAMED_COLUMNS and not is_vouched
    if not claims:
        first, second = _first_two(columns)
        claims.append(_Claim(first, second, 0.0 if is_too_wide else _FIRST))
    possible = [column for column in columns[: _MOST_COLUMNS**2] if column.may_be_ids]
    if len(possible) > _MOST_COLUMNS:
        varied = sorted(possible, key=lambda column: column.is_small_scale or column.is_flag)[:_MOST_COLUMNS]
        possible = [column for column in possible if column in varied]
    claims += itertools.starmap(_Claim, itertools.combinations(possible, 2))
    distinct: dict[frozenset[Traits], _Claim] = {}
    for claim in claims:
        distinct.setdefault(frozenset(claim.ends), _agent_first(claim))
    return list(distinct.values())


def _by_header(columns: list[Traits]) -> Iterator[_Claim]:
    names = [column.name for column in columns]
    pairs = list(headers.pairs_by_name(names)) if any(names) else []
    for rank, (source, target) in enumerate(pairs):
        points = _PLAINLY_NAMED if headers.plain_ends([names[source], names[target]]) else _NAMED
        namesakes = ([one for one in columns if one.name == names[place]] for place in (source, target))
        for first, second in itertools.product(*namesakes):
            yield _Claim(first, second, _NAMED_LATER if rank else points, is_named=True)
    agent = next((column for column in columns if headers.is_agent(column.name)), None)
    if agent is not None and not pairs:
        for other in (one for one in columns[:_MOST_COLUMNS] if one is not agent and one.may_be_ids):
            points = _FIRST + MARGIN if shared_values(agent, other) else _FIRST
            yield _Claim(
                agent, other, points - _NAMED_AS_NO_END * _is_named_as_no_end(other.name), is_named=True
            )


def _first_two(columns: list[Traits]) -> list[Traits]:
    """After any times, or the edges' own ids."""
    while len(columns) > 2 and (headers.is_time(columns[0].name) or _precedes_ends(*columns[:3])):
        columns = columns[1:]
    has_own_ids = len(columns) > 2 and headers.is_own_id(columns[0].name) and columns[0].is_unique
    if has_own_ids and (folded(columns[0].name) == "id" or not _is_named_as_no_end(columns[2].name)):
        columns = columns[1:]
    return columns[:2]


def _precedes_ends(column: Traits, first: Traits, second: Traits) -> bool:
    return not column.may_be_ids and first.may_be_ids and shared_values(first, second) > 0


def _agent_first(claim: _Claim) -> _Claim:
    """Influence runs from "invited_by" to whoever was invited, wherever that column stands."""
    if headers.is_agent(claim.target.name) and not headers.is_agent(claim.source.name):
        return claim._replace(source=claim.target, target=claim.source)
    return claim


def _judged(
    table: Table, claim: _Claim, usual: _Claim, columns: list[Traits], compared: list[Traits]
) -> Candidate:
    source, target = claim.ends
    score = claim.points
    if not claim.is_named:
        score -= _NAMED_AS_NO_END * sum(_is_named_as_no_end(end.name) for end in claim.ends)
        score += _NAMED_LIKE_IDS * all(headers.ends_like_id(end.name or "") for end in claim.ends)
    if len(compared) > 2:
        score += evidence(source, target, [other for other in compared if other not in claim.ends])
    if (
        not claim.points
        and source.is_dense
        and target.is_dense
        and all(end.is_surely_ids for end in usual.ends)
    ):
        score -= _MEASUREMENTS
    # A pair that neither its names nor its place speak for must convince by its values alone.
    is_decisive = bool(claim.points) or likeness(source, target) >= CONVINCING
    is_decisive = is_decisive and not (len(columns) == 3 and is_link(columns[1]))  # it may point either way
    flaw = _flaw(claim, columns)
    return replace(_candidate(table, claim, score), flaw=flaw and table.name + flaw, is_decisive=is_decisive)


def _is_named_as_no_end(name: str | None) -> bool:
    is_row_number = headers.is_own_id(name) and not headers.names_vertices(name)
    return is_row_number or headers.is_time(name) or headers.is_measure(name)


def _flaw(claim: _Claim, columns: list[Traits]) -> str | None:
    """Words to follow the table's name."""
    source, target = claim.ends
    if not claim.points and (likeness(source, target) <= 0 or (source.counts_rows and target.counts_rows)):
        return (
            f" has {len(columns):,} columns, and no two look like the ends of edges. Name them with columns=."
        )
    if not claim.is_named and lists_vertices(source, target, columns, is_usual=bool(claim.points)):
        return (
            " looks like a table of vertices, with a row for each, and no edges. Load the edges, and pass "
            "this table as vertices=. If two of its columns are the ends of edges, name them with columns=."
        )
    is_plain = claim.points == _PLAINLY_NAMED
    if is_plain and (len(columns) < 4 or len(source.keys) < 4 or not source.is_flag):
        return None
    return flaw_in_values(source, target, len(columns))


def _candidate(table: Table, claim: _Claim, score: float) -> Candidate:
    source = claim.source.column
    target = claim.target.column
    keywords = {"columns": (key_of(source, table.columns), key_of(target, table.columns))}
    description = f"edges from column {source.title} to column {target.title}"
    return Candidate(keywords, description, score, Pair(source, target, claim.is_named))


def _without_twins(
    table: Table, claims: list[_Claim], judged: dict[_Claim, Candidate]
) -> Iterator[Candidate]:
    """Pairs that only relabel the best are no rivals. A best pair of doubtful direction is its own."""
    best, *others = claims
    winner = judged[best]
    yield winner
    if winner.form.is_half_named:
        yield _candidate(table, _Claim(best.target, best.source), winner.score)
    for claim in others:
        is_close = winner.score - judged[claim].score < MARGIN and not {*claim.ends} & {*best.ends}
        if not (is_close and shared_values(*best.ends) and are_same_graph(best.ends, claim.ends)):
            yield judged[claim]
