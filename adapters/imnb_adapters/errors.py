"""Errors and the pieces of wording that messages share."""

import difflib
from collections.abc import Iterable
from typing import Any


class MissingFile(FileNotFoundError, ValueError):
    """Bad input like any other, and also what callers expect of a missing file."""


class BrokenFile(ValueError):
    """The bytes are not the data at all, so no option helps and a cached copy is worthless."""


def suggestion(word: Any, choices: Iterable[Any], or_all: bool = False) -> str:
    """A sentence, with a leading space, that offers the choice closest to `word`. Else all, or nothing."""
    by_folded = {str(choice).casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(str(word).casefold(), by_folded, n=1):
        return f" Did you mean {by_folded[close[0]]!r}?"
    return f" Choose from {', '.join(map(str, by_folded.values()))}." if or_all else ""


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def shown(value: Any, limit: int = 60) -> str:
    """A `repr` short enough for a message."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def listed(words: Iterable[str], limit: int = 12) -> str:
    words = list(words)
    return ", ".join(words[:limit]) + (f" and {len(words) - limit:,} more" if len(words) > limit else "")
