"""Reading a log of who acted in which cascade and when, in whichever shape wins."""

import sys
from dataclasses import replace
from typing import Any

from imnb_adapters import Table, read_table
from imnb_adapters.errors import counted
from imnb_adapters.files import is_file, is_parquet, opened, table_text
from imnb_adapters.formats.two_blocks import split_blocks
from imnb_adapters.matching import vertex_test
from imnb_adapters.readings.asking import Reading, asked
from imnb_adapters.readings.contest import MARGIN, Candidate, Doubt, clear_winner, ranked
from imnb_adapters.readings.sample import table_sample
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues
from imnb_adapters.text.decoding import opening_text

from imnb._graph.graph import Graph
from imnb._learning.cascades import ROUNDING
from imnb._learning.logs.acts import Acts, Log, as_log
from imnb._learning.logs.judging import MATCHED, fitness
from imnb._learning.logs.lines import Lines, line_candidates
from imnb._learning.logs.roles import named_roles
from imnb._learning.logs.tables import Keys, act_candidates, given_acts, what_is_unclear
from imnb._learning.logs.wide import wide_candidate
from imnb._learning.logs.window import Window, window_in

LOG_LAYOUTS = ("acts", "wide", "lines")
_MOST_OFFERED = 3
_HOW_TO_PICK = (
    "log_columns= names the cascade, the vertex and the time, or the last two if it is one cascade."
)


def read_log(
    graph: Graph,
    source: Any,
    keys: Keys | None,
    window: Window | None,
    dayfirst: bool | None,
    layout: str | None = None,
) -> Log:
    if layout == "wide" and keys is not None:
        raise ValueError(
            'log_columns= picks among the columns of acts, and log_layout="wide" has none to pick.'
        )
    if not is_file(source):
        log = _read_or_ask(graph, source, keys, layout, dayfirst)
    else:
        with opened(source) as stream:
            log = _read_or_ask(graph, stream, keys, layout, dayfirst)
            log = log._replace(notes=list(dict.fromkeys([*stream.notes, *log.notes])))
    if window is None:
        return log
    longest = min(window_in(window, log.dated) * ROUNDING, sys.float_info.max)
    return log._replace(cascades=log.cascades._replace(window=longest))


def _read_or_ask(
    graph: Graph, source: Any, keys: Keys | None, layout: str | None, dayfirst: bool | None
) -> Log:
    def trial(candidate: Candidate) -> Reading:
        sizes = as_log(candidate.form(), graph._labels._store, dayfirst).cascades.sizes
        size = f"{counted(int(sizes.sum()), 'act')} in {counted(len(sizes), 'cascade')}"
        return Reading(candidate.keywords, f"{candidate.description} ({size})")

    try:
        return as_log(_best_acts(graph, source, keys, layout), graph._labels._store, dayfirst)
    except Doubt as doubt:
        raise asked(doubt, trial) from None


def _best_acts(graph: Graph, source: Any, keys: Keys | None, layout: str | None) -> Acts:
    wanted = tuple(key for key in keys or () if isinstance(key, str) and not key.isdecimal())
    clues = Clues(wanted, vertex_test(graph._labels._store))
    is_text = isinstance(source, Stream) and not is_parquet(source)
    source = table_text(source, clues) if is_text else source
    may_be_lines = layout == "lines" or (layout is None and keys is None)
    lines = _lines(graph, source, clues, keys, layout) if is_text and may_be_lines else Lines([], False)
    if layout == "lines" and not lines.candidates:
        raise ValueError(
            'log_layout="lines" needs a text file with one cascade a line, such as "ann,1 bo,2", whose '
            "vertices are the graph's."
        )
    if lines.are_ragged or layout == "lines":
        rows = [[line] for line in opening_text(source).splitlines()]
        return _winner(lines.candidates, f"{source.name} could be read in more than one way.", rows)
    table = _table(source, clues)
    if keys is not None:
        return given_acts(table, keys)
    candidates = _table_candidates(graph, table, layout, lines.candidates)
    return _winner(candidates, what_is_unclear(table), table_sample(table).rows)


def _lines(graph: Graph, stream: Stream, clues: Clues, keys: Keys | None, layout: str | None) -> Lines:
    lines = Lines([], False)
    if blocks := split_blocks(stream):
        ids = Clues(is_vertex=str.isdecimal)
        lines = line_candidates(blocks.second, graph, ids, False, blocks.names)._replace(are_ragged=True)
    if not lines.candidates:
        lines = line_candidates(stream, graph, clues, layout == "lines", {})
    if keys is None:
        return lines
    places = tuple(int(key) if str(key).isdecimal() else key for key in keys[1:])  # type: ignore[arg-type]
    return lines._replace(
        candidates=[one for one in lines.candidates if one.keywords.get("log_columns") == places]
    )


def _table(source: Any, clues: Clues) -> Table:
    table = read_table(source, wanted=clues.wanted, is_vertex=clues.is_vertex)
    if not len(table):
        raise ValueError(f"The log is too small to learn from: {table.name} has no rows.")
    if table.index is not None and table.index.name not in (None, *(c.name for c in table.columns)):
        return replace(table, columns=[*table.columns, table.index])
    return table


def _table_candidates(
    graph: Graph, table: Table, layout: str | None, lines: list[Candidate]
) -> list[Candidate]:
    roles = named_roles(table.columns)
    has_header = any(column.name for column in table.columns)
    may_be_wide = (
        layout is None and has_header and len(roles.times) != 1 and not (roles.cascades and roles.vertices)
    )
    wide = wide_candidate(table, graph) if layout == "wide" or may_be_wide else None
    if layout == "wide" and wide is None:
        raise ValueError(
            'log_layout="wide" needs one row for each vertex, and two or more columns of times. '
            f"{table.name} "
            "does not have those."
        )
    if wide is not None and (wide.is_decisive or layout == "wide"):
        return [replace(wide, is_decisive=True)]
    try:
        acts = act_candidates(table, graph)
    except ValueError:
        if not lines:
            raise
        return lines
    if wide is not None and (fit := fitness(wide.form(), graph)):
        return [*acts, replace(wide, score=fit.score + MATCHED, is_decisive=fit.shows_spread)]
    return acts if acts and roles.times and roles.vertices else [*acts, *lines]


def _winner(candidates: list[Candidate], question: str, rows: Any) -> Acts:
    if not candidates:
        raise ValueError(f"{question} {_HOW_TO_PICK}")
    if winner := clear_winner(candidates):
        return winner.form()
    best = ranked(candidates)[:_MOST_OFFERED]
    raise Doubt(question, [one for one in best if best[0].score - one.score < 1.5 * MARGIN], rows)
