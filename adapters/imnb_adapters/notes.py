"""Notes have kinds, so that no code need read their wording. A plain string is a caution."""

import enum
from collections.abc import Iterable, Mapping
from typing import Self


class NoteKind(enum.StrEnum):
    """The values are written in saved files."""

    CAUTION = "caution"  # it might change the answer, so it stays in view
    ROUTINE = "routine"  # it was asked for, or has no effect
    DIRECTION = "direction"  # a caution that lapses once a direction is given
    LABELS = "labels"  # a caution that lapses once labels are chosen
    REVERSAL = "reversal"  # a caution that lapses at the next reversal
    PROBABILITIES = "probabilities"  # a caution that the probabilities were assumed, or are in doubt
    BARRED = "barred"  # a caution that some vertices could not be chosen, though nobody excluded them
    SHORTFALL = "shortfall"  # the run stopped short of what was asked


class Note(str):
    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind = NoteKind.CAUTION) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        return note


def kind_of(note: str) -> NoteKind:
    return note.kind if isinstance(note, Note) else NoteKind.CAUTION


def without(notes: Iterable[str], kind: NoteKind) -> list[str]:
    return [note for note in notes if kind_of(note) is not kind]


def plain_notes(notes: Iterable[str]) -> list[str]:
    """What users get."""
    return [str(note) for note in notes]


def kinds_by_text(notes: Iterable[str]) -> dict[str, str]:
    """What `plain_notes` leaves out, in a form that can be saved."""
    return {str(note): kind_of(note).value for note in notes if kind_of(note) is not NoteKind.CAUTION}


def with_kinds(texts: Iterable[str], kinds: Mapping[str, str]) -> list[str]:
    return [Note(text, NoteKind(kinds.get(text, NoteKind.CAUTION))) for text in texts]
