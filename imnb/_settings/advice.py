"""A message's advice, for a place that is no Python call.

Messages spell an option as a keyword, `directed=False`. A cure that needs Python comes last, in a sentence
that opens with "In Python,". A front end respells the first, and leaves out the second.
"""

import ast
import re
import shlex
from collections.abc import Callable
from typing import Any

from imnb._settings.options import OPTIONS

# The keywords of one piece of advice, and the word "pass" as it stood before them, if it did.
Spelling = Callable[[dict[str, Any], str], str]
ANY_VALUE = ...  # of a keyword that is only named, as in "pick the ends with columns=."

_TEXT = r"""(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
_ATOM = rf"(?:{_TEXT}|(?:True|False|\d+(?:\.\d+)?(?:e-?\d+)?)\b)"
_VALUE = rf"(?:{_ATOM}|\({_ATOM}(?:, {_ATOM})+\))"
_KEYWORD = rf"({'|'.join(OPTIONS)})=({_VALUE})?(?=[\s,;:)]|\.(?!\w)|$)"
# A quotation is the user's own text. It is matched only so that nothing inside it is.
_ADVICE = re.compile(
    rf"(?<!\w){_TEXT}|(?<!\S)(?P<verb>[Pp]ass )?(?P<keywords>{_KEYWORD}(?:, {_KEYWORD})*)"
    rf"|(?P<python>(?<=\.) In Python, (?>{_TEXT}|.)*?\.(?= [A-Z]|\n|$))"
)


def reworded(message: str, spelling: Spelling) -> str:
    """
    >>> reworded('Pass where="all", directed=False. In Python, use a mask.', as_shell_flags)
    'Pass --where all --no-directed.'
    """

    def respelt(match: re.Match[str]) -> str:
        if match["python"]:
            return ""
        if not match["keywords"]:
            return match[0]
        try:
            pairs = re.findall(_KEYWORD, match["keywords"])
            keywords = {name: ast.literal_eval(text) if text else ANY_VALUE for name, text in pairs}
        except (ValueError, SyntaxError):  # a column's name may hold anything
            return match[0]
        return spelling(keywords, match["verb"] or "")

    return _ADVICE.sub(respelt, message)


def as_typed(value: Any) -> str:
    """What a flag, or a box of the panel, reads as this value."""
    if not isinstance(value, tuple):
        return str(value)
    cells = (str(cell).replace('"', '""') for cell in value)
    return ",".join(f'"{cell}"' if "," in cell or '"' in cell else cell for cell in cells)


def as_shell_flags(keywords: dict[str, Any], verb: str) -> str:
    return verb + " ".join(_flag(name, value, shlex.quote) for name, value in keywords.items())


def as_magic_flags(keywords: dict[str, Any], verb: str) -> str:
    return verb + " ".join(_flag(name, value, _quoted_for_a_magic) for name, value in keywords.items())


def as_cell_lines(keywords: dict[str, Any], verb: str) -> str:
    lines = [name if value is ANY_VALUE else f"{name} = {value!r}" for name, value in keywords.items()]
    return with_set_for_pass(verb) + " and ".join(lines)


def with_set_for_pass(verb: str) -> str:
    return verb.replace("pass", "set").replace("Pass", "Set")


def _flag(name: str, value: Any, quoted: Callable[[str], str]) -> str:
    flag = "-k" if name == "k" else f"--{name.replace('_', '-')}"
    if value is False:
        return f"--no-{flag[2:]}"
    return flag if value is True or value is ANY_VALUE else f"{flag} {quoted(as_typed(value))}"


def _quoted_for_a_magic(text: str) -> str:
    if re.fullmatch(r"[\w.,:%-]+", text):
        return text
    return f"'{text}'" if '"' in text else f'"{text}"'
