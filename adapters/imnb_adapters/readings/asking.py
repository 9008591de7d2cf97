"""The error that asks which reading is meant. It offers only those that were tried, and worked."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from imnb_adapters.errors import counted
from imnb_adapters.readings.contest import Candidate, Doubt


@dataclass(frozen=True)
class Reading:
    keywords: dict[str, Any]  # to add to the call that asked
    description: str  # in words, with no Python
    n: int | None = None  # the vertices and directed edges of its graph; None for a reading of a log
    m: int | None = None

    def __str__(self) -> str:
        keywords = ", ".join(f"{name}={_as_typed(value)}" for name, value in self.keywords.items())
        if self.n is None or self.m is None:
            return f"{keywords} for {self.description}"
        size = f"{counted(self.n, 'vertex', 'vertices')}, {counted(self.m, 'edge')}"
        return f"{keywords} for {self.description} ({size})"


class UnclearTable(ValueError):
    """A table that cannot be read without a word from its owner.

    Attributes:
        question: What is in doubt.
        rows: The table's first rows as text, with its header if it has one.
        readings: The ways to read it, the likeliest first. There is at least one.
    """

    def __init__(self, question: str, rows: list[list[str]], readings: list[Reading]) -> None:
        super().__init__(question, rows, readings)
        self.question = question
        self.rows = rows
        self.readings = readings

    def __str__(self) -> str:
        if len(self.readings) == 1:
            return f"{self.question} You can pass {self.readings[0]}."
        return "\n  ".join([f"{self.question} Pass one of these:", *map(str, self.readings)])


def asked(doubt: Doubt, trial: Callable[[Candidate], Reading]) -> ValueError:
    """The error to raise. `trial` reads the whole source with a candidate's keywords."""
    question = str(doubt)
    outcomes = list(_tried(doubt.candidates, trial))
    readings = [outcome for outcome in outcomes if isinstance(outcome, Reading) and outcome.m != 0]
    # A fault in one row can sink the right reading, and must not hide behind a wrong one that works.
    failures = [one for one in (outcomes if len(readings) < 2 else outcomes[:1]) if isinstance(one, str)]
    if failures and failures[0] != question:
        question += f" A likely reading fails: {failures[0]}"
    return UnclearTable(question, doubt.rows, readings) if readings else ValueError(question)


def _tried(candidates: list[Candidate], trial: Callable[[Candidate], Reading]) -> Iterator[Reading | str]:
    """A reading of each, or why it fails. One that raises a further doubt gives one for each answer."""
    for candidate in candidates:
        try:
            yield trial(candidate)
        except Doubt as further:
            answers = [one for one in further.candidates if one.keywords.keys() - candidate.keywords.keys()]
            yield from _tried([_joined(candidate, answer) for answer in answers], trial)
        except ValueError as error:
            yield str(error)


def _joined(first: Candidate, second: Candidate) -> Candidate:
    description = f"{first.description}, with {second.description}"
    return replace(first, keywords=first.keywords | second.keywords, description=description)


def _as_typed(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_as_typed, value))})"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
