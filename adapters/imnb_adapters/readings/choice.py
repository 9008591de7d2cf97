"""The contest among all the readings of one table.

Matrices and lists are scored against the best pair of columns, which counts as 0. So a shape that is sure
wins before the table is parsed into columns, which a large matrix could not afford.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.errors import BrokenFile, counted
from imnb_adapters.readings.contest import MARGIN, Candidate, Doubt, clear_winner, ranked
from imnb_adapters.readings.ends import Pair, given_pair, pair_candidates
from imnb_adapters.readings.lists.candidates import assumed_lists, list_candidates
from imnb_adapters.readings.lists.rows import ListForm
from imnb_adapters.readings.matrices import MatrixForm, assumed_matrix, matrix_candidates
from imnb_adapters.readings.sample import Sample
from imnb_adapters.request import MATRICES, Request
from imnb_adapters.table import Table

Form: TypeAlias = Pair | ListForm | MatrixForm
_MOST_PAIRS = 3  # that are offered; each costs a reading of the whole table
_WITHIN_REACH = 3 * MARGIN


def best_reading(
    sample: Sample, request: Request, table: Callable[[], Table], read: Callable[[Form], EdgeList]
) -> EdgeList:
    """`table` parses the source into columns, and `read` makes its edges. It may raise `Doubt`."""
    try:
        edges = _read_winner(sample, request, table, read)
    except Doubt as doubt:
        raise Doubt(str(doubt), doubt.candidates, sample.rows) from None
    return replace(edges, first_rows=sample.rows)


def _read_winner(
    sample: Sample, request: Request, table: Callable[[], Table], read: Callable[[Form], EdgeList]
) -> EdgeList:
    if request.layout in MATRICES:
        found = matrix_candidates(sample)
        return read(found[0].form if found else assumed_matrix(sample.rows))
    if request.layout == "lists":
        found = list_candidates(sample) if request.ends is None else []
        if len(found) == 1 and "columns" in found[0].keywords:
            found = []  # it leaves columns out, which the caller has not asked for
        return read(_winner(sample, found).form if found else assumed_lists(sample, request.ends))
    if request.ends is not None:
        return read(given_pair(table(), request.ends))
    shapes = _shapes(sample) if request.layout is None else []
    if shapes and shapes[0].score >= MARGIN:
        return read(_winner(sample, shapes).form)
    try:
        return read(_winner(sample, [*_pairs(table(), request), *shapes]).form)
    except (Doubt, BrokenFile):
        raise
    except ValueError as error:
        if not shapes:
            raise
        raise Doubt(str(error), shapes) from None


def _shapes(sample: Sample) -> list[Candidate]:
    """The best first. A survey's ids and gaps would pass for a matrix's cells, so lists come first."""
    lists = ranked(list_candidates(sample))
    if lists and lists[0].score >= 0 and lists[0].form.members is not None:
        return lists
    matrices = matrix_candidates(sample)
    return matrices if matrices and matrices[0].score >= MARGIN else ranked([*lists, *matrices])


def _pairs(table: Table, request: Request) -> list[Candidate]:
    best, *others = pair_candidates(table, request)
    rivals = [one for one in others if one.flaw is None and best.score - one.score < _WITHIN_REACH]
    if best.flaw is not None:
        rivals = [one for one in rivals if one.score > 0]
    return [replace(one, score=one.score - best.score) for one in [best, *rivals[: _MOST_PAIRS - 1]]]


def _winner(sample: Sample, candidates: list[Candidate]) -> Candidate:
    if winner := clear_winner(candidates):
        return winner
    raise Doubt(_question(sample, ranked(candidates)), candidates)


def _question(sample: Sample, candidates: list[Candidate]) -> str:
    best = candidates[0]
    if isinstance(best.form, Pair) and best.form.is_half_named:
        return (
            f"{sample.name}: among its columns, the source or the target is missing or has an unusual name."
        )
    if best.flaw is not None:
        return best.flaw
    if len(candidates) == 1:
        return f"{sample.name}: it is not clear which columns are the ends of the edges."
    if sample.has_header:
        return f"{sample.name} could be read in more than one way."
    width = counted(max(map(len, sample.rows)), "column")
    return f"{sample.name} has {width} and no header, and could be read in more than one way."
