"""Candidate readings, and the one rule that picks among them.

Scores are points of evidence, and only their differences count. Two points are about what chance gives a
wrong reading of a short table, so a winner must lead by that much.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

MARGIN = 2.0
_SHOWN_ROWS = 8
_SHOWN_CELLS = 50


@dataclass(frozen=True)
class Candidate:
    keywords: dict[str, Any]  # those that ask for this reading
    description: str  # in words, with no Python
    score: float = 0.0
    form: Any = None  # what its reader needs
    is_decisive: bool = True  # else it is offered, and never taken
    flaw: str | None = None  # why it can be neither taken nor offered


class Doubt(ValueError):
    """No reading is a clear winner. The candidates are still to be tried, which `asking.py` does."""

    def __init__(
        self, question: str, candidates: Iterable[Candidate], rows: Sequence[Sequence[str]] = ()
    ) -> None:
        super().__init__(question)
        self.rows = [list(row[:_SHOWN_CELLS]) for row in rows[:_SHOWN_ROWS]]
        self.candidates = [candidate for candidate in ranked(candidates) if candidate.flaw is None]


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: -candidate.score)


def clear_winner(candidates: Iterable[Candidate]) -> Candidate | None:
    best, *others = ranked(candidates)
    if best.flaw is not None or not best.is_decisive:
        return None
    rivals = (other for other in others if other.flaw is None)
    return best if all(best.score - rival.score >= MARGIN for rival in rivals) else None
