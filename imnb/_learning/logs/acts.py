"""A reading of a log as a row for each act, which every shape comes to; and from that to cascades."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from imnb_adapters import Column
from imnb_adapters.edge_list import LabelStore, Locator, labels_at
from imnb_adapters.errors import counted, listed, shown
from imnb_adapters.matching import match_ids
from imnb_adapters.names import number_names
from imnb_adapters.numbering import number_labels

from imnb._graph.rows import firsts
from imnb._learning.cascades import Cascades
from imnb._learning.logs.times import Times, are_endless, read_times


@dataclass(frozen=True)
class Acts:
    name: str
    where: Locator
    cascade: Column | None
    vertex: Column
    time: Column
    clock: Column | None = None  # the time of day, where it stands beside the date
    untimed: np.ndarray | None = None  # marks acts that came first in their cascade, at a time not given
    notes: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.vertex.values)

    def at(self, rows: np.ndarray) -> Self:
        where = self.where
        return replace(
            self,
            where=lambda row: where(int(rows[row])),
            cascade=self.cascade and self.cascade.at(rows),
            vertex=self.vertex.at(rows),
            time=self.time.at(rows),
            clock=self.clock and self.clock.at(rows),
            untimed=None if self.untimed is None else self.untimed[rows],
        )


class Log(NamedTuple):
    name: str
    cascades: Cascades  # with no window yet
    dated: bool  # then its times are seconds
    notes: list[str]
    left_out: Sequence[str] = ()  # those of the notes that explain a log that is too small


def as_log(acts: Acts, labels: LabelStore, dayfirst: bool | None) -> Log:
    acts, never = _without_never(acts)
    if not len(acts):
        raise ValueError(f"The log is too small to learn from: nobody in {acts.name} has a time.")
    for column in (acts.cascade, acts.time, acts.clock):
        if column is not None:
            _refuse_blanks(acts, column, column.blanks())
    vertices, strangers = _vertices(acts, labels)
    cascades = np.zeros(len(acts), np.int64)
    if acts.cascade is not None:
        cascades = number_names(acts.cascade.values)[1].astype(np.int64)
    times = _times(acts, cascades, dayfirst)
    found = first_acts(cascades, vertices, times.values)
    notes = [*acts.notes, *never, *strangers]
    if repeats := np.count_nonzero(vertices >= 0) - len(found.vertices):
        notes.append(
            f"Left out {counted(int(repeats), 'repeat')}: only a person's first act in a cascade counts."
        )
    return Log(acts.name, found, times.dated, notes, [*never, *strangers])


def _without_never(acts: Acts) -> tuple[Acts, list[str]]:
    """Where each person has one row, a missing time says that they never acted. Inf says so anywhere."""
    never = are_endless(acts.time)
    if acts.cascade is None:
        blanks = acts.time.blanks()
        if blanks.any() and are_distinct(acts.vertex):
            never = never | blanks
    if not never.any():
        return acts, []
    note = (
        f"Took {counted(int(never.sum()), 'row')} for people who never acted, from "
        f"{acts.where(int(never.argmax()))}, "
        f"where column {acts.time.title} is empty or infinite."
    )
    return acts.at(np.flatnonzero(~never)), [note]


def are_distinct(column: Column) -> bool:
    filled = column.at(np.flatnonzero(~column.blanks())).values
    return len(number_labels(filled)[0]) == len(filled)


def _refuse_blanks(acts: Acts, column: Column, blanks: np.ndarray) -> None:
    if blanks.any():
        raise ValueError(
            f"{acts.where(int(blanks.argmax()))}: column {column.title} is empty "
            f"({counted(blanks.sum(), 'row')} in all). A log lists only those who acted, each with a time. "
            "Fill it in or remove the row."
        )


def _vertices(acts: Acts, labels: LabelStore) -> tuple[np.ndarray, list[str]]:
    """Each row's vertex, or -1; and a note on the latter."""
    column = acts.vertex
    blanks = column.blanks()
    if blanks.any():  # NA can be a name
        _refuse_blanks(acts, column, blanks & (match_ids(labels, column.values) < 0))
    people, (places,) = number_labels(column.values)
    found = match_ids(labels, people)
    strangers = np.flatnonzero(found < 0)
    examples = listed(map(shown, labels_at(people, strangers[:3])))
    if len(strangers) == len(found):
        raise no_label_shared(f"column {column.title} of {acts.name} holds {examples}", labels)
    vertices = found[places]
    note = (
        f"Left out {counted(int((vertices < 0).sum()), 'row')} of "
        f"{counted(len(strangers), 'person who is', 'people who are')} not in the graph, such as {examples}."
    )
    return vertices, [note] if len(strangers) else []


def no_label_shared(finding: str, labels: LabelStore) -> ValueError:
    examples = listed(map(shown, labels_at(labels, np.arange(min(3, len(labels))))))
    return ValueError(
        f"The log shares no label with the graph: {finding}, and the graph's labels look like {examples}. "
        "Use the same ids in both, or pick another column with log_columns=."
    )


def _times(acts: Acts, cascades: np.ndarray, dayfirst: bool | None) -> Times:
    if acts.untimed is None:
        return read_times(acts.time, acts.clock, acts.where, dayfirst)
    timed = acts.at(rows := np.flatnonzero(~acts.untimed))
    known = read_times(timed.time, None, timed.where, dayfirst)
    earliest = np.full(cascades.max() + 1, known.values.max())
    np.minimum.at(earliest, cascades[rows], known.values)
    # One tick before the next act: the least step that the log's clock shows.
    tick = np.diff(np.unique(known.values)).min(initial=np.ptp(known.values) or 1.0)
    values = earliest[cascades] - tick
    values[rows] = known.values
    return Times(values, known.dated)


def first_acts(cascades: np.ndarray, vertices: np.ndarray, times: np.ndarray) -> Cascades:
    """Each vertex's earliest act in each cascade. Rows with a vertex of -1 are left out."""
    rows = np.flatnonzero(vertices >= 0)
    keys = cascades[rows] << 32 | vertices[rows]
    order = keys.argsort()
    rows = rows[order]
    kept = np.flatnonzero(firsts(keys[order]))
    starts = np.append(np.flatnonzero(firsts(cascades[rows[kept]])), len(kept))
    return Cascades(starts, vertices[rows[kept]], np.minimum.reduceat(times[rows], kept), sys.float_info.max)
