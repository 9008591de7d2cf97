"""A command line that a user typed, as a list of words."""

import os
import shlex

_ON_WINDOWS = os.name == "nt"


def split_words(text: str) -> list[str]:
    """Like `shlex.split`, but on Windows a backslash is part of a path and escapes nothing."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if _ON_WINDOWS:
        lexer.escape = ""
    return list(lexer)
