"""Who is reached, group by group, as rows with bars."""

from typing import Any, NamedTuple

import pandas as pd

from imnb._graph.graph import Graph
from imnb._graph.per_vertex import vertex_categories
from imnb._results import follow_ups
from imnb._results.attributes import attribute_named
from imnb._results.report.words import Words
from imnb._results.result_data import ResultData
from imnb._results.wording import decimals_known, exactly, fixed, percent

_MOST_UNASKED = 3  # breakdowns
_FEW_GROUPS = 12  # are all shown
_AT_EACH_END = 5  # of more groups
_MOST_FOLDED = 200  # groups in the table of them all
_ATTRIBUTES_TRIED = 20
_WELL_BELOW = 0.95  # of the share of everyone


class Row(NamedTuple):
    name: str
    share: str
    interval: str
    size: str
    seeds: str
    bar: float  # from 0 to 1
    is_low: bool
    plain_share: str | None  # under `fair`, for the seeds with the largest total
    plain_bar: float


class Breakdown(NamedTuple):
    name: str
    size_heading: str
    rows: list[Row | str]  # a sentence stands for the groups that are left out
    every_row: list[Row]  # empty if `rows` has them all, or there are too many
    has_plain: bool
    has_low: bool


def of(result: ResultData, graph: Graph, groups: Any, words: Words) -> list[Breakdown]:
    chosen = usual(result, graph) if groups is None else _asked(graph, groups)
    return [_breakdown(result, graph, each, words) for each in chosen]


def _asked(graph: Graph, groups: Any) -> list[Any]:
    """A list names attributes, unless it can only be a group for each vertex."""
    if not isinstance(groups, list | tuple) or not all(isinstance(name, str) for name in groups):
        return [groups]
    if len(groups) == graph.n and not all(attribute_named(graph, name) for name in groups):
        return [groups]
    return [f"column:{name.removeprefix('column:')}" for name in dict.fromkeys(groups)]


def usual(result: ResultData, graph: Graph) -> list[Any]:
    """The run's own, and then the first attributes that take few values."""
    found = result._groupings()[::-1]
    used = [attribute_named(graph, result.settings.get(name)) for name in ("fair", "groups")]
    for name in list(graph._attributes)[:_ATTRIBUTES_TRIED]:
        if len(found) < _MOST_UNASKED and name not in used:
            try:
                names = vertex_categories(graph, f"column:{name}", "groups", []).names
            except (ValueError, TypeError):  # an attribute may hold anything
                continue
            if 1 < len(names) <= min(_FEW_GROUPS, graph.n / 2):
                found.append(f"column:{name}")
    return found


def _breakdown(result: ResultData, graph: Graph, groups: Any, words: Words) -> Breakdown:
    frame = follow_ups.by_group(result, groups, graph)
    plain = follow_ups.beside_plain(result, groups, graph)
    has_plain = plain is not None and not plain["share"].equals(frame["share"])
    frame["plain"] = plain["share"].to_numpy() if plain is not None and has_plain else float("nan")
    frame["is_rest"] = [name == follow_ups.NO_GROUP for name in map(str, frame.index)]
    frame = frame[frame["size"] > 0].sort_values(["is_rest", "share"], ascending=[True, False], kind="stable")
    rows = _rows(frame, is_fair=result.least_share is not None)
    count = len(rows) - frame["is_rest"].sum()
    shown: list[Row | str] = list(rows)
    if count > _FEW_GROUPS:
        between = rows[_AT_EACH_END : count - _AT_EACH_END]
        shown[_AT_EACH_END : count - _AT_EACH_END] = [
            f"{len(between):,} more, from {between[0].share} to {between[-1].share}"
        ]
    every_row = rows if _FEW_GROUPS < count <= _MOST_FOLDED else []
    has_low = any(row.is_low for row in rows)
    return Breakdown(str(frame.index.name), words.spread, shown, every_row, has_plain, has_low)


def _rows(frame: pd.DataFrame, is_fair: bool) -> list[Row]:
    margin = 100 * (frame["high"] - frame["low"]).median() / 2
    known = fixed(decimals_known(margin, 100 * frame["share"].max()))

    def worded(share: float) -> str:
        # A fair answer states its least share, which must be found again here.
        return percent(share) if is_fair else f"{known(100 * share)}%"

    overall = frame["reached"].sum() / frame["size"].sum()
    longest = frame[["share", "plain"]].max(axis=None) or 1
    return [
        Row(
            name=str(name),
            share=worded(group["share"]),
            interval=f"{worded(group['low'])} to {worded(group['high'])}",
            size=exactly(float(f"{group['size']:.10g}")),
            seeds=exactly(group["seeds"]),
            bar=group["share"] / longest,
            is_low=group["high"] < _WELL_BELOW * overall,
            plain_share=None if pd.isna(group["plain"]) else worded(group["plain"]),
            plain_bar=group["plain"] / longest,
        )
        for name, group in zip(frame.index, frame.to_dict("records"), strict=True)
    ]
